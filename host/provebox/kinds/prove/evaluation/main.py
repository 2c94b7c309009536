"""From runs to a meter factor, its verdict and its budget."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from provebox.errors import located
from provebox.evidence import Evidence
from provebox.kinds.prove.evaluation.acceptance import range_limit
from provebox.kinds.prove.evaluation.cautions import cautions
from provebox.kinds.prove.evaluation.delivery import beyond_limit, meter_error
from provebox.kinds.prove.evaluation.factor import Chain, Factors
from provebox.kinds.prove.evaluation.factor_budget import (
    factor_uncertainty,
    instruments,
    mean_factor,
)
from provebox.kinds.prove.evaluation.history import (
    previous_of,
    with_history_findings,
    with_previous,
)
from provebox.kinds.prove.evaluation.plausibility import (
    IMPLAUSIBLE,
    contradictions,
    implausible_factor,
)
from provebox.kinds.prove.evaluation.progress import Progress, assess
from provebox.kinds.prove.evaluation.run_results import Units, run_result, units_of
from provebox.kinds.prove.evaluation.runs import Run, combine
from provebox.kinds.prove.evaluation.scatter import random_uncertainty
from provebox.kinds.prove.evaluation.unused import unused_of_proving
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import Rule
from provebox.kinds.prove.job.vessel import FILLED_TYPES
from provebox.kinds.prove.result import Proving
from provebox.liquids.liquid import line_psig
from provebox.liquids.tables import in_units_of
from provebox.previous import DAMAGED
from provebox.quantities import Quantity
from provebox.results import Finding, Verdict
from provebox.rounding import exact, fixed, round_decimals, round_significant, within

FACTOR_DECIMALS = 4

# These say that the proving does not count, and nothing against the meter.
_NOT_JUDGED = {"too-few-runs", IMPLAUSIBLE, DAMAGED}


def evaluate_runs(job: ProvingJob, runs: Sequence[Run], evidence: Evidence) -> Proving:
    progress = assess(job, runs)
    selection, liquid = progress.selection, progress.chain.liquid
    used = selection.runs if selection.met else ()
    units = units_of(job, progress.unit, runs)
    count = len(selection.runs)
    limit = range_limit(job.rule, count)
    result = Proving(
        warnings=progress.warnings,
        repeatability_pct=progress.repeatability_pct,
        repeatability_limit_pct=None if limit is None else float(100 * limit),
        random_uncertainty_pct=100 * random_uncertainty(progress.selected) if count > 1 else None,
        base_density_kg_m3=float(liquid.base_density) if liquid and liquid.has_density else None,
        volume_unit=units.amount.symbol,
        flow_unit=units.flow.symbol,
        temperature_unit=units.temperature,
        pressure_unit=units.pressure,
        runs=tuple(
            run_result(job, units, run, factors, used=index in used)
            for index, (run, factors) in enumerate(zip(runs, progress.factors, strict=True))
        ),
    )
    previous = previous_of(job, evidence)
    result = with_previous(job, result, previous)
    if used:
        result = _with_factor(
            job, result, progress, units, [runs[n] for n in used], evidence.trials
        )
    else:
        result = replace(result, reasons=(_why_no_factor(job.rule, result, progress),))
    if absurd := implausible_factor(job, result):  # then no other limit means anything
        result = replace(result, reasons=(absurd,))
    result = with_history_findings(job, result, previous)
    warnings = (
        *result.warnings,
        *cautions(job, runs, progress, result, evidence.day(job)),
        *contradictions(job, runs, progress, result),
        *unused_of_proving(job, runs),
    )
    return replace(
        result, verdict=verdict_of(result.reasons), warnings=tuple(dict.fromkeys(warnings))
    )


def verdict_of(reasons: Sequence[Finding]) -> Verdict:
    codes = {reason.code for reason in reasons}
    return "fail" if codes - _NOT_JUDGED else "invalid" if codes else "pass"


def _with_factor(
    job: ProvingJob,
    result: Proving,
    progress: Progress,
    units: Units,
    used: Sequence[Run],
    trials: int | None,
) -> Proving:
    chain = progress.chain
    average_run = replace(combine(used, atmosphere=job.atmosphere), label="mean", passes=())
    average = chain.factors(average_run)
    shown = run_result(job, units, average_run, average, used=True)
    unrounded = mean_factor(job, chain, used)
    factor = round_decimals(unrounded, FACTOR_DECIMALS)
    # Later figures come from the factor as it is reported, so a reader can retrace them.
    # Only a slip of units gives one that rounds to nothing.
    reported = factor or unrounded
    uncertainty, unused = factor_uncertainty(job, units.amount, used, trials)
    k_factor = job.meter.k_factor
    result = replace(
        result,
        meter_factor=float(factor),
        mean_factor=float(unrounded),
        meter_accuracy=float(round_decimals(1 / reported, FACTOR_DECIMALS)),
        proved_k_factor=float(round_significant(k_factor.value / reported, 5))
        if k_factor
        else None,
        flow_rate=shown.flow_rate,
        average=shown,
        shared_instruments=tuple(
            tuple(names) for names in instruments(job, average_run) if len(names) > 1
        ),
        uncertainty=uncertainty,
        warnings=(*result.warnings, *unused),
    )
    if result.previous_factor:
        previous = exact(result.previous_factor)
        shift = factor - previous
        result = replace(result, shift=float(shift), shift_pct=float(100 * abs(shift) / previous))
    basis = factor if job.rounding == "stepwise" else unrounded
    result = _with_liquid(job, result, chain, average, basis)
    reasons = _limits_broken(job.rule, result, factor)
    if job.prover.type not in FILLED_TYPES:
        return replace(result, reasons=reasons)
    error = meter_error(units.amount, [chain.factors(run) for run in used])
    return replace(result, error=error, reasons=(*reasons, *beyond_limit(job, error)))


def _with_liquid(
    job: ProvingJob, result: Proving, chain: Chain, average: Factors, factor: Fraction
) -> Proving:
    """The vapour pressure and the composite factor, at the meter's mean temperature."""
    if job.is_mass or chain.liquid is None:
        return result
    meter_f = average.conditions["meter_temperature"]
    if vapour_psia := chain.liquid.vapour_psia(meter_f):
        vapour = Quantity.of(vapour_psia, "psia").to("kPaa")
        result = replace(result, vapour_pressure_kPaa=float(vapour))
    if job.meter.normal_pressure is None:
        return result
    if job.acceptance.rule == "blm" and job.meter.type == "coriolis":
        message = "43 CFR 3174.11(c)(10) allows a Coriolis meter no composite factor."
        return replace(result, warnings=(*result.warnings, Finding("no-composite", message)))
    told = in_units_of(job.meter.normal_pressure, job.base_temperature, atmosphere=job.atmosphere)
    with located("meter.normal_pressure"), told:
        normal_psig = line_psig(job.meter.normal_pressure, job.atmosphere)
        findings = chain.liquid.check(meter_f, normal_psig)
    cpl = chain.cpl(meter_f, normal_psig)
    return replace(
        result,
        composite_factor=float(round_decimals(factor * cpl, FACTOR_DECIMALS)),
        normal_cpl=float(cpl),
        warnings=(*result.warnings, *findings),
    )


