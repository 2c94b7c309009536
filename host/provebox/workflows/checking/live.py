"""A live check, one step at a time, for the terminal and the console to drive."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

from provebox.device.box import Box
from provebox.errors import DeviceError, InputError
from provebox.evidence import Evidence, Json
from provebox.inputs.job import parse_job
from provebox.kinds import Outcome
from provebox.kinds.check.evaluation.conditions import leak_fault
from provebox.kinds.check.evaluation.head import head_correction
from provebox.kinds.check.evaluation.log import Log, correct
from provebox.kinds.check.evaluation.main import class_of, tolerances_of
from provebox.kinds.check.evaluation.procedure import is_off_nominal
from provebox.kinds.check.evaluation.stage import evaluate_stage
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.job.sections import Leak
from provebox.kinds.check.live import entries as stored
from provebox.kinds.check.live.rehearsal import rehearse
from provebox.kinds.check.live.steps import LEAK_TEST_S, Action, Step
from provebox.kinds.check.result import ReadingResult, Stage
from provebox.loops.reading import Reading, read
from provebox.loops.signals import worst_state
from provebox.quantities import Quantity, parse_quantity
from provebox.quantities.units import ONE
from provebox.results import Finding
from provebox.workflows.checking.virtual import VirtualTechnician
from provebox.workflows.drafts import Draft
from provebox.workflows.loops import input_setup, measure, wait_until_steady

_STEADY_SHARE = 0.2  # of the tolerance
_SCANS = 5


class NoReading(DeviceError):
    """The loop is open, or its current would not settle. The step is still to be done."""

    def __init__(self, message: str, *, unsteady: bool) -> None:
        super().__init__(message)
        self.unsteady = unsteady


class LiveCheck:
    """The stored entries are its whole state, so a new one on the same draft carries on."""

    def __init__(self, box: Box, draft: Draft, job: CheckJob, clock: Callable[[], float]) -> None:
        self.job = job
        self.resumed = bool(draft.evidence.entries)
        self._box, self._draft, self._clock = box, draft, clock
        self._limits = tolerances_of(job, draft.evidence)
        self._setup = input_setup(box, job.live.input)
        self.cautions: tuple[Finding, ...] = tuple(stored.box_cautions(self._setup))
        self.technician = None
        if box.rig is not None and box.recording is None:
            self.technician = VirtualTechnician(
                box, job, class_of(job, self._limits), self._entries
            )
        # Times count from the first session's start. A simulated wait is added, not waited.
        before_s = self._entries[-1]["elapsed_s"] if self.resumed else 0
        self._origin_s = clock() - max(before_s, time.time() - draft.evidence.started.timestamp())
        self._last_entry_s = clock()
        self._plan: list[Step] | None = None
        self._add(
            "session", version=stored.ENTRIES_VERSION, serial=box.identity.serial, setup=self._setup
        )

    @classmethod
    def open(
        cls,
        box: Box,
        evidence: Evidence,
        *,
        save: bool = True,
        resume: bool = True,
        clock: Callable[[], float] = time.monotonic,
    ) -> Self:
        """Carry on with this job's unfinished check, if there is one; otherwise begin.

        One that is not to be resumed is filed as it stands: no as-found reading can be erased.
        """
        job = parse_job(evidence.job_text, evidence.job_name, CheckJob)
        evidence = replace(evidence, box=box.identity.details, simulated=box.simulated is not None)
        foreseen = rehearse(job, input_setup(box, job.live.input), evidence)
        draft = Draft.resume(evidence) if save else None
        if draft and not resume:
            if any(entry["kind"] == "reading" for entry in draft.evidence.entries):
                draft.finish()
            else:
                draft.discard()
            draft = None
        box.start_playback()
        check = cls(box, draft or Draft.begin(evidence, save=save), job, clock)
        check.cautions += tuple(foreseen)
        check._begin_again_with(check.step.key.rpartition("/")[0])
        return check

    @property
    def steps(self) -> tuple[Step, ...]:
        if self._plan is None:
            self._plan = stored.steps_of(self.job, self._entries)
        return tuple(self._plan)

    @property
    def done(self) -> frozenset[str]:
        return stored.done_steps(self._entries)

    @property
    def step(self) -> Step:
        done = self.done
        return next(step for step in self.steps if step.key not in done)

    @property
    def remaining_s(self) -> float:
        """What is left of a wait. It runs from the step before, and afresh after a resumption."""
        if self.technician:
            return 0.0
        return max(0.0, self.step.seconds - (self._clock() - self._last_entry_s))

    @property
    def repeatable(self) -> tuple[str, ...]:
        """The points read in this round. Those before an adjustment can never be read again."""
        done, now = self.done, self.step.round
        return tuple(
            s.key for s in self.steps if s.action == "point" and s.round == now and s.key in done
        )

    @property
    def has_readings(self) -> bool:
        return any(entry["kind"] == "reading" for entry in self._entries)

    @property
    def started(self) -> str:
        return f"{self._draft.evidence.started:%Y-%m-%d %H:%M}"

    @property
    def save_error(self) -> str | None:
        """Why the last entry is only in memory."""
        return self._draft.save_error

    def confirm(self, note: str = "") -> None:
        step = self._expect("confirm", "wait")
        if self.remaining_s > 0:
            raise InputError(f"the wait has {self.remaining_s:.0f} s still to run")
        if self.technician:
            self.technician.follow(step)
            self._origin_s -= step.seconds
        self._add("done", step=step.key, note=note.strip(), seconds=step.seconds)

    def skip(self) -> None:
        if not self.step.optional:
            raise InputError(f"this step cannot be skipped: {self.step.instruction}")
        self._add("done", step=self.step.key, note="", seconds=0)

    def record_room(self, temperature: str | None, humidity: str | None) -> None:
        """A humidity needs no percent sign. Either may be left out."""
        step = self._expect("room")
        if humidity and parse_quantity(humidity).unit == ONE:
            humidity += " %"
        entry = {"temperature": temperature or None, "humidity": humidity or None}
        stored.room_reading({**entry, "elapsed_s": 0})
        self._add("room", step=step.key, **entry)

    def record_leak(self, drop: str) -> Finding | None:
        """Where the circuit leaks, this says so, and the leak test is to be made again."""
        step = self._expect("leak")
        lost = self._typed(drop).expect("pressure")
        leak = Leak(drop=lost, over=Quantity.of(LEAK_TEST_S, "s"))
        self._add("leak", step=step.key, drop=str(lost), over=str(leak.over))
        fault = leak_fault(
            self.job, Log((), leak=leak, live=True), class_of(self.job, self._limits)
        )
        if fault:
            self._begin_again_with("leak")
        return fault

    def glance(self) -> Reading:
        """The loop as it is now, to be shown. Nothing is recorded."""
        return read(self._setup, measure(self._box, 1)[self.job.live.input])

    def read_point(
        self,
        applied: str | None = None,
        *,
        on_reading: Callable[[Reading], None] | None = None,
        accept_unsteady: bool = False,
    ) -> ReadingResult:
        """Wait for a steady output. `applied` is what the reference shows, if not the target."""
        step, job = self._expect("point"), self.job
        stage, series, direction, nominal = step.stop()
        shown, curve = self._typed(applied or step.target or ""), job.transmitter.curve
        actual = job.on_range(shown) + head_correction(job)
        if is_off_nominal(curve, actual, nominal):
            raise InputError(f"{shown} is more than 3 % of span from {step.target}; set it again")
        if self.technician:
            self.technician.apply(actual, direction)
        band = job.live.steady_within
        band_pct = (
            curve.amount_pct(band, curve.extreme)
            if band
            else class_of(job, self._limits) * _STEADY_SHARE
        )
        steady = wait_until_steady(
            self._box,
            job.live.input,
            float(band_pct) * curve.mA_per_pct,
            scans=_SCANS,
            timeout_s=0 if accept_unsteady else float(job.live.timeout.to("s")),
            on_reading=on_reading,
        )
        if min(curve.output_mA) and worst_state(steady.reading, curve.output_mA) == "open":
            raise NoReading(
                f"{job.live.input} is open; check its wiring and its supply", unsteady=False
            )
        if not (steady.steady or accept_unsteady):
            message = (
                f"the output was not steady after {job.live.timeout}; look for a leak or noise"
            )
            raise NoReading(message, unsteady=True)
        entry = self._add(
            "reading",
            step=step.key,
            round=step.round,
            stage=stage,
            series=series,
            direction=direction,
            nominal=str(nominal),
            unit=str(curve.unit),
            applied=str(shown),
            tally=steady.tally,
            steady=steady.steady,
        )
        return correct(job, [stored.observation(job, entry, self._setup)])[0].result()

    def repeat(self, key: str | None = None) -> None:
        """Make a point of this round, by default the last one read, the next step again."""
        keys = self.repeatable
        taken = [entry["step"] for entry in self._entries if entry.get("step") in keys]
        if not keys or (key is not None and key not in keys):
            raise InputError("only a point that has been read in this stage can be repeated")
        self._add("again", steps=[key or taken[-1]])

    def adjust(self, note: str = "") -> None:
        """The transmitter has been adjusted, and is to be tested again."""
        step, extra, so_far = self._expect("adjust"), {}, self.so_far()
        if self.technician and so_far:
            extra["trim"] = self.technician.trim(so_far.trim)
        self._add("adjust", step=step.key, round=step.round, made=True, note=note.strip(), **extra)
        self._plan = None

    def leave_as_is(self) -> None:
        step = self._expect("adjust")
        self._add("adjust", step=step.key, round=step.round, made=False, note="")

    def so_far(self, number: int | None = None) -> Stage | None:
        """A round's readings, by default this round's, judged as they stand."""
        number = self.step.round if number is None else number
        observations = stored.round_so_far(self.job, self._entries, number)
        return evaluate_stage(self.job, observations, self._limits) if observations else None

    def band_pct(self, number: int) -> dict[float, float]:
        """The limit at each point of a round, whether it has been read or not."""
        stops = (s.stop() for s in self.steps if s.action == "point" and s.round == number)
        limits = {at: self._limits[stage].limit_pct(at) for stage, _, _, at in stops}
        return {float(at): float(limits[at]) for at in sorted(limits)}

    def finish(self) -> Outcome:
        """File the result. Before the last point it is that of an invalid test."""
        return self._draft.finish()

    def discard(self) -> None:
        """A check that is merely dropped stays on disk, to be resumed."""
        self._draft.discard()

    @property
    def _entries(self) -> tuple[Json, ...]:
        return self._draft.evidence.entries

    def _begin_again_with(self, group: str) -> None:
        """A preload or a leak test that was begun is made again from its first step."""
        begun = sorted(key for key in self.done if key.startswith(f"{group}/"))
        if begun and group.startswith(("preload", "leak")):
            self._add("again", steps=begun)

    def _expect(self, *actions: Action) -> Step:
        step = self.step
        if step.action not in actions:
            raise InputError(f"that is not the next step, which is: {step.instruction}")
        return step

    def _typed(self, text: str) -> Quantity:
        """A bare number is in the unit that the step has just shown."""
        value = parse_quantity(text)
        return Quantity(value.value, self.job.transmitter.unit) if value.unit == ONE else value

    def _add(self, kind: str, **content: Any) -> Json:
        self._last_entry_s = self._clock()
        self._draft.add(
            {"kind": kind, "elapsed_s": round(self._last_entry_s - self._origin_s), **content}
        )
        return self._entries[-1]
