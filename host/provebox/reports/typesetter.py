"""Typst, with the fonts that it may use. A template finds its `data` ready, as values."""

import json
from collections.abc import Sequence
from datetime import UTC, date, datetime
from functools import cache
from typing import Any

import font_source_sans_pro
import typst

# The first comes with provebox, so pages break alike everywhere. The others are the sans-serif
# faces of Windows, macOS and Linux for other scripts; after them, any installed font is tried.
_FAMILIES = (
    "Source Sans Pro",
    *("Segoe UI", "Leelawadee UI", "Nirmala UI", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("Geeza Pro", "Arial Hebrew", "Thonburi", "Kohinoor Devanagari", "PingFang SC"),
    *(f"Noto Sans {script}" for script in ("Arabic", "Hebrew", "Thai", "Devanagari", "CJK SC")),
    *("Noto Sans", "DejaVu Sans", "WenQuanYi Micro Hei"),
)

_PRELUDE = "#let data = json(bytes(sys.inputs.data))\n"


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts(font_paths=[font_source_sans_pro.font_directory])


def families() -> list[str]:
    installed = set(_fonts().families())
    return [family for family in _FAMILIES if family in installed]


def _compile(template: str, data: Any, **options: Any) -> bytes:
    compiler = typst.Compiler(
        (_PRELUDE + template).encode(), font_paths=_fonts(), sys_inputs={"data": json.dumps(data)}
    )
    output = compiler.compile(**options)
    assert isinstance(output, bytes)
    return output


def typeset_png(template: str, data: Any) -> bytes:
    return _compile(template, data, format="png", ppi=72)


def typeset_pdf(template: str, data: Any, issued: date) -> bytes:
    stamp = datetime(issued.year, issued.month, issued.day, 12, tzinfo=UTC)
    try:
        return _compile(template, data, pdf_standards=["a-2b"], timestamp=stamp)
    except typst.TypstError:  # PDF/A refuses some system fonts; the report matters more
        return _compile(template, data, timestamp=stamp)


def unprintable(characters: Sequence[str]) -> list[str]:
    """Those that no font has. Typst draws a box in silence, except in PDF/A, so that is tried."""
    if not characters:
        return []
    probe = {"fonts": families(), "text": " ".join(characters)}
    try:
        _compile("#text(font: data.fonts, data.text)", probe, pdf_standards=["a-2b"], timestamp=0)
    except typst.TypstError as error:
        if "could not be displayed" not in error.message:
            return []
        if len(characters) == 1:
            return list(characters)
        half = len(characters) // 2
        return unprintable(characters[:half]) + unprintable(characters[half:])
    return []
