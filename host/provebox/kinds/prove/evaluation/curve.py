"""A proving at one flow rate or at several, each of which is judged by itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from statistics import mean

from provebox.evidence import Evidence
from provebox.inputs.doubts import unused_key
from provebox.kinds.prove.evaluation.history import previous_of
from provebox.kinds.prove.evaluation.main import FACTOR_DECIMALS, evaluate_runs, verdict_of
from provebox.kinds.prove.evaluation.rates import Rate, rates_of
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import SAME_FLOW
from provebox.kinds.prove.result import CurvePoint, Proving
from provebox.quantities import Quantity, parse_unit
from provebox.results import Finding
from provebox.rounding import exact, fixed, round_decimals, significant, within

# 43 CFR 3174.11(c)(6): factors within this may be averaged, and neighbours interpolated.
_CLOSE_FACTORS = Fraction("0.0020")
# The previous factor and normal operation are each of one flow rate.
_OF_THE_MAIN_RATE = {
    *("factor-shift", "large-shift", "no-previous", "later-record", "history-damaged"),
    *("not-normal-operation", "same-readings", "implausible-record"),
}


def evaluate_proving(job: ProvingJob, runs: Sequence[Run], evidence: Evidence) -> Proving:
    rates, unit = rates_of(job, runs, finds=evidence.grid is not None)
    if not rates:
        result = evaluate_runs(job, runs, evidence)
        idle = [unused_key("acceptance.linearity", "the runs are at one flow rate")]
        return replace(result, warnings=(*result.warnings, *idle * bool(job.acceptance.linearity)))
    main = _main_rate(job, rates, unit, evidence)
    results = [
        evaluate_runs(
            job,
            [runs[index] for index in rate.runs],
            evidence if n == main else replace(evidence, trials=None),
        )
        for n, rate in enumerate(rates)
    ]
    results = [each if n == main else _without_history(each) for n, each in enumerate(results)]
    points = tuple(
        _point(job, rate, unit, result, is_main=n == main)
        for n, (rate, result) in enumerate(zip(rates, results, strict=True))
    )
    shown = {
        index: run
        for rate, result in zip(rates, results, strict=True)
        for index, run in zip(rate.runs, result.runs, strict=True)
    }
    places = [flow_text(point.flow_rate, unit) for point in points]
    result = replace(
        results[main],
        runs=tuple(shown[index] for index in range(len(runs))),
        flow_unit=unit,
        curve=points,
        reasons=_placed(places, [each.reasons for each in results], everywhere_once=False),
        warnings=(
            *_placed(places, [each.warnings for each in results], everywhere_once=True),
            *_off_target(job, rates, points, unit),
        ),
    )
    result = _with_linearity(job, result, points)
    return replace(result, verdict=verdict_of(result.reasons))


def flow_text(flow: float, unit: str) -> str:
    return f"{significant(flow, 4)} {unit}" if unit else f"a flow of {significant(flow, 4)}"


def _main_rate(job: ProvingJob, rates: Sequence[Rate], unit: str, evidence: Evidence) -> int:
    """The nearest to normal operation, or else to the last proving; failing both, the first."""
    last = previous_of(job, evidence).last
    known = [job.meter.normal_flow_rate]
    if last and last.summary.flow_rate and last.summary.flow_unit:
        known.append(Quantity.of(last.summary.flow_rate, last.summary.flow_unit))
    for flow in known:
        if flow and unit and flow.unit.converts_to(parse_unit(unit)):
            return min(range(len(rates)), key=lambda n: abs(rates[n].flow - flow.to(unit)))
    return 0


def _without_history(result: Proving) -> Proving:
    reasons = tuple(each for each in result.reasons if each.code not in _OF_THE_MAIN_RATE)
    warnings = tuple(each for each in result.warnings if each.code not in _OF_THE_MAIN_RATE)
    return replace(result, reasons=reasons, warnings=warnings, verdict=verdict_of(reasons))


def _placed(
    places: Sequence[str], findings: Sequence[Sequence[Finding]], *, everywhere_once: bool
) -> tuple[Finding, ...]:
    """Each says at which rate it was found, unless it is of the whole proving."""
    placed = []
    for place, own in zip(places, findings, strict=True):
        for each in own:
            is_general = each.code in _OF_THE_MAIN_RATE or all(each in f for f in findings)
            said = each.message if is_general and everywhere_once else f"At {place}: {each.message}"
            placed.append(Finding(each.code, said))
    return tuple(dict.fromkeys(placed))


def _point(job: ProvingJob, rate: Rate, unit: str, result: Proving, *, is_main: bool) -> CurvePoint:
    flow, k_factor, frequency_hz = result.flow_rate or rate.flow, job.meter.k_factor, None
    if unit and k_factor and result.mean_factor and result.flow_rate:
        measured = Quantity.of(flow, unit)
        if measured.unit.measures("mass flow") == job.is_mass:
            frequency_hz = float(measured.si * k_factor.si * (job.meter.applied_factor or 1))
            frequency_hz /= result.mean_factor
    return CurvePoint(
        flow_rate=flow,
        frequency_hz=frequency_hz,
        verdict=verdict_of(result.reasons),
        main=is_main,
        runs=tuple(run.run for run in result.runs),
        meter_factor=result.meter_factor,
        proved_k_factor=result.proved_k_factor,
        composite_factor=result.composite_factor,
        repeatability_pct=result.repeatability_pct,
        expanded_uncertainty=result.uncertainty.expanded if result.uncertainty else None,
        error=result.error,
    )


def _off_target(
    job: ProvingJob, rates: Sequence[Rate], points: Sequence[CurvePoint], unit: str
) -> Iterator[Finding]:
    for rate, point in zip(rates, points, strict=True):
        if job.acceptance.flow_rates and not within(point.flow_rate / rate.flow - 1, SAME_FLOW):
            wanted, found = flow_text(rate.flow, unit), flow_text(point.flow_rate, unit)
            yield Finding("flow-rate", f"The runs for {wanted} were made at {found}.")


def _with_linearity(job: ProvingJob, result: Proving, points: Sequence[CurvePoint]) -> Proving:
    """From the factors as they are reported, and only once every rate has one."""
    rising = sorted(points, key=lambda point: point.flow_rate)
    factors = [exact(point.meter_factor) for point in rising if point.meter_factor]
    if len(factors) < len(rising):
        return result
    low, high, limit = min(factors), max(factors), job.acceptance.linearity
    linearity, reasons, warnings = (high - low) / (high + low), [], []
    if limit and not within(linearity, limit.si):
        message = f"The linearity is ±{fixed(100 * linearity, 3)} %, and ±{limit} is allowed."
        reasons.append(Finding("linearity", message))
    for (slower, one), (faster, other) in pairwise(zip(rising, factors, strict=True)):
        if not within(other - one, _CLOSE_FACTORS):
            ends = (flow_text(point.flow_rate, result.flow_unit) for point in (slower, faster))
            message = (
                f"The factors at {' and '.join(ends)} differ by {fixed(abs(other - one), 4)}. "
                "43 CFR 3174.11(c)(6) allows no interpolation over more than 0.0020."
            )
            warnings.append(Finding("curve-step", message))
    average = round_decimals(mean(factors), FACTOR_DECIMALS)
    return replace(
        result,
        linearity_pct=float(100 * linearity),
        curve_average=float(average) if within(high - low, _CLOSE_FACTORS) else None,
        reasons=(*result.reasons, *reasons),
        warnings=(*result.warnings, *warnings),
    )
