"""The raw entries of a live proving, as a record keeps them for good, and how they ended."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from provebox.errors import InputError
from provebox.evidence import Json
from provebox.results import Finding, Result
from provebox.steps import FORMAT, set_aside

RECORDING_ENDED = "recording-ended"

_INTERRUPTED = Finding("interrupted", "the program ended before the job did")

Live = TypeVar("Live", bound=Result)


@dataclass(frozen=True)
class Log:
    starts: Mapping[str, Json]  # by the box's session; a resumed proving has several
    passes: tuple[Json, ...]  # their indexes count on through the sessions
    set_aside: Mapping[str, str]  # each reason, by its run's label
    ending: Finding | None  # what cut it short
    earlier_endings: tuple[Finding, ...]  # after which it was carried on
    typed: Mapping[int, Mapping[str, str]]  # values that were typed afresh, by their first run
    notes: tuple[tuple[int, str], ...]  # each with the number of runs before it

    def typed_for(self, run: int) -> dict[str, str]:
        firsts = (first for first in sorted(self.typed) if first <= run)
        return {name: text for first in firsts for name, text in self.typed[first].items()}

    @property
    def warnings(self) -> Iterator[Finding]:
        """Of the box's inputs as each session began."""
        for start in self.starts.values():
            yield from (Finding(*warning) for warning in start["warnings"])
        for ending in self.earlier_endings:
            yield Finding("interrupted", f"It was carried on after a stop: {ending.message}.")
        if len(self.starts) > 1 + len(self.earlier_endings):
            yield Finding("interrupted", "The proving was paused, and resumed where it stopped.")


def start_entry(
    session: str, setups: Mapping[str, Json], warnings: Sequence[Finding], recording: bool
) -> Json:
    return {
        "entry": "start",
        "format": 1,
        "session": session,
        "recording": recording,
        "setups": dict(setups),
        "warnings": [[warning.code, warning.message] for warning in warnings],
    }


def pass_entry(raw: Mapping[str, Any], rate: int | None = None) -> Json:
    kept = {key: raw[key] for key in ("session", "index", "timing", "loops")}
    return {"entry": "pass", **kept, **({} if rate is None else {"rate": rate})}


def typed_entry(from_run: int, values: Mapping[str, str]) -> Json:
    return {"entry": "typed", "from_run": from_run, "values": dict(values)}


def note_entry(runs: int, text: str) -> Json:
    return {"entry": "note", "runs": runs, "text": text}


def end_entry(ending: Finding) -> Json:
    return {"entry": "end", "reason": ending.code, "message": ending.message}


def check_format(start: Json) -> None:
    if start["format"] > FORMAT:
        raise InputError("these readings come from a later version of provebox; upgrade it")


def ending_in(entries: Sequence[Json]) -> Finding | None:
    """Of the last session."""
    for entry in reversed(entries):
        if entry.get("entry") == "start":
            break
        if entry.get("entry") == "end":
            return Finding(entry["reason"], entry["message"])
    return None


def read_log(entries: Sequence[Json]) -> Log:
    """Each pass of its sessions comes once, and in the box's order, however it arrived."""
    if not entries or entries[0].get("entry") != "start":
        raise InputError("there are no runs; give a table of them, or prove live with a box")
    check_format(entries[0])
    starts = {entry["session"]: entry for entry in entries if entry["entry"] == "start"}
    passes: list[Json] = []
    for session in starts:
        first = passes[-1]["index"] + 1 if passes else 0
        own = (e for e in reversed(entries) if e["entry"] == "pass" and e["session"] == session)
        by_index = {entry["index"]: entry for entry in own}
        passes += [{**by_index[index], "index": first + index} for index in sorted(by_index)]
    reasons = {key.removeprefix("run/"): reason for key, reason in set_aside(entries)}
    typed: dict[int, dict[str, str]] = {}
    for entry in (each for each in entries if each["entry"] == "typed"):
        typed.setdefault(entry["from_run"], {}).update(entry["values"])
    notes = tuple((entry["runs"], entry["text"]) for entry in entries if entry["entry"] == "note")
    resumptions = (n for n, entry in enumerate(entries) if entry["entry"] == "start")
    earlier = tuple(filter(None, (ending_in(entries[:n]) for n in resumptions)))
    return Log(starts, tuple(passes), reasons, ending_in(entries), earlier, typed, notes)


def aborted(result: Live, ending: Finding | None) -> Live:
    """It says nothing of the instrument. With no `ending`, the host died before it wrote one."""
    ending = ending or _INTERRUPTED
    reason = Finding(ending.code, f"Aborted: {ending.message}.")
    changes: Json = {"reasons": (reason, *result.reasons), "aborted": ending.code}
    return replace(result, verdict="invalid", **changes)
