"""The data folder as one zip file, and bringing in a backup, a hand-over or an export."""

import shutil
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path

from provebox.errors import InputError, StorageError
from provebox.inputs.files import MEGABYTE, decode
from provebox.records.database import connect, records_path
from provebox.records.tags import tag_key
from provebox.records.transfer import Transfer, import_records
from provebox.results import OPTIONAL
from provebox.storage import home_folder, make_folder, partial_file, save_file
from provebox.workflows.filing.handover import EXPORT_NAME
from provebox.workflows.register.changes import CHANGING
from provebox.workflows.register.entries import entry_in, folder_of, free_path, stock_of
from provebox.workflows.register.names import inside
from provebox.workflows.register.shelves import SHELVES

MAX_RECORDS_BYTES = 8000 * MEGABYTE

_FOLDERS = ("register", "jobs", "recovered")
_SETTINGS = ("laboratory.json", "layouts.json", "technician.json", "boxes.json")
_MAX_FILE_BYTES = 40 * MEGABYTE


@dataclass(frozen=True)
class BroughtIn(Transfer):
    """Of a backup: the files that were added, and those that differ here and were left alone."""

    restored: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    differing: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)

    def notes(self) -> list[str]:
        here = f"; {self.already_present} were here already" * bool(self.already_present)
        notes = [f"Imported {self.added} record(s){here}"]
        if self.restored:
            notes.append(f"Added {len(self.restored)} file(s) of the register, jobs and settings")
        if self.differing:
            notes.append(
                f"Left as they are, though the backup differs: {', '.join(self.differing)}"
            )
        return notes


def back_up(target: Path) -> tuple[str, ...]:
    """Returns the names inside it. SQLite makes the copy of the records, so work may go on."""
    home = home_folder()
    found = [path for name in _FOLDERS for path in sorted((home / name).rglob("*"))]
    paths = [path for path in (*(home / name for name in _SETTINGS), *found) if path.is_file()]
    with tempfile.TemporaryDirectory() as folder, partial_file(target) as (partial, final):
        copy = Path(folder) / records_path().name
        with connect(records_path()) as database, closing(sqlite3.connect(copy)) as other:
            database.backup(other)
        with zipfile.ZipFile(
            partial, "x", zipfile.ZIP_DEFLATED, strict_timestamps=False
        ) as archive:
            archive.write(copy, copy.name)
            for path in paths:
                archive.write(path, path.relative_to(home).as_posix())
            names = tuple(archive.namelist())
        partial.replace(final)
    return names


def bring_in(source: Path, name: str | None = None) -> BroughtIn:
    """Records are merged, and files that are missing here are added. Nothing is overwritten."""
    name = name or str(source)
    if not (source.is_file() and zipfile.is_zipfile(source)):
        return _merged(source, name)
    try:
        with zipfile.ZipFile(source) as archive, tempfile.TemporaryDirectory() as folder:
            held = [n for n in (records_path().name, EXPORT_NAME) if n in archive.namelist()]
            if not held or archive.getinfo(held[0]).file_size > MAX_RECORDS_BYTES:
                raise InputError(f"{name}: it is no backup, hand-over or export of provebox")
            copy = Path(folder) / held[0]
            with archive.open(held[0]) as packed, copy.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
            files = dict(_files_in(archive))
            merged = _merged(copy, name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name}: it is damaged ({error}); copy it again") from None
    except OSError as error:
        raise StorageError(f"{name}: it cannot be unpacked: {error.strerror or error}") from None
    restored, differing = _restore(files)
    return replace(merged, restored=tuple(restored) or None, differing=tuple(differing) or None)


def _merged(source: Path, name: str) -> BroughtIn:
    try:
        return BroughtIn(**vars(import_records(source, records_path())))
    except (InputError, StorageError) as error:
        raise type(error)(str(error).replace(str(source), name)) from None


def _files_in(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    for member in archive.infolist():
        is_ours = member.filename in _SETTINGS or member.filename.partition("/")[0] in _FOLDERS
        if is_ours and not member.is_dir() and member.file_size <= _MAX_FILE_BYTES:
            yield member.filename, archive.read(member)


def _restore(files: dict[str, bytes]) -> tuple[list[str], list[str]]:
    restored, differing = [], []
    with CHANGING:
        here = {
            (folder_of(shelf), tag_key(entry.name)): entry.path
            for shelf in SHELVES.values()
            for entry in stock_of(shelf).entries
        }
        for name, content in files.items():
            try:
                path = _place(inside(home_folder(), home_folder(), name), content, here)
            except InputError:
                differing.append(name)
                continue
            if not path.exists():
                make_folder(path.parent)
                save_file(path, content)
                restored.append(name)
            elif not (path.is_file() and path.read_bytes() == content):
                differing.append(name)
    return restored, differing


def _place(path: Path, content: bytes, here: dict[tuple[Path, str], Path]) -> Path:
    """An entry is known by the name inside it, whatever its file is called on either laptop."""
    for shelf in SHELVES.values():
        if path.parent == folder_of(shelf) and path.suffix == ".toml":
            name = entry_in(shelf, path, decode(content, path.name)).name
            free = free_path(path.parent, name) if path.exists() else path
            return here.get((path.parent, tag_key(name)), free)
    return path
