"""Gathers passes into runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from provebox.errors import InputError
from provebox.kinds.prove.evaluation.progress import assess
from provebox.kinds.prove.evaluation.runs import Condition, Run, combine
from provebox.kinds.prove.job.conditions import ConditionName
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.entries import Log
from provebox.kinds.prove.live.instruments import Instruments
from provebox.kinds.prove.live.passes import Pass, read_pass
from provebox.kinds.prove.live.requirements import sources_of, typed_values
from provebox.results import Finding


@dataclass(frozen=True)
class LiveRun:
    data: Run
    passes: tuple[Pass, ...]
    fault: Finding | None


class Grouping:
    """`open` holds the passes of the run under way; `ignored`, a recording's return strokes."""

    def __init__(self, job: ProvingJob) -> None:
        self._job = job
        self.instruments: dict[str, Instruments[ConditionName]] = {}  # by the box's session
        self.passes: list[Pass] = []
        self.runs: list[LiveRun] = []
        self.open: list[Pass] = []
        self.ignored: list[Pass] = []
        self._rate = 0 if job.acceptance.flow_rates else None

    @property
    def data(self) -> list[Run]:
        return [run.data for run in self.runs]

    def follow(self, log: Log) -> None:
        """Take in what the log has gained since the last time."""
        for session, start in log.starts.items():
            if session not in self.instruments:
                self.open.clear()  # a run never spans a pause
                self.instruments[session] = Instruments(sources_of(self._job), start["setups"])
            for entry in log.passes[len(self.passes) :]:
                if entry["session"] == session:
                    self._rate = entry.get("rate", self._rate)  # one that the box kept has none
                    self._add(read_pass(self._job, self.instruments[session], entry), log)
        for n, run in enumerate(self.runs):
            if reason := log.set_aside.get(run.data.label):
                self.runs[n] = replace(run, data=replace(run.data, set_aside=reason))

    def _add(self, new: Pass, log: Log) -> None:
        prover = self._job.prover
        self.passes.append(new)
        if prover.type == "small-volume" and new.timed.direction == "reverse":
            self.ignored.append(new)
            return
        if self.open and prover.type == "bidirectional" and _same_way(self.open[0], new):
            message = "the leg in the other direction is missing; check both detectors"
            self._close(log, Finding("unpaired-leg", message))
        self.open.append(new)
        if len(self.open) == prover.passes_in_run:
            self._close(log)

    def _close(self, log: Log, fault: Finding | None = None) -> None:
        job, passes = self._job, tuple(self.open)
        self.open.clear()
        both_legs = job.prover.type == "bidirectional"
        data = combine([each.data for each in passes], add=both_legs, atmosphere=job.atmosphere)
        number = len(self.runs) + 1
        data = replace(data, label=str(number), rate=self._rate)
        if changed := log.typed_for(number):
            typed = {name: Condition(value) for name, value in typed_values(job, changed).items()}
            data = replace(data, conditions={**data.conditions, **typed})
        if fault:
            data = replace(data, pulses=None)  # half a round trip gives no factor
        fault = _first_fault(passes) or fault or _outside_tables(job, data)
        void = f"{fault.code}: {fault.message}" if fault else None
        self.runs.append(LiveRun(replace(data, void=void), passes, fault))


def _same_way(first: Pass, second: Pass) -> bool:
    """A recording with one detector line cannot tell, and its legs are paired in their order."""
    lines = {hit.line for each in (first, second) for hit in each.timed.bounce}
    return first.timed.direction == second.timed.direction and len(lines) > 1


def _first_fault(passes: Sequence[Pass]) -> Finding | None:
    for each in passes:
        if each.faults:
            fault = each.faults[0]
            where = f"in pass {each.number}, " if len(passes) > 1 else ""
            return Finding(fault.code, where + fault.message)
    return None


def _outside_tables(job: ProvingJob, data: Run) -> Finding | None:
    try:
        assess(job, [data])
    except InputError as error:
        return Finding("out-of-range", str(error).removeprefix(f"run {data.label}: "))
    return None
