"""From fills to a base volume, its verdict and its budget."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import mean, median

from provebox.errors import located
from provebox.evidence import Evidence
from provebox.kinds.prove.evaluation.arithmetic import Perturbed
from provebox.kinds.prove.evaluation.scatter import spread
from provebox.kinds.waterdraw.evaluation.budget import volume_uncertainty
from provebox.kinds.waterdraw.evaluation.causes import likely_cause
from provebox.kinds.waterdraw.evaluation.fills import Draw, Fill
from provebox.kinds.waterdraw.evaluation.history import with_history
from provebox.kinds.waterdraw.evaluation.volume import DrawChain
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob
from provebox.kinds.waterdraw.result import DrawResult, FillResult, WaterDraw
from provebox.liquids.tables import unchecked
from provebox.quantities import Unit
from provebox.results import Finding, as_likely
from provebox.rounding import exact, fixed, significant, with_uncertainty, within

_PARTS = {"volume": "runs", "forward": "forward passes", "reverse": "reverse passes"}


def judge_draws(job: WaterDrawJob, draws: Sequence[Draw]) -> WaterDraw:
    """It is quick: there is no budget and no history in it."""
    chain = DrawChain(job, Perturbed({}))
    rates = [fill.flow_rate for draw in draws for fill in draw.fills if fill.flow_rate]
    flow_unit = rates[0].unit if rates else None
    runs = [_run_result(job, chain, draw, flow_unit) for draw in draws]
    stretches = [_best_stretch(job, part) for part in _unbroken(draws, runs)]
    chosen = max(stretches, key=lambda stretch: (not _reasons(job, stretch), len(stretch)))
    spreads = _spreads(chosen)
    reasons = _reasons(job, chosen)
    repeats = not reasons or reasons[0].code == "flow-change"
    used = {run.run for run in chosen} if repeats else set()
    change = flow_change(chosen)
    counted = [run for run in runs if not run.set_aside]
    is_wide = any(reason.code == "repeatability" for reason in reasons)
    cause = likely_cause(counted, draws) if is_wide else None
    said = [as_likely(cause)] if cause else []
    return WaterDraw(
        verdict="pass"
        if not reasons
        else "fail"
        if "repeatability" in reasons[0].code
        else "invalid",
        reasons=reasons,
        warnings=(*said, *_warnings(job, draws, chosen)),
        likely_cause=cause,
        base_volume=mean(run.volume for run in chosen if run.volume) if used else None,
        method="gravimetric" if job.weighing else "volumetric",
        volume_unit=job.unit.symbol,
        flow_unit=flow_unit.symbol if flow_unit else None,
        repeatability_pct=_percent(spreads.get("volume")),
        forward_repeatability_pct=_percent(spreads.get("forward")),
        reverse_repeatability_pct=_percent(spreads.get("reverse")),
        flow_change_pct=_percent(change),
        runs=tuple(replace(run, used=run.run in used) for run in runs),
    )


def evaluate_draws(job: WaterDrawJob, draws: Sequence[Draw], evidence: Evidence) -> WaterDraw:
    result = judge_draws(job, draws)
    used = {run.run for run in result.runs if run.used}
    if not used:
        return result
    uncertainty, unused = volume_uncertainty(
        job, [d for d in draws if d.label in used], evidence.trials
    )
    result = replace(
        result,
        uncertainty=uncertainty,
        warnings=(*result.warnings, *unused),
    )
    result = with_history(job, result, evidence)
    return replace(result, for_proving=_for_proving(job, result, evidence))


def _unbroken(draws: Sequence[Draw], runs: Sequence[DrawResult]) -> list[list[DrawResult]]:
    """The runs that count, parted wherever a run is missing from the table."""
    parts: list[list[DrawResult]] = [[]]
    for draw, run in zip(draws, runs, strict=True):
        parts += [[]] * bool(draw.missing_before)
        parts[-1] += [run] * (not run.set_aside)
    return parts


def _percent(share: Fraction | None) -> float | None:
    return None if share is None else float(100 * share)


def _run_result(job: WaterDrawJob, chain: DrawChain, draw: Draw, flow: Unit | None) -> DrawResult:
    if not draw.fills:
        return DrawResult(run=draw.label, set_aside=draw.set_aside)
    with located(f"run {draw.label}, flow rate"):
        rates = [fill.flow_rate.to(flow) for fill in draw.fills if fill.flow_rate and flow]
    delays_s = [delay_s for each in draw.switchings for delay_s in each.delays_s or ()]
    both_ways = job.prover.type == "bidirectional" and draw.fills[0].direction
    return DrawResult(
        run=draw.label,
        set_aside=draw.set_aside,
        volume=chain.run_volume(draw),
        forward=chain.run_volume(draw, "forward") if both_ways else None,
        reverse=chain.run_volume(draw, "reverse") if both_ways else None,
        flow_rate=float(mean(rates)) if rates else None,
        prover_scale_reading=float(draw.neck.to(job.unit)) if draw.neck else None,
        pass_times_s=tuple(float(each.seconds) for each in draw.switchings) or None,
        output_delays_ns=tuple(float(10**9 * delay_s) for delay_s in delays_s) or None,
        fills=tuple(_fill_result(chain, fill) for fill in draw.fills),
    )


def _fill_result(chain: DrawChain, fill: Fill) -> FillResult:
    worked, name = chain.fill(fill), fill.into.name if isinstance(fill.into, Measure) else None
    return FillResult(
        direction=fill.direction,
        measure=name,
        readings={reading: str(value) for reading, value in fill.readings.items()},
        drawn=worked.drawn,
        ctdw=worked.water if name else None,
        ctstm=worked.ctstm if name else None,
        cbw=None if name else worked.water,
        ctsp=float(worked.ctsp),
        cpsp=float(worked.cpsp),
        cplp=worked.cplp,
        volume=worked.volume,
    )


def _spreads(runs: Sequence[DrawResult]) -> dict[str, Fraction]:
    """Of the whole runs, and of each direction where there are two."""
    parts = {part: [getattr(run, part) for run in runs] for part in _PARTS}
    return {
        part: spread([Fraction(min(volumes)), Fraction(max(volumes))])
        for part, volumes in parts.items()
        if len(volumes) > 1 and all(volumes)
    }


def _repeat(job: WaterDrawJob, share: Fraction) -> bool:
    # A ratio near 1 keeps a float's noise below the digits that `within` trusts.
    return within(float(1 + share), 1 + job.acceptance.repeatability.si)


def flow_change(runs: Sequence[DrawResult]) -> Fraction | None:
    """The most that a run's rate differs from the first or from the usual; None if not known."""
    rates = [exact(run.flow_rate) for run in runs if run.flow_rate]
    if len(rates) < max(len(runs), 2):
        return None
    ends, usuals = (min(rates), max(rates)), (rates[0], median(rates))
    return max(abs(rate / usual - 1) for rate in ends for usual in usuals)


