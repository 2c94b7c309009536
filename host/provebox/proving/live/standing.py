"""How the runs so far stand against the rule, and what is still needed."""

from provebox.proving.acceptance import can_succeed, range_limit
from provebox.proving.job.proving_job import ProvingJob
from provebox.proving.live.grouping import Grouping
from provebox.proving.live.plots import bounce_plot, flow_plot, period_plot
from provebox.proving.live.snapshot import Standing
from provebox.proving.progress import Progress, assess
from provebox.proving.run_results import run_result, units_of
from provebox.proving.scatter import random_uncertainty
from provebox.rounding import fixed

_OVER = {
    "success": "the rule is met",
    "max-runs": "no runs are left",
    "impossible": "the runs that are left cannot meet the rule",
}


def standing_of(job: ProvingJob, grouping: Grouping) -> Standing:
    runs, rule = grouping.data, job.rule
    progress = assess(job, runs)
    units = units_of(job, progress.unit, runs)
    limit = range_limit(rule, len(progress.selected))
    limit_pct = None if limit is None else float(100 * limit)
    more = range(1, rule.max_runs - len(runs) + 1)
    least = 0 if progress.stop else next(n for n in more if can_succeed(rule, progress.judged, n))
    plots = []
    for last in grouping.passes[-1:]:
        plots = period_plot(last.number, last.timed) + flow_plot(last.number, last.diagnostics)
        plots += bounce_plot([(each.number, each.diagnostics) for each in grouping.passes])
    return Standing(
        runs=tuple(
            run_result(job, units, run, factors, used=index in progress.selection.runs)
            for index, (run, factors) in enumerate(zip(runs, progress.factors, strict=True))
        ),
        passes=len(grouping.passes),
        temperature_unit=units.temperature,
        pressure_unit=units.pressure,
        repeatability_pct=progress.repeatability_pct,
        limit_pct=limit_pct,
        summary=_summary(job, progress, limit_pct),
        runs_needed=least,
        needed=_OVER[progress.stop] if progress.stop else f"{least} more needed",
        stop=progress.stop,
        plots=tuple(plots),
    )


def _summary(job: ProvingJob, progress: Progress, limit_pct: float | None) -> str:
    if progress.repeatability_pct is None:
        return ""
    if limit_pct is not None:
        return f"repeatability {fixed(progress.repeatability_pct, 3)} % (limit {limit_pct:g} %)"
    achieved_pct, aim_pct = 100 * random_uncertainty(progress.selected), 100 * job.rule.limit
    return f"random uncertainty {fixed(achieved_pct, 3)} % (limit {float(aim_pct):g} %)"
