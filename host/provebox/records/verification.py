"""Checking the chain, and computing each result again from its raw data."""

import math
import re
import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from provebox.errors import InputError, ProveboxError, StorageError
from provebox.kinds import compute
from provebox.records.database import FIRST_LINK, connect
from provebox.records.record import Listing, Record, listing_of
from provebox.records.store import alteration, head, next_link, rows_in_order
from provebox.results import Finding, Result, to_json
from provebox.version import __version__

MAX_REASONS = 100
MIN_SEAL_LENGTH = 16

Progress = Callable[[int, int], None]

# Maths libraries differ in their last digits. No report prints a figure to a part in 10^7.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-12
# SciPy's tests give their probabilities by approximations that it changes between releases.
_PROBABILITY = 1e-6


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


def is_of_another_release(record: Record) -> bool:
    """Only then can a difference be progress: one release gives one result."""
    software = str(record.content.get("software"))
    return software != __version__ and re.match(r"\d+\.\d+", software) is not None


def contradicts_itself(record: Record) -> bool:
    """No release, however wrong, listed another verdict or main figure than its result had."""
    outcome, listing = record.outcome(), record.listing
    job_is_read = isinstance(outcome.job, outcome.kind.job_type)
    value = outcome.summary().value if job_is_read else listing.value
    return (outcome.result.verdict, value) != (listing.verdict, listing.value)


def difference_today(record: Record) -> Finding | None:
    then, progress = record.listing, is_of_another_release(record)
    saved = f"{then.number} was saved by provebox {record.content.get('software')}"
    saved += f" as {_headline(then)}" if _headline(then) else ""
    try:
        outcome = compute(record.evidence)
    except InputError as error:
        code = "now-refused" if progress else "not-computable"
        return Finding(code, f"{saved}. Today its input is refused: {error}")
    now = listing_of(outcome, then.number, then.amends)
    # Another release may warn of more, and any may reword a message, with the result unchanged.
    ignored = {"message", "warnings"} if progress else {"message"}
    stored = {key: record.content.get(key) for key in ("result", "listing")}
    today = to_json({"result": outcome.result, "listing": now})
    difference = next(_differences(stored, today, "", ignored), None)
    if difference is None:
        return None
    gives = f" Today its raw data give {_headline(now)}." if _headline(now) else ""
    code = "computed-otherwise" if progress else "result-differs"
    return Finding(code, f"{saved}.{gives} The first difference: {difference}.")


def _headline(listing: Listing) -> str:
    parts = [(listing.verdict or "").upper(), *(f"{n} {v}" for n, v in listing.headline)]
    return ", ".join(filter(None, parts))


def _differences(saved: Any, today: Any, path: str, ignored: set[str]) -> Iterator[str]:
    if isinstance(saved, dict) and isinstance(today, dict):
        for key, value in saved.items():
            if key not in ignored:
                yield from _differences(value, today.get(key), f"{path}.{key}", ignored)
    elif isinstance(saved, list) and isinstance(today, list) and len(saved) == len(today):
        for index, pair in enumerate(zip(saved, today, strict=True)):
            yield from _differences(pair[0], pair[1], f"{path}.{index}", ignored)
    elif saved != today and not _same_number(saved, today, path):
        yield f"{path[1:]} was {saved!s:.60}, and is {today!s:.60}"


def _same_number(saved: Any, today: Any, path: str) -> bool:
    if not (isinstance(saved, float) and isinstance(today, float)):
        return False
    floor = _PROBABILITY if path.endswith("_p") else _ABSOLUTE
    return math.isclose(saved, today, rel_tol=_RELATIVE, abs_tol=floor)
