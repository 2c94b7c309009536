"""A guided water draw's steps, for the engine to take."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace

from provebox.device import Aborted, Plan, Run
from provebox.device.errors import ending_of
from provebox.document import Document, figure
from provebox.errors import DeviceError, InputError
from provebox.evidence import Json
from provebox.instruments.lines import InstrumentFault
from provebox.kinds.prove.job.conditions import Source
from provebox.kinds.prove.live.sheet import Sheet, SheetStep
from provebox.kinds.waterdraw.document import runs_rows
from provebox.kinds.waterdraw.evaluation.fills import check_conditions
from provebox.kinds.waterdraw.evaluation.main import judge_draws
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.kinds.waterdraw.live import steps as sequence
from provebox.kinds.waterdraw.live.doubts import doubts_of_entry, misfit
from provebox.kinds.waterdraw.live.draws import draws_of, flow_advice, leak_test_of, with_sheet
from provebox.kinds.waterdraw.live.steps import LEAK_END, LEAK_START, LEAK_STEPS, Layout
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.results import Finding
from provebox.rounding import fixed
from provebox.workflows.guided.engine import BrokenOff
from provebox.workflows.guided.sheet import SheetWork
from provebox_firmware import protocol

_NEARLY_FULL = 0.95


class GuidedDraw(SheetWork[WaterDrawJob]):
    """Any fault while the water flows shuts the valve, and voids that run."""

    _leg: tuple[Run, SheetStep] | None = None  # what the box is timing, and the step that it ends
    _judged: tuple[int, WaterDraw] | None = None

    @property
    def wired(self) -> Mapping[str, Source]:
        return self.job.conditions.wired

    @property
    def needs_box(self) -> bool:
        return bool(self.wired) or self.job.live.switched_by == "box"

    @property
    def is_under_way(self) -> bool:
        return self._leg is not None

    @property
    def may_add_run(self) -> bool:
        return self.sheet.count < self.job.live.max_runs

    @property
    def balance_baud(self) -> int:
        return self.job.weighing.baud if self.job.weighing else super().balance_baud

    def so_far(self) -> WaterDraw:
        """It is worked out afresh only after an entry that can end a run, or change one."""
        changes = sum(
            entry["entry"] in ("void", "aside")
            or "corrects" in entry
            or "/fill/" in entry.get("step", "")
            for entry in self.entries
        )
        if self._judged is None or self._judged[0] != changes:
            self._judged = changes, judge_draws(self.job, draws_of(self.job, self.sheet))
        return self._judged[1]

    def standing(self) -> Document:
        result, limit = self.so_far(), self.job.acceptance.repeatability
        shown = with_sheet(self.job, self.sheet, result)
        headline = []
        if result.repeatability_pct is not None:
            spread = figure(result.repeatability_pct, 4)
            headline.append(("Repeatability", f"{spread} % (limit {limit})"))
        is_over = self.step.action == "judge"
        counting = tuple(replace(run, used=not run.set_aside) for run in result.runs)
        rows = runs_rows(result if is_over else replace(result, runs=counting))
        hints = {"leak", result.likely_cause and result.likely_cause.code}
        return Document(
            "",
            tuple(headline),
            (rows,) if result.runs else (),
            result.verdict if is_over else None,
            tuple(each for each in result.reasons if is_over or each.code != "too-few-runs"),
            tuple(w for w in shown.warnings if w.code in hints),
        )

    def look(self) -> None:
        if self._leg is None:
            super().look()
            return
        run, step = self._leg
        with self._voiding(step):
            self._mind_the_vessel(run)
            drawn = run.drawn()
        if drawn:
            self._leg = None
            self._add("timed", step=step.key, **drawn)

    def skip(self, reason: str = "") -> None:
        super().skip(reason)
        for key in LEAK_STEPS[1:]:
            self._add("done", step=key, note="", seconds=0)

    def _can_skip(self, step: SheetStep) -> bool:
        """A leak test that has failed must be passed."""
        return step.key == LEAK_START and LEAK_END not in self.sheet.read

    def _prepare(self) -> None:
        job, self.atmosphere = self.job, self.job.atmosphere
        can = self.box.identity.capabilities if self.has_box else frozenset()
        wants_valve = job.live.switched_by == "box"
        self.layout = Layout.of_job(
            job, timed="water-draw" in can, switched=wants_valve and "draw-valve" in can
        )
        if self.has_box and self.layout.valve and not self.layout.timed:
            message = (
                "This box's firmware neither times a draw nor works its valve until it is flashed."
            )
            self.notices.append(Finding("valve-not-switched", message))
        elif self.has_box and self.layout.valve and wants_valve and not self.layout.switched:
            message = "This board cannot switch the valve, so it only watches the detectors."
            self.notices.append(Finding("valve-not-switched", message))
        if self.balance and not job.weighing:
            raise InputError("a balance is given, but the job has test measures and no [weighing]")
        super()._prepare()

    def _layout(self) -> Json:
        return asdict(self.layout)

    def _begin(self) -> None:
        super()._begin()
        self.notices += misfit(self.job, self.layout)
        done = self.done
        for ends in self.steps:
            if ends.action == "watch" and ends.key not in done and _began_by(ends.key) in done:
                self._void(ends.run, Finding("interrupted", "the program ended during its pass"))

    def _plan(self) -> list[SheetStep]:
        job, layout, sheet, result = self.job, self.layout, self.sheet, self.so_far()
        count = sheet.count
        if len(result.runs) == count and count < job.live.max_runs:
            count += bool(result.reasons) or sheet.wanted > count
        advice = flow_advice(job, result)
        runs = (sequence.run_steps(job, layout, run, advice) for run in range(1, count + 1))
        return [*sequence.preparations(job, layout), *(step for steps in runs for step in steps)]

    def _doubts(self, step: SheetStep, sheet: Sheet) -> Iterator[str]:
        read = {name: each.value for name, each in sheet.values(step.key).items()}
        check_conditions(self.job, read)
        return doubts_of_entry(self.job, sheet, step.key)

    def _after(self, step: SheetStep) -> None:
        test = leak_test_of(self.job, self.sheet) if step.key in LEAK_STEPS else None
        if test and not test.passed:
            self._add("again", steps=LEAK_STEPS)
            message = (
                f"The pressure fell by {fixed(test.drop_pct, 0)} %. Find the leak, and test again."
            )
            self.notices.append(Finding("leak-test", message))
        for ends in self.steps if step.action == "confirm" else ():
            if ends.action == "watch" and _began_by(ends.key) == step.key:
                run = Run(self.box, self._leg_plan(ends), None, lambda seen: self._show(seen.loops))
                self._leg = run, ends
                with self._voiding(ends):
                    run.start()

    def _leg_plan(self, ends: SheetStep) -> Plan:
        live, is_approach = self.job.live, ends.key.endswith("approach")
        first, second = 1, live.detectors
        if "/reverse/" in ends.key:
            first, second = second, first
        return Plan(
            protocol.WATER_DRAW,
            detectors=live.detectors,
            detector_edge=live.detector_edge,
            debounce_s=float(live.debounce.si),
            loops=False,
            blank_s=0 if is_approach else float(live.least_time.si),
            launch_timeout_s=float(live.pass_timeout.si),
            pass_timeout_s=float(live.pass_timeout.si),
            from_line=first if live.valve == "diverter" else 0,
            to_line=first if is_approach else second,
            switch=self.layout.switched,
        )

    def _mind_the_vessel(self, run: Run) -> None:
        """A balance that falls silent stops nothing: its weights can be typed."""
        capacity = self.job.weighing.capacity if self.job.weighing else None
        try:
            weight = self.balance.glance() if self.balance else None
        except InstrumentFault as fault:
            self.gauges["Weight"] = "fault"
            if fault.code == "overload":
                raise Aborted("vessel-full") from None
            return
        if weight:
            self.gauges["Weight"] = str(weight.value)
            if capacity and weight.value.si >= _NEARLY_FULL * capacity.si:
                raise Aborted("vessel-full")

    @contextmanager
    def _voiding(self, step: SheetStep) -> Iterator[None]:
        try:
            yield
        except DeviceError as error:
            self._make_safe()
            why = ending_of(error)
            self._void(step.run, why)
            shut = "Shut the main valve: the box cannot."
            self.notices[-1] = replace(
                self.notices[-1], message=f"{self.notices[-1].message} {shut}"
            )
            if isinstance(error, Aborted):
                raise BrokenOff from None
            raise

    def _make_safe(self) -> None:
        leg, self._leg = self._leg, None
        if leg:
            with suppress(DeviceError), self.box.link.impatient():  # unheard, it stops by itself
                leg[0].stop()

    @contextmanager
    def _at_work(self) -> Iterator[None]:
        try:
            yield
        finally:
            if leg := self._leg:
                self._make_safe()
                if self.state != "dropped":
                    self._void(leg[1].run, ending_of(Aborted("stopped")))


def _began_by(key: str) -> str:
    """The step whose confirmation starts the leg that ends at this one."""
    place, _, name = key.rpartition("/")
    return f"{place}/{'ready' if name == 'approach' else 'start'}"
