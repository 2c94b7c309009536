"""Writing a file whole or not at all."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from provebox.errors import InputError, StorageError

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


def check_writable(path: Path) -> None:
    """Raise now what `save_file` would raise for a locked file or folder. Nothing is changed."""
    with _partial_file(path) as (partial, _):
        partial.touch()


def check_name(path: Path, content: str, suffix: str) -> None:
    """Refuse a name that promises another format than the file will have."""
    if path.suffix.lower() in _FORMATS - {suffix}:
        raise InputError(
            f"{path}: {content}, not a {path.suffix} file; name it {path.with_suffix(suffix).name}"
        )


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"{path}: the folder cannot be made: {error.strerror}") from None


def save_file(path: Path, content: bytes) -> None:
    with _partial_file(path) as (partial, target):
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)


@contextmanager
def _partial_file(path: Path) -> Iterator[tuple[Path, Path]]:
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
