"""A drift study. The points of one calibration move together, so each is studied on its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import fmean, stdev

from provebox.errors import InputError, located
from provebox.inputs.table import Table
from provebox.kinds.channel.evaluation.chain import Place
from provebox.kinds.channel.evaluation.terms.amounts import span_share
from provebox.kinds.channel.job.scale import Scale
from provebox.kinds.drift.evaluation import statistics
from provebox.kinds.drift.evaluation.extension import Extension, extension_of
from provebox.kinds.drift.evaluation.statistics import SIGNIFICANCE
from provebox.kinds.drift.job import DriftJob
from provebox.kinds.drift.result import DriftResult, PointDrift, Sample
from provebox.kinds.drift.table.main import read_history, stand_in_span
from provebox.results import Finding
from provebox.rounding import within

LEAST_SAMPLES = 3
# With fewer, two equal readings of a coarse display make an outlier of any third.
LEAST_TO_REMOVE_AN_OUTLIER = 8
FEW_SAMPLES = 30
# Intervals more alike than this cannot show a dependence on time.
LEAST_INTERVAL_RATIO = 1.5
FURTHEST_EXTRAPOLATION = 2


def evaluate_drift(job: DriftJob, table: Table) -> DriftResult:
    amounts = job.tolerance.fixed if job.tolerance and not job.tolerance.relative else ()
    stand_in = stand_in_span(table, amounts[0]) if amounts and not job.span else None
    job = job.model_copy(update={"span": job.span or stand_in})
    samples, warnings = read_history(table, job.span)
    if stand_in:
        text = f"No span is given, so each '% span' here is a percentage of {stand_in}."
        warnings.append(Finding("no-span", text))
    studied = {
        point: found for point, found in samples.items() if len(_used(found)) >= LEAST_SAMPLES
    }
    if not studied:
        raise InputError(
            f"{table.name}: no point has {LEAST_SAMPLES} intervals; "
            "each takes two calibrations of the same tag and point"
        )
    if skipped := [point for point in samples if point not in studied]:
        text = f"Left out, with under {LEAST_SAMPLES} intervals: point {', '.join(skipped)}."
        warnings.append(Finding("point-skipped", text))
    tolerance_pct = _tolerance_pct(job)
    points = [_study(point, found, job, tolerance_pct) for point, found in studied.items()]
    worst = max(points, key=lambda point: point.bound_at_interval_pct)
    months = _interval_months(job, worst.mean_months)
    random_pct, bias_pct = extension_of(worst).parts_pct(months)
    result = DriftResult(
        worst_point=worst.point,
        interval_months=months,
        bound_pct=worst.bound_at_interval_pct,
        bound=float(stand_in.value) * worst.bound_at_interval_pct / 100 if stand_in else None,
        unit=stand_in.unit.symbol if stand_in else None,
        random_pct=random_pct,
        bias_pct=bias_pct,
        tolerance_pct=tolerance_pct,
        longest_interval_months=_longest_months(points, tolerance_pct),
        points=tuple(points),
    )
    result = replace(result, warnings=(*warnings, *_warnings(result)))
    if tolerance_pct is None:
        return result
    if within(result.bound_pct, tolerance_pct):
        return replace(result, verdict="pass")
    text = (
        f"Over {months:.3g} months the 95/95 bound is {result.bound_pct:.4g} % span, "
        f"beyond the tolerance of {tolerance_pct:.4g} %."
    )
    return replace(result, verdict="fail", reasons=(Finding("drift-tolerance", text),))


def _used(samples: Sequence[Sample]) -> list[Sample]:
    return [sample for sample in samples if sample.use == "used"]


def _interval_months(job: DriftJob, mean_months: float) -> float:
    return float(job.interval.to("months")) if job.interval else mean_months


def _tolerance_pct(job: DriftJob) -> float | None:
    if job.tolerance is None:
        return None
    scales = (Scale(Fraction(0), job.span.value, job.span.unit),) if job.span else ()
    with located("tolerance"):
        if not all(any(s.takes(part.unit) for s in scales) for part in job.tolerance.fixed):
            raise InputError("write it in % span, or give the span in the same kind of unit")
        return span_share(job.tolerance, Place(scales, None, None)).constant_pct


def _study(
    point: str, samples: Sequence[Sample], job: DriftJob, tolerance_pct: float | None
) -> PointDrift:
    used = _used(samples)
    index, statistic, limit = statistics.grubbs([sample.drift_pct for sample in used])
    others = {sample.drift_pct for sample in used if sample is not used[index]}
    removable = job.remove_outlier and len(used) >= LEAST_TO_REMOVE_AN_OUTLIER and len(others) > 1
    if removable and statistic > limit:
        samples = [replace(s, use="outlier") if s is used[index] else s for s in samples]
        used = _used(samples)
    drifts, months = [s.drift_pct for s in used], [s.months for s in used]
    mean, deviation = fmean(drifts), stdev(drifts)
    normality_p, bias_p = statistics.normality_p(drifts), statistics.mean_p(drifts)
    normal = normality_p is None or normality_p >= SIGNIFICANCE
    bias_pct = mean if bias_p < SIGNIFICANCE else 0.0
    k = statistics.tolerance_factor(len(drifts))
    random_pct = max(k * deviation, 0.0 if normal else statistics.covering(drifts, bias_pct))
    trend_p = spread_p = time_dependent = None
    if max(months) >= LEAST_INTERVAL_RATIO * min(months):
        trend_p = statistics.slope_p(months, drifts)
        spread_p = statistics.slope_p(months, [abs(d - mean) for d in drifts], rising_only=True)
        time_dependent = min(trend_p, spread_p) < SIGNIFICANCE
    growth = job.growth or ("linear" if time_dependent else "root")
    extension = Extension(fmean(months), random_pct, bias_pct, growth)
    longest = None if tolerance_pct is None else extension.longest_months(tolerance_pct)
    return PointDrift(
        point=point,
        count=len(used),
        mean_months=extension.months,
        mean_pct=mean,
        standard_deviation_pct=deviation,
        outlier_statistic=statistic,
        outlier_limit=limit,
        normality_p=normality_p,
        normal=normal,
        bias_p=bias_p,
        trend_p=trend_p,
        spread_p=spread_p,
        time_dependent=time_dependent,
        growth=growth,
        k=k,
        random_pct=random_pct,
        bias_pct=bias_pct,
        bound_pct=extension.bound_pct(extension.months),
        bound_at_interval_pct=extension.bound_pct(_interval_months(job, extension.months)),
        longest_interval_months=None if longest == math.inf else longest,
        samples=tuple(samples),
    )


def _longest_months(points: Sequence[PointDrift], tolerance_pct: float | None) -> float | None:
    """The shortest of the points' own. A point that shows no drift at all sets none."""
    if tolerance_pct is None or not all(within(p.bound_pct, tolerance_pct) for p in points):
        return None
    return min(filter(None, (point.longest_interval_months for point in points)), default=None)


