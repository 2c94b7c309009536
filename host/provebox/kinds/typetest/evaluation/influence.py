"""Zero and span effects: 43 CFR 3175.135(d). The units' formulas are reconstructions."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from statistics import fmean, mean

from provebox.errors import InputError
from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.check.evaluation.procedure import OFF_NOMINAL
from provebox.kinds.typetest.evaluation.reference import (
    LEAST_UNITS,
    model_figure,
    points_of,
    student_t,
)
from provebox.kinds.typetest.job import Influence, TypeTestJob
from provebox.kinds.typetest.result import InfluenceResult, Level, UnitEffect
from provebox.kinds.typetest.table import Sample
from provebox.quantities import STANDARD_ATMOSPHERE


def evaluate_influence(
    job: TypeTestJob,
    influence: Influence,
    samples: Sequence[Sample],
    references: Mapping[str, Sequence[Sample]],
) -> InfluenceResult:
    # A return to reference conditions is no increment, so nothing can be stated per increment.
    levels = [
        _level(job, influence, group, references)
        for change, group in grouped(samples, lambda sample: sample.change).items()
        if influence.increments(change)
    ]
    if not levels:
        raise InputError(f"there are no rows with a change for the test '{influence.name}'")
    by_a = job.span_formula == "A"

    def over_levels(pick: Callable[[UnitEffect], float]) -> tuple[float, float]:
        values = [[pick(unit) for unit in level.units] for level in levels]
        return max(map(fmean, values), key=abs), max((v for row in values for v in row), key=abs)

    zero_mean, zero_worst = over_levels(lambda unit: unit.zero_pct)
    span_mean, span_worst = over_levels(lambda unit: unit.span_a_pct if by_a else unit.span_b_pct)
    span_a, span_b = max(x.span_a_pct for x in levels), max(x.span_b_pct for x in levels)
    return InfluenceResult(
        per=str(influence.per) if influence.per else None,
        zero_pct=max(level.zero_pct for level in levels),
        zero_mean_pct=zero_mean,
        zero_worst_pct=zero_worst,
        span_pct=span_a if by_a else span_b,
        span_mean_pct=span_mean,
        span_worst_pct=span_worst,
        span_a_pct=span_a,
        span_b_pct=span_b,
        levels=tuple(levels),
    )


def _level(
    job: TypeTestJob,
    influence: Influence,
    samples: Sequence[Sample],
    references: Mapping[str, Sequence[Sample]],
) -> Level:
    change, increments = samples[0].change, influence.increments(samples[0].change)
    name = f"the test '{influence.name}'" + (f" at {change}" if change else "")
    tested = grouped(samples, lambda sample: sample.serial)
    if len(tested) < LEAST_UNITS:
        raise InputError(f"{name} has {len(tested)} units; the rule needs at least {LEAST_UNITS}")
    units = []
    for serial, group in tested.items():
        zero, full = _ends(job, group, name)
        zero_before, full_before = _ends(job, references[serial], "the reference test")
        shift = zero - zero_before
        effects = (shift, full - shift, full - shift - full_before)
        units.append(UnitEffect(serial, *(float(effect / increments) for effect in effects)))
    return Level(
        change=str(change) if change else None,
        increments=float(increments),
        t=student_t(len(units)),
        zero_pct=model_figure([unit.zero_pct for unit in units]),
        span_a_pct=model_figure([unit.span_a_pct for unit in units]),
        span_b_pct=model_figure([unit.span_b_pct for unit in units]),
        units=tuple(units),
    )


def _ends(job: TypeTestJob, samples: Sequence[Sample], test: str) -> tuple[Fraction, Fraction]:
    """The mean errors at zero and at full span.

    Errors, not outputs, so that neither a live zero nor an inexactly applied point counts.
    """
    curve, points = job.transmitter.curve, points_of(job.transmitter.curve, samples)
    zero = curve.low
    if job.transmitter.datum == "absolute" and zero not in points:
        zero = max(zero, (job.atmosphere or STANDARD_ATMOSPHERE).difference(curve.unit))
    ends = []
    for end in (zero, curve.high):
        miss, nearest = min((abs(point - end), point) for point in points)
        if miss > OFF_NOMINAL * curve.span:
            raise InputError(
                f"unit {samples[0].serial} has no reading at {curve.text(end)} in {test}"
            )
        ends.append(mean(sample.error_pct for sample in points[nearest]))
    return ends[0], ends[1]
