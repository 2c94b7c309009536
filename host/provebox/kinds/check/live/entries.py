"""The entries that a live check stores, and the log that they amount to.

Every entry has `kind` and `elapsed_s`. Beside the engine's (see `provebox.steps`), there are:

    session   version, serial, setup     at the start, and again on each resumption
    room      step, temperature, humidity
    leak      step, drop, over
    reading   step, round, stage, series, direction, nominal, unit, applied, tally, steady
    adjust    step, round, made, note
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
from provebox.steps import FORMAT, done_steps, set_aside


def steps_of(job: CheckJob, entries: Sequence[Json]) -> list[Step]:
    return plan(job, {entry["round"]: entry["made"] for entry in _of(entries, "adjust")})


def box_cautions(setup: Setup) -> list[Finding]:
    return [Finding(caution.code, f"The box's {caution.message}.") for caution in cautions(setup)]


def log_of(job: CheckJob, entries: Sequence[Json]) -> Log:
    sessions = _of(entries, "session")
    if any(entry["version"] > FORMAT for entry in sessions):
        raise InputError("this check comes from a later version of provebox; upgrade it")
    kept, superseded = _readings(job, entries)
    adjustments = [entry for entry in _of(entries, "adjust") if entry["made"]]
    notes = {entry["step"]: entry["note"] for entry in _of(entries, "done")}
    rests = [entry["seconds"] for entry in _of(entries, "done") if "/rest/" in entry["step"]]
    leaks = [Leak(drop=entry["drop"], over=entry["over"]) for entry in _of(entries, "leak")]
    noticed = _warnings(entries, [entry for entry, _ in kept], superseded)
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
        warnings=(*dict.fromkeys(noticed), *_left_out(job, entries)),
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


def _left_out(job: CheckJob, entries: Sequence[Json]) -> Iterator[Finding]:
    points = {
        step.key: f"{step.stage} point at {step.target} (series {step.series}, {step.direction})"
        for step in steps_of(job, entries)
    }
    was_read = {entry["step"] for entry in _of(entries, "reading")}
    for key, reason in {skip["step"]: skip["reason"] for skip in _of(entries, "skip")}.items():
        if key not in was_read:
            yield Finding("point-skipped", f"The {points.get(key, 'point')} was skipped: {reason}")
    for key, reason in set_aside(entries):
        message = f"A reading of the {points.get(key, 'point')} was set aside: {reason}"
        yield Finding("reading-set-aside", message)


def round_so_far(job: CheckJob, entries: Sequence[Json], number: int) -> list[Observation]:
    return [seen for entry, seen in _readings(job, entries)[0] if entry["round"] == number]