def _reasons(job: WaterDrawJob, runs: Sequence[DrawResult]) -> tuple[Finding, ...]:
    rule = job.acceptance
    if len(runs) < rule.runs:
        message = f"A water draw needs {rule.runs} consecutive runs, and there are {len(runs)}."
        return (Finding("too-few-runs", message),)
    wide = tuple(
        Finding(
            "repeatability",
            f"The {_PARTS[part]} ({', '.join(run.run for run in runs)}) span "
            f"{fixed(100 * share, 4)} %, and {rule.repeatability} is allowed.",
        )
        for part, share in _spreads(runs).items()
        if not _repeat(job, share)
    )
    change = flow_change(runs)
    if wide or change is None or change >= rule.flow_change.si:
        return wide
    message = (
        f"The flow rate changes by {fixed(100 * change, 1)} % among the runs that repeat; "
        f"one must differ by {rule.flow_change}, so that a leak would show."
    )
    return (Finding("flow-change", message),)


def _best_stretch(job: WaterDrawJob, runs: Sequence[DrawResult]) -> Sequence[DrawResult]:
    """The longest run of consecutive draws that passes; failing that, the nearest to it."""
    least, repeating, end = job.acceptance.runs, [], 0
    shortest = [runs[start : start + least] for start in range(len(runs) - least + 1)]
    for start in range(len(shortest)):
        end = max(end, start + least - 1)  # a part of a stretch that repeats does so too
        while end < len(runs) and all(
            _repeat(job, share) for share in _spreads(runs[start : end + 1]).values()
        ):
            end += 1
        if end - start >= least:
            repeating.append(runs[start:end])
    if repeating:
        repeating.sort(key=len, reverse=True)
        return next((stretch for stretch in repeating if not _reasons(job, stretch)), repeating[0])
    return min(shortest, key=lambda stretch: max(_spreads(stretch).values()), default=runs)


def _warnings(
    job: WaterDrawJob, draws: Sequence[Draw], chosen: Sequence[DrawResult]
) -> tuple[Finding, ...]:
    found = []
    if len(chosen) > 1 and flow_change(chosen) is None:
        message = (
            "Not every run has a flow rate, so the change of rate that shows a leak is unproven."
        )
        found.append(Finding("flow-change", message))
    if job.prover.type == "bidirectional" and chosen and chosen[0].forward is None:
        message = "With no direction column, each run is taken as a whole round trip."
        found.append(Finding("no-direction", message))
    if aside := [draw.label for draw in draws if draw.set_aside and not draw.is_void]:
        found.append(Finding("runs-set-aside", f"Set aside by hand: run {', '.join(aside)}."))
    if job.weighing:
        found.append(unchecked("The gravimetric water draw (API MPMS 4.9.4)"))
    return tuple(found)


def _for_proving(job: WaterDrawJob, result: WaterDraw, evidence: Evidence) -> str | None:
    if result.reasons or result.base_volume is None or result.uncertainty is None:
        return None
    unit, dof = result.volume_unit, result.uncertainty.dof
    freedom = f", dof = {int(dof)}" if dof and dof < 1e6 else ""
    standard = significant(result.uncertainty.standard, 3)
    volume = with_uncertainty(result.base_volume, result.uncertainty.expanded)[0]
    warning = "# Simulated: no real prover has this volume.\n" * evidence.simulated
    return (
        f'{warning}base_temperature = "{job.base_temperature}"\n'
        f'[prover]\n{job.prover.side or "base"}_volume = "{volume} {unit}"\n'
        f"certificate_date = {evidence.day(job).isoformat()}\n"
        f'[uncertainty]\nbase_volume = {{ standard = "{standard} {unit}"{freedom} }}\n'
    )
