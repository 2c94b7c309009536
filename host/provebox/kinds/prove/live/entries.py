"""The raw entries of a live proving, as a record keeps them for good, and how they ended."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeVar

from provebox.errors import InputError
from provebox.evidence import Json
from provebox.results import Finding

FORMAT = 1
RECORDING_ENDED = "recording-ended"

if TYPE_CHECKING:
    from provebox.kinds.certify.result import Certification
    from provebox.kinds.prove.result import Proving

Live = TypeVar("Live", "Proving", "Certification")

_INTERRUPTED = Finding("interrupted", "the program ended before the job did")


@dataclass(frozen=True)
class Log:
    session: str
    recording: bool
    setups: Mapping[str, Json]  # of the box's analogue inputs
    warnings: tuple[Finding, ...]  # of the box's inputs as the run began
    passes: tuple[Json, ...]
    ending: Finding | None  # what cut it short


def start_entry(
    session: str, setups: Mapping[str, Json], warnings: Sequence[Finding], *, recording: bool
) -> Json:
    return {
        "entry": "start",
        "format": FORMAT,
        "session": session,
        "recording": recording,
        "setups": dict(setups),
        "warnings": [[warning.code, warning.message] for warning in warnings],
    }


def pass_entry(raw: Mapping[str, Any]) -> Json:
    return {"entry": "pass", **{key: raw[key] for key in ("session", "index", "timing", "loops")}}


def end_entry(ending: Finding) -> Json:
    return {"entry": "end", "reason": ending.code, "message": ending.message}


def check_format(start: Json) -> None:
    if start["format"] > FORMAT:
        raise InputError("these readings come from a later version of provebox; upgrade it")


def ending_in(entries: Sequence[Json]) -> Finding | None:
    ends = (entry for entry in entries if entry.get("entry") == "end")
    return next((Finding(end["reason"], end["message"]) for end in ends), None)


def read_log(entries: Sequence[Json]) -> Log:
    """Each pass of this session comes once, and in the box's order, however it arrived."""
    if not entries or entries[0].get("entry") != "start":
        raise InputError("there are no runs; give a table of them, or prove live with a box")
    start = entries[0]
    check_format(start)
    passes: dict[int, Json] = {}
    for entry in entries[1:]:
        if entry["entry"] == "pass" and entry["session"] == start["session"]:
            passes.setdefault(entry["index"], entry)
    in_order = tuple(passes[index] for index in sorted(passes))
    warnings = tuple(Finding(*warning) for warning in start["warnings"])
    return Log(
        start["session"],
        start["recording"],
        start["setups"],
        warnings,
        in_order,
        ending_in(entries),
    )


def aborted(result: Live, ending: Finding | None) -> Live:
    """It says nothing of the instrument. With no `ending`, the host died before it wrote one."""
    ending = ending or _INTERRUPTED
    reason = Finding(ending.code, f"Aborted: {ending.message}.")
    return replace(
        result, verdict="invalid", reasons=(reason, *result.reasons), aborted=ending.code
    )
