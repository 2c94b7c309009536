"""Sorts a proving's runs by their flow rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import mean
from typing import TypeVar

from provebox.errors import located
from provebox.kinds.prove.evaluation.acceptance import Stop
from provebox.kinds.prove.evaluation.progress import Progress, assess
from provebox.kinds.prove.evaluation.run_results import run_result, units_of
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import MOST_RATES, SAME_FLOW

Value = TypeVar("Value")

_SMALLEST_STEP = Fraction("0.04")


@dataclass(frozen=True)
class Rate:
    """`flow` is the job's, or else the runs' mean. `runs` are indexes."""

    flow: float
    runs: tuple[int, ...]


def same_flows(flows: Sequence[float]) -> list[list[int]]:
    """The indexes of the flows, parted wherever the next higher one is more than 10 % away.

    Smaller steps part a group that would otherwise span more than that.
    """

    def parted(indexes: Sequence[int], step: Fraction) -> list[list[int]]:
        groups: list[list[int]] = []
        for index in indexes:
            if groups and flows[index] <= flows[groups[-1][-1]] * (1 + step):
                groups[-1].append(index)
            else:
                groups.append([index])
        return groups

    found = []
    for group in parted(sorted(range(len(flows)), key=flows.__getitem__), SAME_FLOW):
        is_wide = flows[group[-1]] > flows[group[0]] * (1 + SAME_FLOW)
        found += parted(group, _SMALLEST_STEP) if is_wide else [group]
    return sorted(map(sorted, found))


def carried_down(values: Sequence[Value | None]) -> list[Value | None]:
    """A run with no flow belongs with the one before it, as under a merged cell."""
    filled = [next((value for value in values if value is not None), None)]
    for value in values:
        filled.append(filled[-1] if value is None else value)
    return filled[1:]


def rates_of(job: ProvingJob, runs: Sequence[Run], *, finds: bool) -> tuple[list[Rate], str]:
    """In the order of the work, with their unit. There are none unless there are several.

    They are the job's; or where it states none and one `finds` them, those that the runs show.
    """
    stated = job.acceptance.flow_rates
    paced = any(run.flow_rate or run.pass_time_s or run.bare_flow for run in runs)
    if not (stated or (paced and finds)):
        return [], ""
    progress = assess(job, runs)
    units = units_of(job, progress.unit, runs)
    flows = [
        run_result(job, units, run, factors, used=False).flow_rate
        for run, factors in zip(runs, progress.factors, strict=True)
    ]
    if stated:
        with located("acceptance.flow_rates"):
            wanted = [float(rate.to(units.flow)) for rate in stated]
        return _as_stated(wanted, runs, flows), units.flow.symbol
    if not any(flows):
        return _as_found(job, runs, [float(run.bare_flow or 0) for run in runs]), ""
    return _as_found(job, runs, flows), units.flow.symbol


def _nearest(rates: Sequence[float], flow: float) -> int:
    return min(range(len(rates)), key=lambda n: max(rates[n] / flow, flow / rates[n]))


def _as_stated(
    wanted: Sequence[float], runs: Sequence[Run], flows: Sequence[float | None]
) -> list[Rate]:
    places = carried_down(
        [
            _nearest(wanted, flow) if run.rate is None and flow else run.rate
            for run, flow in zip(runs, flows, strict=True)
        ]
    )
    return [
        Rate(flow, tuple(index for index, place in enumerate(places) if (place or 0) == n))
        for n, flow in enumerate(wanted)
    ]


def _as_found(job: ProvingJob, runs: Sequence[Run], flows: Sequence[float | None]) -> list[Rate]:
    """A stray run at another flow makes no curve: two rates must each have the rule's runs."""
    flows = carried_down([flow or None for flow in flows])
    counted = [flow for run, flow in zip(runs, flows, strict=True) if flow and not run.left_out]
    groups = same_flows(counted)
    if sum(len(group) >= job.rule.runs for group in groups) < 2 or len(groups) > MOST_RATES:
        return []
    own = {counted[index]: n for n, group in enumerate(groups) for index in group}
    means = [mean(counted[index] for index in group) for group in groups]
    places = [own.get(flow, _nearest(means, flow)) if flow else None for flow in flows]
    return [
        Rate(flow, tuple(index for index, place in enumerate(places) if place == n))
        for n, flow in enumerate(means)
    ]


@dataclass(frozen=True)
class Stage:
    """Where live work stands: at one `rate` of the job's, or with None at its only one."""

    rate: int | None
    indexes: tuple[int, ...]  # of that rate's runs
    progress: Progress
    stop: Stop | None  # of the whole proving


def stages_of(job: ProvingJob, runs: Sequence[Run]) -> list[Stage]:
    """One for each rate. Live runs say which they were taken for."""
    stages = []
    for rate in [*range(len(job.acceptance.flow_rates))] or [None]:
        indexes = tuple(n for n, run in enumerate(runs) if run.rate == rate)
        progress = assess(job, [runs[n] for n in indexes])
        stages.append(Stage(rate, indexes, progress, progress.stop))
    return stages


def present_stage(stages: Sequence[Stage]) -> Stage:
    """The first rate that needs runs; once none does, the last, where the flow still is."""
    stops = (stage.stop for stage in stages if stage.stop != "success")
    return next(
        (stage for stage in stages if stage.stop is None),
        replace(stages[-1], stop=next(stops, "success")),
    )
