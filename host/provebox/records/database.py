"""The SQLite file: its schema, its transactions, and its faults in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from provebox.errors import StorageError
from provebox.storage import home_folder

APPLICATION_ID = 0x50524258  # "PRBX"
FIRST_LINK = "0" * 64
_BUSY_TIMEOUT_S = 30

# Step n takes a database from version n to n + 1. A released step is never changed.
_MIGRATIONS = (
    (
        """CREATE TABLE records (
            position INTEGER PRIMARY KEY, number TEXT NOT NULL UNIQUE, kind TEXT NOT NULL,
            tag TEXT COLLATE NOCASE, date TEXT NOT NULL, verdict TEXT, simulated INTEGER NOT NULL,
            value REAL, unit TEXT NOT NULL, flow_rate REAL, flow_unit TEXT NOT NULL, amends TEXT,
            digest TEXT NOT NULL, link TEXT NOT NULL, body TEXT NOT NULL)""",
        "CREATE INDEX records_by_tag ON records (tag, date)",
        "CREATE INDEX records_by_date ON records (date)",
        "CREATE UNIQUE INDEX records_by_amends ON records (amends, position) WHERE amends NOTNULL",
        "CREATE TABLE head (position INTEGER NOT NULL, link TEXT NOT NULL)",
        f"INSERT INTO head VALUES (0, '{FIRST_LINK}')",
        "CREATE TABLE drafts (name TEXT PRIMARY KEY, evidence TEXT NOT NULL)",
        """CREATE TABLE draft_entries (
            name TEXT NOT NULL, position INTEGER NOT NULL, entry TEXT NOT NULL,
            PRIMARY KEY (name, position))""",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
)
SCHEMA_VERSION = len(_MIGRATIONS)

_REMEDIES = {
    "SQLITE_FULL": "free some space on the disk",
    "SQLITE_IOERR": "is the disk full, or unplugged?",
    "SQLITE_BUSY": "close the program that is holding the file",
    "SQLITE_READONLY": "set PROVEBOX_HOME to a folder that can be written",
    "SQLITE_CANTOPEN": "set PROVEBOX_HOME to a folder that can be written",
    "SQLITE_NOTADB": "it is not a file of provebox records",
}


def records_path() -> Path:
    return home_folder() / "records.sqlite3"


@contextmanager
def connect(
    path: Path, *, create: bool = False, empty_is_fault: bool = False
) -> Iterator[sqlite3.Connection]:
    """The database at `path`. Without `create`, a missing or empty file is left as it is.

    It keeps SQLite's rollback journal: one file to copy, and still readable on a full disk.
    """
    try:
        if create:
            path.parent.mkdir(parents=True, exist_ok=True)
        if create or path.exists():
            with _opened(path) as database:
                if create or _version(database, path):
                    _upgrade(database, path)
                    yield database
                    return
            if empty_is_fault:
                raise StorageError(f"{path}: it is empty, and no file of records; copy it again")
        with _opened(":memory:") as database:
            _upgrade(database, path)
            yield database
    except OSError as error:
        if isinstance(error, BrokenPipeError):
            raise
        raise StorageError(f"{path}: {error.strerror}") from None
    except sqlite3.Error as error:
        name = "_".join(getattr(error, "sqlite_errorname", "").split("_")[:2])
        remedy = _REMEDIES.get(name, "restore it from a copy, or move it away to start afresh")
        raise StorageError(f"{path}: {error}; {remedy}") from None


@contextmanager
def _opened(place: Path | str) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(place, _BUSY_TIMEOUT_S, isolation_level=None)) as database:
        database.row_factory = sqlite3.Row
        database.text_factory = lambda raw: raw.decode("utf-8", "replace")
        database.execute("PRAGMA synchronous = FULL")
        yield database


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Takes the write lock first, so that two processes cannot both extend the same link."""
    database.execute("BEGIN IMMEDIATE")
    with database:
        yield


def _upgrade(database: sqlite3.Connection, path: Path) -> None:
    if _version(database, path) == SCHEMA_VERSION:
        return
    with transaction(database):
        for step in _MIGRATIONS[_version(database, path) :]:
            for statement in step:
                database.execute(statement)
        database.execute(f"PRAGMA user_version = {SCHEMA_VERSION}")


def _version(database: sqlite3.Connection, path: Path) -> int:
    owner, version, tables = database.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and owner != APPLICATION_ID:
        raise StorageError(f"{path}: {_REMEDIES['SQLITE_NOTADB']}")
    if version > SCHEMA_VERSION:
        raise StorageError(f"{path}: written by a newer provebox (format {version}); upgrade it")
    return int(version)
