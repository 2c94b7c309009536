"""What a person watching a live proving is shown: the line, and the runs against the rule."""

from collections.abc import Sequence
from dataclasses import dataclass

from provebox.document import Plot
from provebox.kinds.prove.evaluation.acceptance import Stop, can_succeed, range_limit
from provebox.kinds.prove.evaluation.progress import Progress, assess
from provebox.kinds.prove.evaluation.rates import present_stage, stages_of
from provebox.kinds.prove.evaluation.run_results import run_result, units_of
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.evaluation.scatter import random_uncertainty
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.passes import Pass
from provebox.kinds.prove.live.plots import bounce_plot, flow_plot, period_plot
from provebox.kinds.prove.result import RunResult
from provebox.results import Finding
from provebox.rounding import fixed

_OVER = {
    "success": "the rule is met",
    "max-runs": "no runs are left",
    "impossible": "the runs that are left cannot meet the rule",
}


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The runs so far against the rule. `used` marks those that come nearest to it."""

    runs: tuple[RunResult, ...]
    passes: int
    temperature_unit: str
    pressure_unit: str
    repeatability_pct: float | None
    limit_pct: float | None
    summary: str
    runs_needed: int
    runs_left: int
    rate: int | None  # which of the job's flow rates the next run is for
    needed: str
    stop: Stop | None
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class Shown:
    name: str
    value: float | None
    unit: str
    source: str
    fault: str | None = None


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    state: str
    activity: str
    elapsed_s: float  # by the box's clock
    frequency_hz: float | None
    flow_rate: float | None  # as the meter indicates it
    flow_unit: str
    conditions: tuple[Shown, ...]
    notices: tuple[Finding, ...]
    standing: Standing


def standing_of(job: ProvingJob, runs: Sequence[Run], passes: Sequence[Pass] = ()) -> Standing:
    rule = job.rule
    stages = stages_of(job, runs)
    stage = present_stage(stages)
    progress = stage.progress
    whole = progress if len(stage.indexes) == len(runs) else assess(job, runs)
    units = units_of(job, progress.unit, runs)
    limit = range_limit(rule, len(progress.selected))
    limit_pct = None if limit is None else float(100 * limit)
    left = rule.max_runs - len(stage.indexes)
    more = range(1, left + 1)
    least = 0 if progress.stop else next(n for n in more if can_succeed(rule, progress.judged, n))
    used = {each.indexes[n] for each in stages for n in each.progress.selection.runs}
    at = "" if stage.rate is None else f" at {job.acceptance.flow_rates[stage.rate]}"
    plots = []
    for last in passes[-1:]:
        plots = period_plot(last.number, last.timed) + flow_plot(last.number, last.diagnostics)
        plots += bounce_plot([(each.number, each.diagnostics) for each in passes])
    return Standing(
        runs=tuple(
            run_result(job, units, run, factors, used=index in used)
            for index, (run, factors) in enumerate(zip(runs, whole.factors, strict=True))
        ),
        passes=len(passes),
        temperature_unit=units.temperature,
        pressure_unit=units.pressure,
        repeatability_pct=progress.repeatability_pct,
        limit_pct=limit_pct,
        summary=_summary(job, progress, limit_pct),
        runs_needed=least,
        runs_left=left,
        rate=stage.rate,
        needed=_OVER[stage.stop] if stage.stop else f"{least} more needed{at}",
        stop=stage.stop,
        plots=tuple(plots),
    )


def _summary(job: ProvingJob, progress: Progress, limit_pct: float | None) -> str:
    if progress.repeatability_pct is None:
        return ""
    if limit_pct is not None:
        return f"repeatability {fixed(progress.repeatability_pct, 3)} % (limit {limit_pct:g} %)"
    achieved_pct, aim_pct = 100 * random_uncertainty(progress.selected), 100 * job.rule.limit
    return f"random uncertainty {fixed(achieved_pct, 3)} % (limit {float(aim_pct):g} %)"
