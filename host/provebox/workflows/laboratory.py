"""The laboratory's details, kept in the data folder."""

import json
from base64 import b64decode, b64encode
from pathlib import Path

from provebox.errors import StorageError, located
from provebox.home import home_folder
from provebox.inputs.files import MEGABYTE, read_bytes
from provebox.reports.laboratory import Laboratory
from provebox.workflows.saving import save_file

FORMAT_VERSION = 1

_TEXT_KEYS = ("name", "address", "country", "paper")
_MAX_BYTES = 20 * MEGABYTE
_PNG_END = b"IEND\xaeB`\x82"


def laboratory_path() -> Path:
    return home_folder() / "laboratory.json"


def load_laboratory() -> Laboratory:
    path = laboratory_path()
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT_VERSION:
            raise StorageError(f"{path}: written by a later provebox; upgrade this one")
        logo = b64decode(stored["logo_png"], validate=True) if stored.get("logo_png") else None
        if logo and not logo.endswith(_PNG_END):
            raise ValueError("its logo is not a whole PNG picture")
        return Laboratory(**{key: stored[key] for key in _TEXT_KEYS}, logo_png=logo)
    except (FileNotFoundError, NotADirectoryError):
        return Laboratory()
    except OSError as error:
        raise StorageError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError):
        raise StorageError(
            f"{path} is damaged; run 'provebox laboratory --clear', then set it again"
        ) from None


def save_laboratory(laboratory: Laboratory) -> None:
    """The logo is inside the one file, so a copy of it sets up another laptop."""
    stored = {
        "format": FORMAT_VERSION,
        **{key: getattr(laboratory, key) for key in _TEXT_KEYS},
        "logo_png": b64encode(laboratory.logo_png).decode() if laboratory.logo_png else None,
    }
    path = laboratory_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"{path.parent}: cannot be made: {error.strerror}") from None
    save_file(path, json.dumps(stored, indent=2).encode())


def read_logo(path: Path) -> bytes:
    from provebox.reports.logo import as_logo

    picture = read_bytes(path, _MAX_BYTES)
    with located(str(path)):
        return as_logo(picture)
