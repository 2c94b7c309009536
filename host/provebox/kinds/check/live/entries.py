"""The entries that a live check stores, and the log that they amount to.

Every entry has `kind` and `elapsed_s`. All but the first and last kind name their `step`:

    session   version, serial, setup     at the start, and again on each resumption
    done      note, seconds              a confirmation, a wait or a skipped step
    room      temperature, humidity      as typed
    leak      drop, over
    reading   round, stage, series, direction, nominal, unit, applied, tally, steady
    adjust    round, made, note
    again     steps                      these are to be done once more
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import dropwhile

from provebox.errors import InputError
from provebox.evidence import Json
from provebox.kinds.check.evaluation.log import Log, Observation, RoomReading
from provebox.kinds.check.evaluation.procedure import incomplete
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.job.sections import Leak, humidity_pct
from provebox.kinds.check.live.steps import Step, plan
from provebox.kinds.check.result import BoxInput
from provebox.loops.reading import read
from provebox.loops.setup import Setup, cautions, systematic_terms
from provebox.quantities import Quantity, parse_quantity, parse_unit
from provebox.results import Finding

ENTRIES_VERSION = 1


def steps_of(job: CheckJob, entries: Sequence[Json]) -> list[Step]:
    return plan(job, {entry["round"]: entry["made"] for entry in _of(entries, "adjust")})


def done_steps(entries: Sequence[Json]) -> frozenset[str]:
    done: set[str] = set()
    for entry in entries:
        if entry["kind"] == "again":
            done -= set(entry["steps"])
        elif "step" in entry:
            done.add(entry["step"])
    return frozenset(done)


def box_cautions(setup: Setup) -> list[Finding]:
    return [Finding(caution.code, f"The box's {caution.message}.") for caution in cautions(setup)]


def log_of(job: CheckJob, entries: Sequence[Json]) -> Log:
    sessions = _of(entries, "session")
    if any(entry["version"] > ENTRIES_VERSION for entry in sessions):
        raise InputError("this check comes from a later version of provebox; upgrade it")
    kept, superseded = _readings(job, entries)
    adjustments = [entry for entry in _of(entries, "adjust") if entry["made"]]
    notes = {entry["step"]: entry["note"] for entry in _of(entries, "done")}
    rests = [entry["seconds"] for entry in _of(entries, "done") if "/rest/" in entry["step"]]
    leaks = [Leak(drop=entry["drop"], over=entry["over"]) for entry in _of(entries, "leak")]
    return Log(
        observations=tuple(seen for _, seen in kept),
        room=tuple(room_reading(entry) for entry in _of(entries, "room")),
        leak=leaks[-1] if leaks else None,
        preloads=sum(key.startswith("preload/") and key.endswith("/hold") for key in notes),
        rest_s=min(rests, default=None),
        inspection=notes.get("inspection") or "done",
        adjustment="; ".join(entry["note"] for entry in adjustments if entry["note"]) or None,
        adjusted=bool(adjustments),
        superseded=tuple(superseded),
        live=True,
        boxes=_boxes(job, sessions),
        faults=tuple(_unread(job, entries)),
        warnings=tuple(dict.fromkeys(_warnings(entries, [entry for entry, _ in kept], superseded))),
    )


def room_reading(entry: Json) -> RoomReading:
    temperature, humidity = entry["temperature"], entry["humidity"]
    return RoomReading(
        Fraction(entry["elapsed_s"], 3600),
        parse_quantity(temperature, "temperature").to("degC") if temperature else None,
        humidity_pct(parse_quantity(humidity, "ratio")) if humidity else None,
    )


def observation(job: CheckJob, entry: Json, setup: Setup) -> Observation:
    reading, applied = read(setup, entry["tally"]), parse_quantity(entry["applied"])
    nominal = job.nominal(Quantity(Fraction(entry["nominal"]), parse_unit(entry["unit"])))
    return Observation(
        place=f"{entry['stage']}, series {entry['series']}, {entry['direction']}",
        stage=entry["stage"],
        series=entry["series"],
        direction=entry["direction"],
        nominal=nominal,
        applied=job.on_range(applied),
        reference_unit=applied.unit,
        current_mA=Fraction(reading.value),
        setup=setup,
        noise_mA=reading.random,
    )


def _of(entries: Sequence[Json], kind: str) -> list[Json]:
    return [entry for entry in entries if entry["kind"] == kind]


def _readings(
    job: CheckJob, entries: Sequence[Json]
) -> tuple[list[tuple[Json, Observation]], list[Observation]]:
    """Those that count, and those that a repeat or a later adjustment has replaced."""
    taken = []
    setup: Setup = {}
    for entry in entries:
        if entry["kind"] == "session":
            setup = entry["setup"]
        elif entry["kind"] == "reading":
            taken.append((entry, observation(job, entry, setup)))
    rounds = (0, max((entry["round"] for entry, _ in taken), default=0))
    kept = {entry["step"]: (entry, seen) for entry, seen in taken if entry["round"] in rounds}
    counted = {id(entry) for entry, _ in kept.values()}
    return list(kept.values()), [seen for entry, seen in taken if id(entry) not in counted]


def _unread(job: CheckJob, entries: Sequence[Json]) -> Iterator[Finding]:
    done = done_steps(entries)
    left = [s for s in steps_of(job, entries) if s.action == "point" and s.key not in done]
    if left:
        yield incomplete(f"The check was ended early; readings still to take: {len(left)}.")


def _boxes(job: CheckJob, sessions: Sequence[Json]) -> tuple[BoxInput, ...]:
    top_mA = max(job.transmitter.curve.output_mA)
    boxes = {}
    for entry in sessions:
        setup = entry["setup"]
        identity = (
            entry["serial"],
            setup["input"],
            setup["front_end"],
            (setup["calibration"] or {}).get("date"),
        )
        boxes[identity] = BoxInput(*identity, terms_mA=systematic_terms(setup, top_mA))
    return tuple(boxes.values())


def _warnings(
    entries: Sequence[Json], kept: Sequence[Json], superseded: Sequence[Observation]
) -> Iterator[Finding]:
    sessions = _of(entries, "session")
    for entry in sessions:
        yield from box_cautions(entry["setup"])
    if "session" in dropwhile(lambda kind: kind != "reading", (e["kind"] for e in entries)):
        yield Finding("interrupted", "The check was interrupted, and resumed where it stopped.")
    if superseded:
        message = f"Readings replaced by later ones, and kept in the record: {len(superseded)}."
        yield Finding("readings-replaced", message)
    if unsteady := [entry for entry in kept if not entry["steady"]]:
        yield Finding("unsteady", f"Readings accepted though not steady: {len(unsteady)}.")


def round_so_far(job: CheckJob, entries: Sequence[Json], number: int) -> list[Observation]:
    return [seen for entry, seen in _readings(job, entries)[0] if entry["round"] == number]
