"""Checking the chain, and then having each result computed again."""

import sqlite3
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from provebox.errors import StorageError
from provebox.records.conflicts import conflicts
from provebox.records.database import FIRST_LINK, connect
from provebox.records.record import Record
from provebox.records.store import alteration, head, next_link, rows_in_order
from provebox.results import Finding, Result

MAX_REASONS = 100
MIN_SEAL_LENGTH = 16

Progress = Callable[[str, int, int], None]  # the stage, the records done, and their number


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """`seal` is the last link. Noted down elsewhere, it later shows that nothing was rewritten.

    `warnings` is advice: on sound records that another release computed otherwise, and conflicts.
    """

    records: int
    faults: int
    seal: str
    recomputed: int = 0

    def with_faults(self, found: Iterable[Finding]) -> "Verification":
        reasons, faults = list(self.reasons), self.faults
        for finding in found:
            faults += 1
            reasons += [finding] * (faults <= MAX_REASONS)
        verdict = "fail" if faults else self.verdict
        return replace(self, verdict=verdict, reasons=tuple(reasons), faults=faults)


def verify_chain(
    database: sqlite3.Connection,
    *,
    seal: str | None = None,
    progress: Progress = lambda _stage, _done, _total: None,
    set_aside: Callable[[sqlite3.Row], None] | None = None,
) -> Verification:
    """With `set_aside`, a record that is itself damaged is handed to that, and is no fault."""
    database.execute("BEGIN")  # both from one moment, as another process may be adding
    with database:
        head_position, head_link = head(database)
        last = _last_position(database)
    count, seal_found = 0, seal is None

    def findings() -> Iterator[Finding]:
        nonlocal count, seal_found
        position, link = 0, FIRST_LINK
        for row in rows_in_order(database, last=last):
            fault = _record_fault(row)
            if fault and set_aside:
                set_aside(row)
                # Its digest may be the damaged part, so only a gap before it counts.
                yield from (f for f in _chain_faults(row, position, link) if f.code == "removed")
            else:
                yield from _chain_faults(row, position, link)
                yield from filter(None, [fault])
            position, link, count = row["position"], str(row["link"]), count + 1
            seal_found = seal_found or link.startswith(str(seal).lower())
            progress("Checking the chain", count, last)
        if position < head_position:
            yield Finding("removed", f"The last {head_position - position} record(s) are missing.")
        elif (position, link) != (head_position, head_link):
            yield Finding("chain-broken", "The chain does not end where it should.")
        if not seal_found:
            yield Finding("seal", f"No link is the seal {seal}: records were cut off or rewritten.")
        # A damaged index would hide a record from searches, though the chain holds.
        (integrity,) = database.execute("PRAGMA integrity_check(1)").fetchone()
        if integrity != "ok":
            yield Finding("damaged", f"SQLite finds the file damaged: {integrity}")

    sound = Verification(verdict="pass", records=0, faults=0, seal=head_link)
    return replace(sound.with_faults(findings()), records=count)


def verify_file(
    path: Path, seal: str | None, progress: Progress, *, recompute: bool = True
) -> Verification:
    """A file too damaged to read fails the check like any other fault."""
    from provebox.records.recomputing import recomputed

    try:
        with connect(path, empty_is_fault=True) as database:
            last = _last_position(database)
            checked = verify_chain(database, seal=seal, progress=progress)
            advice = [conflict.finding() for conflict in conflicts(database)]
        for count, faults, advised in recomputed(path, last) if recompute else ():
            checked = replace(checked.with_faults(faults), recomputed=checked.recomputed + count)
            advice += advised
            progress("Computing again", checked.recomputed, checked.records)
    except StorageError as error:
        reason = Finding("damaged", str(error))
        return Verification(verdict="fail", reasons=(reason,), records=0, faults=1, seal="")
    return replace(checked, warnings=tuple(advice))


def _last_position(database: sqlite3.Connection) -> int:
    return int(database.execute("SELECT coalesce(max(position), 0) FROM records").fetchone()[0])


def _chain_faults(row: sqlite3.Row, position: int, link: str) -> Iterator[Finding]:
    missing = row["position"] - position - 1
    if missing > 0:
        yield Finding("removed", f"{missing} record(s) are missing before {row['number']}.")
    elif row["link"] != next_link(link, row["digest"]):
        yield Finding(
            "chain-broken",
            f"{row['number']} does not follow the record before it: "
            "records were reordered, replaced or removed.",
        )


def _record_fault(row: sqlite3.Row) -> Finding | None:
    try:
        change = alteration(row, Record(str(row["body"])))
    except StorageError as error:
        return Finding("not-computable", f"{row['number']}: {error}")
    return Finding("changed", change) if change else None
