"""Computes each record's result again from its raw data, on all cores."""

import math
import os
import re
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from provebox.errors import InputError, ProveboxError
from provebox.kinds import compute
from provebox.records.database import connect
from provebox.records.record import Listing, Record, listing_of
from provebox.records.store import alteration, rows_in_order
from provebox.results import Finding, to_json
from provebox.version import __version__

BATCH_RECORDS = 200  # a process takes about a second to start, so fewer are done without one

Checked = tuple[int, list[Finding], list[Finding]]  # how many, their faults, and advice on them

_MOST_PROCESSES = 61  # Windows waits on no more
# Maths libraries differ in their last digits. No report prints a figure to a part in 10^7.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-12
# SciPy's tests give their probabilities by approximations that it changes between releases.
_PROBABILITY = 1e-6


def recomputed(path: Path, last: int) -> Iterator[Checked]:
    """Batch by batch, in the chain's order, up to the position `last`."""
    with connect(path) as database:
        found = database.execute("SELECT position FROM records WHERE position <= ?", (last,))
        positions = sorted(position for (position,) in found)
    batches = [positions[n : n + BATCH_RECORDS] for n in range(0, len(positions), BATCH_RECORDS)]
    spans = [(path, batch[0] - 1, batch[-1]) for batch in batches]
    done, processes = 0, min(os.cpu_count() or 1, len(spans), _MOST_PROCESSES)
    if processes > 1:
        with suppress(BrokenExecutor, OSError, NotImplementedError):  # then this one does the rest
            # Spawned, as on Windows: a fork would copy the console's threads and their locks.
            pool = ProcessPoolExecutor(processes, get_context("spawn"), _leave_ctrl_c_to_parent)
            try:
                for checked in pool.map(_check_span, spans):
                    done += 1
                    yield checked
            finally:
                pool.shutdown(cancel_futures=True)
    yield from map(_check_span, spans[done:])


def _leave_ctrl_c_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _check_span(span: tuple[Path, int, int]) -> Checked:
    path, after, last = span
    count, faults, advice = 0, list[Finding](), list[Finding]()
    with connect(path) as database:
        for row in rows_in_order(database, last=last, after=after):
            count += 1
            record = Record(str(row["body"]))
            try:
                if alteration(row, record):  # the chain's check has named it
                    continue
            except ProveboxError:
                continue
            try:
                difference = difference_today(record)
                if difference and contradicts_itself(record):
                    faults.append(Finding("changed", f"{row['number']} has two different results."))
                elif difference:
                    (advice if is_of_another_release(record) else faults).append(difference)
            except ProveboxError as error:
                faults.append(Finding("not-computable", f"{row['number']}: {error}"))
    return count, faults, advice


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