def _warnings(result: DriftResult) -> Iterator[Finding]:
    def has_outlier_left(point: PointDrift) -> bool:
        _, statistic, limit = statistics.grubbs([s.drift_pct for s in _used(point.samples)])
        return statistic > limit

    points = result.points
    findings = {
        "outlier-removed": (
            [p for p in points if any(sample.use == "outlier" for sample in p.samples)],
            "One outlier was removed{}; look for its cause.",
        ),
        "outlier-kept": (
            [p for p in points if has_outlier_left(p)],
            "An outlier is still counted{}. If it has a cause, give that in the column 'exclude'.",
        ),
        "not-normal": (
            [p for p in points if not p.normal],
            "The drift is not normally distributed{}. The bound covers 95 % of the samples, "
            "but its 95 % confidence is not assured.",
        ),
        "no-scatter": (
            [p for p in points if not p.standard_deviation_pct],
            "Every drift is the same{}; the readings are too coarse to bound it.",
        ),
        "time-dependent": (
            [p for p in points if p.time_dependent],
            "The drift grows with the interval{}.",
        ),
        "time-dependence-untested": (
            [p for p in points if p.time_dependent is None],
            "The intervals are too alike to show how the drift grows with time{}.",
        ),
        "few-samples": (
            [p for p in points if p.count < FEW_SAMPLES],
            f"With under {FEW_SAMPLES} samples{{}}, the tests are weak and the bound is wide.",
        ),
    }
    for code, (found, text) in findings.items():
        if found:
            names = ", ".join(point.point for point in found)
            yield Finding(code, text.format(f" at point {names}" if names else ""))
    seen = max(sample.months for point in points for sample in _used(point.samples))
    reach = max(result.interval_months, result.longest_interval_months or 0)
    if reach > FURTHEST_EXTRAPOLATION * seen:
        text = f"{reach:.4g} months is over twice the longest interval in the history, {seen:.3g}."
        yield Finding("far-extrapolation", text)
