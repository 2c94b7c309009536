"""Checking the chain, and computing each result again from its raw data."""

import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from provebox.errors import ProveboxError, StorageError
from provebox.records.database import FIRST_LINK, connect
from provebox.records.recomputing import contradicts_itself, difference_today, is_of_another_release
from provebox.records.record import Record
from provebox.records.store import alteration, head, next_link, rows_in_order
from provebox.results import Finding, Result

MAX_REASONS = 100
MIN_SEAL_LENGTH = 16

Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """`seal` is the last link. Noted down elsewhere, it later shows that nothing was rewritten.

    `warnings` is advice, on sound records that another release computed otherwise.
    """

    records: int
    faults: int
    seal: str


def verify(
    database: sqlite3.Connection,
    *,
    seal: str | None = None,
    recompute: bool = True,
    progress: Progress = lambda _done, _total: None,
    set_aside: Callable[[sqlite3.Row], None] | None = None,
) -> Verification:
    """With `set_aside`, a record that is itself damaged is handed to that, and is no fault."""
    database.execute("BEGIN")  # both from one moment, as another process may be adding
    with database:
        head_position, head_link = head(database)
        (last,) = database.execute("SELECT coalesce(max(position), 0) FROM records").fetchone()
    count, seal_found = 0, seal is None
    advice: list[Finding] = []

    def findings() -> Iterator[Finding]:
        nonlocal count, seal_found
        position, link = 0, FIRST_LINK
        for row in rows_in_order(database, last=last):
            fault = _record_fault(row, advice if recompute else None)
            if fault and set_aside:
                set_aside(row)
                # Its digest may be the damaged part, so only a gap before it counts.
                yield from (f for f in _chain_faults(row, position, link) if f.code == "removed")
            else:
                yield from _chain_faults(row, position, link)
                yield from filter(None, [fault])
            position, link, count = row["position"], str(row["link"]), count + 1
            seal_found = seal_found or link.startswith(str(seal).lower())
            progress(count, last)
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

    reasons: list[Finding] = []
    faults = 0
    for faults, finding in enumerate(findings(), start=1):
        if faults <= MAX_REASONS:
            reasons.append(finding)
    return Verification(
        verdict="fail" if faults else "pass",
        reasons=tuple(reasons),
        warnings=tuple(advice),
        records=count,
        faults=faults,
        seal=head_link,
    )


def verify_file(path: Path, seal: str | None, progress: Progress) -> Verification:
    """As `verify`, but a file too damaged to read fails the check like any other fault."""
    try:
        with connect(path, empty_is_fault=True) as database:
            return verify(database, seal=seal, progress=progress)
    except StorageError as error:
        reason = Finding("damaged", str(error))
        return Verification(verdict="fail", reasons=(reason,), records=0, faults=1, seal="")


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


def _record_fault(row: sqlite3.Row, advice: list[Finding] | None) -> Finding | None:
    """With `advice`, the result is computed again, and what is only progress goes there."""
    record = Record(str(row["body"]))
    try:
        if change := alteration(row, record):
            return Finding("changed", change)
        if advice is None:
            return None
        difference = difference_today(record)
        if difference and contradicts_itself(record):
            return Finding("changed", f"{row['number']} has two different results.")
    except ProveboxError as error:
        return Finding("not-computable", f"{row['number']}: {error}")
    if difference and is_of_another_release(record):
        advice.append(difference)
        return None
    return difference
