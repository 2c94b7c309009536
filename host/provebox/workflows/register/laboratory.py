"""The laboratory's details, kept in the data folder."""

from base64 import b64decode, b64encode
from pathlib import Path

from provebox.errors import located
from provebox.evidence import Json
from provebox.inputs.files import MEGABYTE, read_bytes
from provebox.reports.laboratory import Laboratory
from provebox.storage import home_folder, load_settings, save_settings

FORMAT_VERSION = 1

_TEXT_KEYS = ("name", "address", "country", "paper")
_MAX_BYTES = 20 * MEGABYTE
_PNG_END = b"IEND\xaeB`\x82"


def laboratory_path() -> Path:
    return home_folder() / "laboratory.json"


def load_laboratory() -> Laboratory:
    remedy = "run 'provebox laboratory --clear', then set it again"
    return load_settings(laboratory_path(), FORMAT_VERSION, _read, remedy) or Laboratory()


def _read(stored: Json) -> Laboratory:
    logo = b64decode(stored["logo_png"], validate=True) if stored.get("logo_png") else None
    if logo and not logo.endswith(_PNG_END):
        raise ValueError("its logo is not a whole PNG picture")
    return Laboratory(**{key: stored[key] for key in _TEXT_KEYS}, logo_png=logo)


def save_laboratory(laboratory: Laboratory) -> None:
    """The logo is inside the one file, so a copy of it sets up another laptop."""
    logo = b64encode(laboratory.logo_png).decode() if laboratory.logo_png else None
    texts = {key: getattr(laboratory, key) for key in _TEXT_KEYS}
    save_settings(laboratory_path(), FORMAT_VERSION, {**texts, "logo_png": logo})


def read_logo(path: Path) -> bytes:
    from provebox.reports.logo import as_logo

    picture = read_bytes(path, _MAX_BYTES)
    with located(str(path)):
        return as_logo(picture)
