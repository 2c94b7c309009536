"""Computing a record's result again from its raw data, to compare the two."""

import math
import re
from collections.abc import Iterator
from typing import Any

from provebox.errors import InputError
from provebox.kinds import compute
from provebox.records.record import Listing, Record, listing_of
from provebox.results import Finding, to_json
from provebox.version import __version__

# Maths libraries differ in their last digits. No report prints a figure to a part in 10^7.
_RELATIVE, _ABSOLUTE = 1e-7, 1e-12
# SciPy's tests give their probabilities by approximations that it changes between releases.
_PROBABILITY = 1e-6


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
