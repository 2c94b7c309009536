"""Moving records between laptops. An export is a records file with a chain of its own."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from provebox.errors import InputError, StorageError
from provebox.records.conflicts import Conflict, amended_line, conflicts, families
from provebox.records.database import connect, transaction
from provebox.records.record import Record
from provebox.records.store import Search, append, rows_in_order
from provebox.records.verification import verify_chain
from provebox.results import OPTIONAL

_BATCH_RECORDS = 500


@dataclass(frozen=True)
class Transfer:
    added: int
    already_present: int
    # Of an export: damaged records, and those that one of them amends.
    left_out: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    conflicts: tuple[Conflict, ...] | None = field(
        default=None, metadata=OPTIONAL
    )  # after an import


def export_records(source: Path, target: Path, search: Search) -> Transfer:
    if target.exists():
        raise InputError(f"{target} exists already; choose another name")
    if not target.parent.is_dir():
        raise InputError(f"{target}: there is no folder {target.parent}")
    with connect(source) as origin:
        # Without a damaged record, those that it amends would look as if they still stood.
        withheld: set[str] = set()
        _require_intact(
            origin, source, lambda row: withheld.update(amended_line(origin, row["number"]))
        )
        left_out: dict[str, None] = {}

        def sound_rows() -> Iterator[sqlite3.Row]:
            for row in _with_amendments(origin, search):
                if row["number"] in withheld:
                    left_out[str(row["number"])] = None
                else:
                    yield row

        try:
            with connect(target, create=True) as copy:
                return replace(_merge(sound_rows(), copy), left_out=tuple(left_out) or None)
        except BaseException:
            target.unlink(missing_ok=True)  # half an export would pass for a whole one
            raise


def import_records(source: Path, target: Path) -> Transfer:
    """It can be repeated: a record that is here already is left alone."""
    if not source.is_file() or not source.stat().st_size:
        raise InputError(f"{source}: there is no such file of records")
    with connect(source, empty_is_fault=True) as origin:
        _require_intact(origin, source)
        with connect(target, create=True) as database:
            for row in rows_in_order(origin):
                if _digest_of(database, row["number"]) not in (None, row["digest"]):
                    raise StorageError(
                        f"{source}: its record {row['number']} differs from the one here; "
                        "nothing was imported"
                    )
            merged = _merge(rows_in_order(origin), database)
            return replace(merged, conflicts=tuple(conflicts(database)) or None)


def _with_amendments(database: sqlite3.Connection, search: Search) -> Iterable[sqlite3.Row]:
    """A record never travels without its amendments, or it would look as if it still stood."""
    amendments = "SELECT * FROM records WHERE amends = ?"
    originals = {n: family.original for family in families(database) for n in family.members}
    for row in rows_in_order(database, search):
        waiting = [row]
        if original := originals.get(row["number"]):  # nor without its rivals
            waiting = database.execute(amendments, (original,)).fetchall()
        while waiting:
            yield (current := waiting.pop())
            waiting += database.execute(amendments, (current["number"],)).fetchall()


def _require_intact(
    database: sqlite3.Connection, path: Path, set_aside: Callable[[sqlite3.Row], None] | None = None
) -> None:
    """Copying starts a new chain, which must not launder a broken one."""
    if reasons := verify_chain(database, set_aside=set_aside).reasons:
        raise StorageError(f"{path}: {reasons[0].message} Nothing was copied.")


def _digest_of(database: sqlite3.Connection, number: str) -> str | None:
    row = database.execute("SELECT digest FROM records WHERE number = ?", (number,)).fetchone()
    return None if row is None else str(row["digest"])


def _merge(rows: Iterable[sqlite3.Row], database: sqlite3.Connection) -> Transfer:
    added = present = 0
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH_RECORDS)):
        with transaction(database):
            for row in batch:
                if _digest_of(database, row["number"]):
                    present += 1
                else:
                    append(database, Record(row["body"]))
                    added += 1
    return Transfer(added, present)
