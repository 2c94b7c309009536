"""Checking the chain, and computing each result again from its raw data."""

import math
import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from provebox.errors import ProveboxError, StorageError
from provebox.kinds import compute
from provebox.records.database import FIRST_LINK, connect
from provebox.records.record import Record, listing_of
from provebox.records.store import LISTED_COLUMNS, head, next_link, rows_in_order
from provebox.results import Finding, Result, to_json
from provebox.version import __version__

MAX_REASONS = 100
MIN_SEAL_LENGTH = 16

Progress = Callable[[int, int], None]


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """`seal` is the last link. Noted down elsewhere, it later shows that nothing was rewritten."""

    records: int
    faults: int
    seal: str


def verify(
    database: sqlite3.Connection,
    *,
    seal: str | None = None,
    recompute: bool = True,
    progress: Progress = lambda _done, _total: None,
) -> Verification:
    database.execute("BEGIN")  # both from one moment, as another process may be adding
    with database:
        head_position, head_link = head(database)
        (last,) = database.execute("SELECT coalesce(max(position), 0) FROM records").fetchone()
    count, seal_found = 0, seal is None

    def findings() -> Iterator[Finding]:
        nonlocal count, seal_found
        position, link = 0, FIRST_LINK
        for row in rows_in_order(database, last=last):
            yield from _chain_faults(row, position, link)
            yield from _record_faults(row, recompute)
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
        records=count,
        faults=faults,
        seal=head_link,
    )


def verify_file(path: Path, seal: str | None, progress: Progress) -> Verification:
    """As `verify`, but a file too damaged to read fails the check like any other fault."""
    try:
        with connect(path) as database:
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


def _record_faults(row: sqlite3.Row, recompute: bool) -> Iterator[Finding]:
    record, number = Record(str(row["body"])), row["number"]
    try:
        if record.digest != row["digest"]:
            yield Finding("changed", f"{number} was changed after it was saved.")
        elif any(row[name] != to_json(getattr(record.listing, name)) for name in LISTED_COLUMNS):
            yield Finding("changed", f"The index entry of {number} was changed.")
        elif recompute and (difference := _difference_today(record)):
            software = record.content["software"]
            since = "" if software == __version__ else f" It was saved by version {software}."
            yield Finding("result-differs", f"{number}: {difference}.{since}")
    except ProveboxError as error:
        yield Finding("not-computable", f"{number}: {error}")


def _difference_today(record: Record) -> str | None:
    outcome = compute(record.evidence)
    saved = {key: record.content.get(key) for key in ("result", "listing")}
    listing = listing_of(outcome, record.listing.number, record.listing.amends)
    today = to_json({"result": outcome.result, "listing": listing})
    # A later release may warn of more, and may reword a message, without the result changing.
    ignored = {"message"} if record.content["software"] == __version__ else {"message", "warnings"}
    return next(_differences(saved, today, "", ignored), None)


def _differences(saved: Any, today: Any, path: str, ignored: set[str]) -> Iterator[str]:
    if isinstance(saved, dict) and isinstance(today, dict):
        for key, value in saved.items():
            if key not in ignored:
                yield from _differences(value, today.get(key), f"{path}.{key}", ignored)
    elif isinstance(saved, list) and isinstance(today, list) and len(saved) == len(today):
        for index, pair in enumerate(zip(saved, today, strict=True)):
            yield from _differences(pair[0], pair[1], f"{path}.{index}", ignored)
    elif saved != today and not _same_number(saved, today):
        yield f"{path[1:]} was saved as {saved!s:.60}, but the raw data give {today!s:.60}"


def _same_number(saved: Any, today: Any) -> bool:
    """Maths libraries differ in the last digits from one computer to the next."""
    both = isinstance(saved, float) and isinstance(today, float)
    return both and math.isclose(saved, today, rel_tol=1e-9, abs_tol=1e-12)
