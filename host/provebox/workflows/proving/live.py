"""A proving with a box, from the first launch to the filed record. It has no user interface."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from provebox.device import Aborted, Box, RawPass, Run, Status
from provebox.errors import DeviceError, located
from provebox.evidence import Evidence
from provebox.kinds import Outcome, job_of
from provebox.kinds.prove.evaluation.run_results import flow_unit
from provebox.kinds.prove.evaluation.scatter import random_uncertainty
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live import entries
from provebox.kinds.prove.live.grouping import Grouping
from provebox.kinds.prove.live.instruments import Instruments
from provebox.kinds.prove.live.passes import read_pass
from provebox.kinds.prove.live.requirements import check_live
from provebox.kinds.prove.live.standing import Snapshot, standing_of
from provebox.results import Finding
from provebox.workflows.connect import EMULATED, VIRTUAL, open_box
from provebox.workflows.drafts import Draft
from provebox.workflows.evaluation import with_history
from provebox.workflows.loops import input_setup
from provebox.workflows.proving.endings import ending_of
from provebox.workflows.proving.leftovers import collect_leftovers, unfinished_notice
from provebox.workflows.proving.plan import plan_for
from provebox.workflows.proving.watch import LineWatch
from provebox_firmware import protocol

if TYPE_CHECKING:
    from provebox_hil.generator.scenario import Scenario
    from provebox_hil.signal import Signal

_FETCH_LATER = (
    "the box may still hold a pass, so this proving is kept unfinished. The next 'provebox prove' "
    "or 'provebox device recover' on that box fetches it"
)


def check_job(evidence: Evidence) -> ProvingJob:
    """The job, if it can be proved live."""
    job = job_of(evidence)
    assert isinstance(job, ProvingJob)
    with located(evidence.job_name):
        check_live(job)
        plan_for(job)
    return job


@contextmanager
def open_for(
    evidence: Evidence,
    port: str | None,
    signal: "Path | Signal | None" = None,
    scenario: "Path | Scenario | None" = None,
    wires: Mapping[str, str] | None = None,
) -> Iterator[Box]:
    """As `open_box`; but a simulated box with nothing to play gets a line that fits the job."""
    job = check_job(evidence)
    if port not in (VIRTUAL, EMULATED) or signal or scenario:
        with open_box(port, signal, scenario, wires) as box:
            yield box
        return
    from provebox.workflows.proving.model import model_of

    history = with_history(replace(evidence, simulated=True)).history
    with located(evidence.job_name):
        model = model_of(job, history)
    with open_box(port, scenario=model.scenario, wires=wires) as box:
        model.connect(box)
        yield box


def prove_live(
    box: Box,
    evidence: Evidence,
    *,
    save: bool = True,
    on_progress: Callable[[Snapshot], None] | None = None,
    stop: Event | None = None,
) -> Outcome:
    """Run until the rule is met, or cannot be. An abort still gives the outcome so far.

    `stop` may be set from any thread; in the main thread, Ctrl-C does the same.
    """
    return _Proving(box, evidence, save, on_progress, stop or Event()).run()


class _Proving:
    def __init__(
        self,
        box: Box,
        evidence: Evidence,
        save: bool,
        on_progress: Callable[[Snapshot], None] | None,
        stop: Event,
    ) -> None:
        self._box, self._on_progress, self._stop = box, on_progress, stop
        self._job = job = check_job(evidence)
        self._plan = plan_for(job)
        box.check(self._plan)
        inputs = box.identify().analog["inputs"] if self._plan.loops else ()
        self._setups = {name: input_setup(box, name) for name in inputs}
        with located(evidence.job_name):
            self._instruments = Instruments(job, self._setups)
        if job.rule.test == "formula":
            random_uncertainty([job.rule.limit] * 2)  # a slow import: the box would hear nothing
        self._notices = list(self._instruments.cautions())
        if save:
            self._notices += collect_leftovers(box, stop.is_set)
        live = replace(evidence, box=box.identity.details, simulated=box.simulated is not None)
        self._draft = Draft.begin(live, save=save)
        self._saving = save
        self._watch = LineWatch(job, self._instruments)
        self._grouping = Grouping(job)
        self._standing = standing_of(job, self._grouping)
        self._status = box.status()
        self._began_s = self._status.uptime_s
        self._run: Run | None = None

    def run(self) -> Outcome:
        ending, box_is_clear = self._take_runs()
        if ending and self._standing.stop != "success":
            self._add(entries.end_entry(ending))
        unfinished = self._saving and not (box_is_clear or self._standing.stop)
        if unfinished:
            self._notices.append(unfinished_notice(self._draft, _FETCH_LATER))
        self._show("finished", ending.message if ending else self._standing.needed)
        return self._draft.compute() if unfinished else self._draft.finish()

    def _take_runs(self) -> tuple[Finding | None, bool]:
        """What cut the proving short, and whether the box has given up every pass."""
        try:
            with self._box.run(self._plan, self._may_launch, self._see, ctrl_c_stops=True) as run:
                recording = self._box.recording is not None
                start = entries.start_entry(
                    run.session, self._setups, run.warnings, recording=recording
                )
                self._add(start)
                self._notices += run.warnings
                self._run = run
                self._take_passes(run)
        except (DeviceError, KeyboardInterrupt) as error:
            if self._run is None:
                raise
            ending, refusal = ending_of(error), self._watch.refusal
            ours = refusal and refusal.code == ending.code
            return refusal if ours else ending, isinstance(error, Aborted)
        if not self._standing.stop:
            return Finding(entries.RECORDING_ENDED, "the recording ended"), True
        if self._status.reason:  # the last pass was the one that made the box give up
            return ending_of(Aborted(self._status.reason, self._status.detail)), True
        return None, True

    def _take_passes(self, run: Run) -> None:
        for raw in run:
            self._keep(raw)
            if self._standing.stop:
                return

    def _keep(self, raw: RawPass) -> None:
        entry = entries.pass_entry(raw.to_json())
        new = read_pass(self._job, self._instruments, entry)
        self._add(entry)
        self._grouping.add(new)
        self._standing = standing_of(self._job, self._grouping)
        self._show(self._status.state, f"pass {new.number} ended")

    def _add(self, entry: dict[str, object]) -> None:
        self._draft.add(entry)
        if error := self._draft.save_error:
            notice = Finding("not-saved", f"the runs are not being saved: {error}")
            self._notices += [notice] * (notice not in self._notices)

    def _see(self, status: Status) -> None:
        self._status = status
        self._watch.see(status)
        self._show(status.state, self._activity(status))
        if self._run and self._stop.is_set() and status.running:
            self._run.request_stop()

    def _may_launch(self, status: Status) -> bool:
        allowed = self._watch.allows_launch(status)
        if self._run and self._watch.refusal:
            self._run.stop(self._watch.refusal.code)
        return allowed

    def _activity(self, status: Status) -> str:
        in_run, grouping = self._job.prover.passes_in_run, self._grouping
        which = f", pass {len(grouping.open) + 1} of {in_run}" if in_run > 1 else ""
        waiting_for = self._watch.waiting_for if status.state == protocol.WAITING else ""
        doing = waiting_for or status.state.replace("-", " ")
        return f"run {len(grouping.runs) + 1}{which}: {doing}"

    def _show(self, state: str, activity: str) -> None:
        if self._on_progress is None:
            return
        k_factor, frequency_hz = self._job.meter.k_factor, self._status.frequency_hz
        assert k_factor
        unit = flow_unit(k_factor.unit.reciprocal())
        per_hertz = float(1 / k_factor.si / unit.size)
        self._on_progress(
            Snapshot(
                state=state,
                activity=activity,
                elapsed_s=max(0.0, self._status.uptime_s - self._began_s),
                frequency_hz=frequency_hz,
                flow_rate=None if frequency_hz is None else frequency_hz * per_hertz,
                flow_unit=unit.symbol,
                conditions=self._watch.conditions,
                notices=tuple(self._notices),
                standing=self._standing,
            )
        )