def _limits_broken(rule: Rule, result: Proving, factor: Fraction) -> tuple[Finding, ...]:
    reasons = []
    if rule.factor_range and not rule.factor_range[0] <= factor <= rule.factor_range[1]:
        low, high = (fixed(end, FACTOR_DECIMALS) for end in rule.factor_range)
        message = f"The factor, {fixed(factor, FACTOR_DECIMALS)}, is outside {low} to {high}."
        reasons.append(Finding("factor-limit", message))
    if rule.max_shift and result.shift is not None and not within(result.shift, rule.max_shift):
        message = (
            f"The factor has moved by {fixed(result.shift, 4, signed=True)} from "
            f"{result.previous_factor:.4f}, and {float(rule.max_shift):g} is allowed."
        )
        reasons.append(Finding("factor-shift", message))
    return tuple(reasons)


def _why_no_factor(rule: Rule, result: Proving, progress: Progress) -> Finding:
    count, spread, limit = len(progress.selected), result.repeatability_pct, rule.limit
    if rule.test == "formula":
        achieved, what = result.random_uncertainty_pct, "have a random uncertainty of"
    else:
        achieved, what, limit = spread, "span", range_limit(rule, count) or limit
    too_wide = achieved is not None and not within(achieved, 100 * limit)
    if achieved is None or not too_wide or (count < rule.runs and progress.stop is None):
        broken = len(progress.judged) >= rule.runs
        have = "a missing or set-aside run breaks the sequence" if broken else f"there are {count}"
        return Finding(
            "too-few-runs", f"The rule needs {rule.runs} run{'s' * (rule.runs > 1)}, and {have}."
        )
    labels = ", ".join(result.runs[index].run for index in progress.selection.runs)
    which = f"The nearest runs ({labels})" if count < len(progress.judged) else f"The {count} runs"
    decimals = next((n for n in range(3, 9) if round_decimals(achieved, n) > 100 * limit), 9)
    return Finding(
        "repeatability",
        f"{which} {what} {fixed(achieved, decimals)} %, and {float(100 * limit):g} % is allowed.",
    )
