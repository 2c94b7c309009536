"""Each unit's reference uncertainty, and the model's: 43 CFR 3175.135(a) to (c)."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import stdev

from provebox.errors import InputError
from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.check.evaluation.performance import hysteresis, repeatability
from provebox.kinds.check.evaluation.procedure import OFF_NOMINAL, incomplete
from provebox.kinds.check.job.curve import Curve
from provebox.kinds.typetest.result import UnitResult
from provebox.kinds.typetest.table import Sample
from provebox.results import Finding
from provebox.uncertainty.coverage import coverage_factor

_LEAST_PAIRS = 3
_SAME_POINT = Fraction(1, 100)  # of the span

LEAST_UNITS = 5


def points_of(curve: Curve, samples: Sequence[Sample]) -> dict[Fraction, list[Sample]]:
    """Samples by test point. A test device does not give quite the same value twice."""
    points: dict[Fraction, list[Sample]] = {}
    start = Fraction(0)
    for applied, group in sorted(grouped(samples, lambda sample: sample.applied).items()):
        runs = {(sample.cycle, sample.direction) for sample in points.get(start, ())}
        repeats = any((sample.cycle, sample.direction) in runs for sample in group)
        if not points or repeats or applied - start > _SAME_POINT * curve.span:
            start = applied
        points.setdefault(start, []).extend(group)
    return points


def evaluate_unit(curve: Curve, samples: Sequence[Sample]) -> UnitResult:
    serial = samples[0].serial
    errors = {
        (sample.cycle, sample.direction, point): sample.error_pct
        for point, group in points_of(curve, samples).items()
        for sample in group
    }
    hysteresis_pct, repeatability_pct = hysteresis(errors), repeatability(errors)
    if hysteresis_pct is None or repeatability_pct is None:
        raise InputError(f"unit {serial} needs three reference cycles, each both up and down")
    parts = float(max(map(abs, errors.values()))), float(hysteresis_pct), float(repeatability_pct)
    # The rule prints this formula as a picture; the root sum of squares is a reconstruction.
    return UnitResult(serial, *parts, reference_uncertainty_pct=math.hypot(*parts))


def missing_pairs(curve: Curve, samples: Sequence[Sample]) -> Iterator[Finding]:
    """Paragraph (a)(2). An end of the range may have been read once at the turn."""
    points = points_of(curve, samples)
    for point, group in points.items():
        cycles = grouped(group, lambda sample: sample.cycle).values()
        pairs = sum(len(cycle) > 1 or point in (min(points), max(points)) for cycle in cycles)
        if pairs < _LEAST_PAIRS:
            yield incomplete(
                f"Unit {samples[0].serial} has {pairs} up-and-down pairs at {curve.text(point)}; "
                "the rule needs 3."
            )
            return


def missing_tenths(curve: Curve, samples: Sequence[Sample]) -> list[int]:
    """Of 3175.132's points, in percent; but for zero, which an absolute unit need not reach."""
    shares = {curve.input_share(sample.applied) for sample in samples}
    return [
        10 * n for n in range(1, 11) if all(abs(s - Fraction(n, 10)) > OFF_NOMINAL for s in shares)
    ]


def student_t(units: int) -> float:
    """The rule says 95 % and n - 1, but not how many sides. Two is the larger."""
    return coverage_factor(units - 1, 0.95)


def model_figure(values: Sequence[float]) -> float:
    return stdev(values) * student_t(len(values))
