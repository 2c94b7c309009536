"""The name, address, logo and paper size that every report carries."""

from provebox.console.desk import Desk
from provebox.console.endpoints import UPLOAD_LIMIT_BYTES, Upload, get, post
from provebox.errors import located
from provebox.evidence import Json
from provebox.inputs.files import MEGABYTE
from provebox.reports.laboratory import Laboratory, Paper
from provebox.reports.logo import as_logo
from provebox.workflows.register.laboratory import load_laboratory, save_laboratory

_LOGO_LIMIT_BYTES = 20 * MEGABYTE


def show(desk: Desk) -> Json:
    laboratory = load_laboratory()
    keys = ("name", "address", "country", "paper")
    return {**{key: getattr(laboratory, key) for key in keys}, "logo": bool(laboratory.logo_png)}


def change(
    desk: Desk,
    name: str,
    address: str,
    country: str,
    paper: Paper,
    logo: Upload | None = None,
    keep_logo: bool = True,
) -> Json:
    logo_png = load_laboratory().logo_png if keep_logo else None
    if logo:
        picture = logo.content(_LOGO_LIMIT_BYTES)
        with located(logo.name):
            logo_png = as_logo(picture)
    name_, address_, country_ = (text.strip() or None for text in (name, address, country.upper()))
    save_laboratory(Laboratory(name_, address_, country_, paper, logo_png))
    return show(desk)


ROUTES = [get("laboratory", show), post("laboratory/save", change, UPLOAD_LIMIT_BYTES)]
