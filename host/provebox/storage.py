"""The user's data folder, and writing a file whole or not at all."""

import errno
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

from provebox.errors import InputError, StorageError

Kept = TypeVar("Kept")

_REMEDIES = {
    errno.ENOSPC: "the disk is full; free some space or choose another drive",
    errno.EACCES: "it is open in another program, such as Excel, or is read-only; "
    "close it or choose another name",
    errno.ENOENT: "its folder does not exist",
}
_FORMATS = {
    *(".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".ods", ".json", ".xml", ".toml"),
    *(".pdf", ".htm", ".html", ".doc", ".docx", ".zip"),
}


def home_folder() -> Path:
    """PROVEBOX_HOME, or else the system's place for a program's data. It may not exist yet."""
    if chosen := os.environ.get("PROVEBOX_HOME"):
        return Path(chosen)
    from platformdirs import user_data_path

    return user_data_path("provebox", appauthor=False)


def check_writable(path: Path) -> None:
    """Raise now what `save_file` would raise for a locked file or folder. Nothing is changed."""
    with partial_file(path) as (partial, _):
        partial.touch()


def check_name(path: Path, content: str, suffix: str) -> None:
    """Refuse a name that promises another format than the file will have."""
    if path.suffix.lower() in _FORMATS - {suffix}:
        raise InputError(
            f"{path}: {content}, not a {path.suffix} file; name it {path.with_suffix(suffix).name}"
        )


def check_new(path: Path) -> None:
    if path.is_file():
        raise InputError(f"{path} exists already; choose another name")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"{path}: the folder cannot be made: {error.strerror}") from None


def save_file(path: Path, content: bytes) -> None:
    with partial_file(path) as (partial, target):
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)


@contextmanager
def partial_file(path: Path) -> Iterator[tuple[Path, Path]]:
    """A scratch name beside the file that `path` stands for, and that file."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{uuid4().hex[:12]}.partial")
    try:
        if target.is_file():
            target.open("r+b").close()
        elif target.exists():
            raise StorageError(f"{path}: cannot be written: it is a folder or a device")
        yield partial, target
    except OSError as error:
        cause = _REMEDIES.get(error.errno or 0, error.strerror)
        raise StorageError(f"{path}: cannot be written: {cause}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def load_settings(
    path: Path, version: int, read: Callable[[Any], Kept], remedy: str
) -> Kept | None:
    """What `read` makes of a JSON file of this format, or None if there is no file."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] > version:
            raise StorageError(f"{path}: written by a later provebox; upgrade this one")
        return read(stored)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise StorageError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise StorageError(f"{path} is damaged; {remedy}") from None


def save_settings(path: Path, version: int, content: dict[str, Any]) -> None:
    make_folder(path.parent)
    save_file(path, json.dumps({"format": version, **content}, indent=2).encode())
