"""Any common picture as a small PNG, so that every format can carry it."""

import io

from PIL import Image, ImageOps

from provebox.errors import InputError

_LARGEST_PIXELS = (900, 300)  # above 400 dots an inch in the letterhead
_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")


def as_logo(picture: bytes) -> bytes:
    try:
        if b"<svg" in picture[:2000]:
            picture = _rasterised(picture)
        with Image.open(io.BytesIO(picture), formats=_FORMATS) as opened:
            logo = ImageOps.exif_transpose(opened).convert("RGBA")
    except (OSError, ValueError, SyntaxError, RuntimeError, Image.DecompressionBombError):
        raise InputError(f"not a readable picture; use SVG, {', '.join(_FORMATS)}") from None
    logo.thumbnail(_LARGEST_PIXELS)
    logo.info.clear()
    png = io.BytesIO()
    logo.save(png, "PNG", optimize=True)
    return png.getvalue()


def _rasterised(svg: bytes) -> bytes:
    from provebox.reports.typesetter import typeset_png

    template = """#set page(width: auto, height: auto, margin: 0pt, fill: none)
    #context {
      let logo = image.with(bytes(data), format: "svg")
      let size = measure(logo())
      logo(width: 900pt * calc.min(1, size.width / size.height))
    }"""
    return typeset_png(template, svg.decode("utf-8-sig", "replace"))
