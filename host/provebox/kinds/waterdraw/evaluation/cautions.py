"""Readings of a water draw that contradict each other or the job. None changes the verdict."""

from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise

from provebox.inputs.doubts import unused_key
from provebox.kinds.prove.evaluation.cautions import named_runs
from provebox.kinds.prove.evaluation.plausibility import SHAFT_APART, doubted_steel, mixed_scales
from provebox.kinds.prove.evaluation.unused import unused_of_vessel
from provebox.kinds.waterdraw.evaluation.fills import Draw
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.quantities import Quantity
from provebox.results import Finding

# The same water is in both within minutes; 2 °C between them is 0.04 % of the volume.
_MEASURE_APART = Quantity.of(2, "degC")
_MOST_PSIG = 100  # a draw is fed by a small pump or the mains
_APART_FROM_PROVER = {
    "measure_temperature": _MEASURE_APART,
    "shaft_temperature": SHAFT_APART,
    "air_temperature": SHAFT_APART,
}


def cautions(
    job: WaterDrawJob, draws: Sequence[Draw], result: WaterDraw, day: date
) -> Iterator[Finding]:
    counted = [draw for draw in draws if not draw.set_aside]
    for name, limit in _APART_FROM_PROVER.items():
        yield from _temperatures(counted, name, limit)
    yield from _pressures(job, counted)
    yield from _copies(counted)
    volume = Quantity.of(result.base_volume, job.unit) if result.base_volume else None
    yield from doubted_steel(job.prover, volume)
    yield from mixed_scales(
        v for draw in counted for fill in draw.fills for v in fill.readings.values()
    )
    yield from _unused(job, draws)
    for measure in job.measure:
        if measure.due and measure.due < day:
            message = f"The certificate of the measure {measure.name} ran out on {measure.due}."
            yield Finding("certificate-overdue", message)


def doubted_readings(
    job: WaterDrawJob, read: Mapping[str, Quantity], among: Container[str]
) -> Iterator[str]:
    """The same doubts of single readings, for those `among` them that were just taken."""
    prover, pressure = read.get("prover_temperature"), read.get("prover_pressure")
    for name, limit in _APART_FROM_PROVER.items():
        if prover and name in among and abs(read[name].si - prover.si) > limit.value:
            yield f"the {name.partition('_')[0]} is at {read[name]}, but the prover at {prover}"
    if (
        "prover_pressure" in among
        and pressure
        and pressure.gauge("psi", job.atmosphere) > _MOST_PSIG
    ):
        yield f"{pressure} is far more than a water draw is made at"


def _temperatures(draws: Sequence[Draw], name: str, limit: Quantity) -> Iterator[Finding]:
    apart = {
        draw.label: (read, prover)
        for draw in draws
        for fill in draw.fills
        if (read := fill.readings.get(name))
        and abs(read.si - (prover := fill.readings["prover_temperature"]).si) > limit.value
    }
    if apart:
        read, prover = next(iter(apart.values()))
        yield Finding(
            "temperature-difference",
            f"The prover is at {prover} and the {name.partition('_')[0]} at {read}; they differ by "
            f"more than {float(limit.difference(prover.unit)):.2g} {prover.unit} "
            f"in {named_runs(list(apart))}.",
        )


def _pressures(job: WaterDrawJob, draws: Sequence[Draw]) -> Iterator[Finding]:
    read = [
        p for draw in draws for fill in draw.fills if (p := fill.readings.get("prover_pressure"))
    ]
    if high := [value for value in read if value.gauge("psi", job.atmosphere) > _MOST_PSIG]:
        message = f"{high[0]} is far more than a water draw is made at; check it and its unit."
        yield Finding("high-pressure", message)


def _copies(draws: Sequence[Draw]) -> Iterator[Finding]:
    fills = [fill for draw in draws for fill in draw.fills]
    drawn = {fill.readings.get("weight") or fill.readings["scale_reading"] for fill in fills}
    # One neck may well read the same each time; a balance or two necks do not.
    one_neck = all(isinstance(f.into, Measure) and f.into is fills[0].into for f in fills)
    if len(draws) > 2 and not one_neck and len(drawn) == 1 and (same := drawn.pop()).value:
        yield Finding("identical-fills", f"Every fill reads {same}; is that the right column?")
    for draw in draws:
        if any(before == after for before, after in pairwise(draw.fills)):
            message = f"Run {draw.label} has two fills that are the same in all; is one a copy?"
            yield Finding("identical-fills", message)
            return


def _unused(job: WaterDrawJob, draws: Sequence[Draw]) -> Iterator[Finding]:
    yield from unused_of_vessel(job.prover)
    filled = {
        fill.into.name for draw in draws for fill in draw.fills if isinstance(fill.into, Measure)
    }
    for measure in job.measure:
        if measure.name not in filled:
            yield unused_key(f"The measure {measure.name}", "no fill went into it")
    if job.prover.type == "tank" and not any(draw.neck for draw in draws):
        for key in ("scale_factor", "scale_zero"):
            if getattr(job.prover, key):
                yield unused_key(f"prover.{key}", "the table has no prover scale reading")
