"""A live check's steps, for the engine to take."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from provebox.device.analog import input_setup, measure, wait_until_steady
from provebox.errors import DeviceError, InputError
from provebox.kinds.check.evaluation.conditions import leak_fault
from provebox.kinds.check.evaluation.head import head_correction
from provebox.kinds.check.evaluation.log import Log, correct
from provebox.kinds.check.evaluation.main import class_of, tolerances_of
from provebox.kinds.check.evaluation.procedure import is_off_nominal
from provebox.kinds.check.evaluation.stage import evaluate_stage
from provebox.kinds.check.evaluation.tolerance import Tolerances
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.job.sections import Leak
from provebox.kinds.check.live import entries as stored
from provebox.kinds.check.live.rehearsal import rehearse
from provebox.kinds.check.live.steps import LEAK_TEST_S, Step
from provebox.kinds.check.result import ReadingResult, Stage
from provebox.loops.reading import Reading, read
from provebox.loops.signals import worst_state
from provebox.quantities import Quantity, parse_quantity
from provebox.quantities.units import ONE
from provebox.results import Finding
from provebox.workflows.guided.engine import BrokenOff, Work

_STEADY_SHARE = 0.2  # of the tolerance
_SCANS = 5


class NoReading(DeviceError):
    """The loop is open, or its current would not settle. The step is still to be done."""

    def __init__(self, message: str, *, unsteady: bool) -> None:
        super().__init__(message)
        self.unsteady = unsteady


class GuidedCheck(Work[CheckJob, Step]):
    MEASURES, KIND_KEY, FORMAT_KEY = "point", "kind", "version"

    def _prepare(self) -> None:
        self._setup = input_setup(self.box, self.job.live.input)
        foreseen = rehearse(self.job, self._setup, self.evidence)
        self.cautions = (*stored.box_cautions(self._setup), *foreseen)

    def _begin(self) -> None:
        self._plan: list[Step] | None = None
        self.box.start_playback()
        self._add("session", version=1, serial=self.box.identity.serial, setup=self._setup)
        self._begin_again_with(self.step.key.rpartition("/")[0])

    @cached_property
    def _limits(self) -> Tolerances:
        return tolerances_of(self.job, self.draft.evidence)

    @property
    def class_pct(self) -> Fraction:
        return class_of(self.job, self._limits)

    @property
    def steps(self) -> list[Step]:
        if self._plan is None:
            self._plan = stored.steps_of(self.job, self.entries)
        return self._plan

    def points(self, number: int | None = None) -> list[Step]:
        """Those of a round, by default this one."""
        number = self.step.round if number is None else number
        return [step for step in self.steps if step.action == "point" and step.round == number]

    @property
    def repeatable(self) -> tuple[str, ...]:
        """Points that were read before an adjustment can never be read again."""
        done = self.done
        return tuple(step.key for step in self.points() if step.key in done)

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
        fault = leak_fault(self.job, Log((), leak=leak, live=True), self.class_pct)
        if fault:
            self._begin_again_with("leak")
        return fault

    def output(self, scans: int = _SCANS) -> Reading:
        return read(self._setup, measure(self.box, scans)[self.job.live.input])

    def look(self) -> None:
        self._see(self.output(1))

    @property
    def can_skip(self) -> bool:
        return self._can_skip(self.step)

    def read_point(
        self, applied: str | None = None, *, accept_unsteady: bool = False
    ) -> ReadingResult:
        """Wait for a steady output. `applied` is what the reference shows, if not the target."""
        step, job = self._expect("point"), self.job
        stage, series, direction, nominal = step.stop()
        shown, curve = self._typed(applied or step.target or ""), job.transmitter.curve
        actual = job.on_range(shown) + head_correction(job)
        if is_off_nominal(curve, actual, nominal):
            raise InputError(f"{shown} is more than 3 % of span from {step.target}; set it again")
        if self.hands:
            self.hands.act(step, actual)
        band = job.live.steady_within
        band_pct = curve.amount_pct(band, curve.extreme) if band else self.class_pct * _STEADY_SHARE
        steady = wait_until_steady(
            self.box,
            job.live.input,
            float(band_pct) * curve.mA_per_pct,
            scans=_SCANS,
            timeout_s=0 if accept_unsteady else float(job.live.timeout.to("s")),
            on_reading=self._see,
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

    def adjust(self, note: str = "") -> None:
        """The transmitter has been adjusted, and is to be tested again."""
        step = self._expect("adjust")
        extra = self.hands.act(step) if self.hands else {}
        self._add("adjust", step=step.key, round=step.round, made=True, note=note.strip(), **extra)
        self._plan = None

    def aim(self, applied: str) -> Fraction:
        """The input that is applied while the transmitter is trimmed. Nothing is recorded."""
        step, job = self._expect("adjust"), self.job
        actual = job.nominal(self._typed(applied)) + head_correction(job)
        if self.hands:
            self.hands.act(replace(step, action="confirm"), actual)
        return actual

    def leave_as_is(self) -> None:
        step = self._expect("adjust")
        self._add("adjust", step=step.key, round=step.round, made=False, note="")

    def so_far(self, number: int | None = None) -> Stage | None:
        """A round's readings, by default this round's, judged as they stand."""
        number = self.step.round if number is None else number
        observations = stored.round_so_far(self.job, self.entries, number)
        return evaluate_stage(self.job, observations, self._limits) if observations else None

    def band_pct(self, number: int) -> dict[float, float]:
        """The limit at each point of a round, whether it has been read or not."""
        stops = (step.stop() for step in self.points(number))
        limits = {at: self._limits[stage].limit_pct(at) for stage, _, _, at in stops}
        return {float(at): float(limits[at]) for at in sorted(limits)}

    def _can_skip(self, step: Step) -> bool:
        """A reading that is not liked cannot be lost this way, nor can a whole stage."""
        taken = {entry["step"] for entry in self.entries if entry["kind"] == "reading"}
        skipped = {step.key, *(self.done - taken)}
        some_remain = any(point.key not in skipped for point in self.points())
        return step.action == "point" and step.key not in taken and some_remain

    def _see(self, reading: Reading) -> None:
        self.front.show(reading)
        if self.stop.is_set():
            raise BrokenOff

    def _begin_again_with(self, group: str) -> None:
        """A preload or a leak test that was begun is made again from its first step."""
        begun = sorted(key for key in self.done if key.startswith(f"{group}/"))
        if begun and group.startswith(("preload", "leak")):
            self._add("again", steps=begun)

    def _typed(self, text: str) -> Quantity:
        """A bare number is in the unit that the step has just shown."""
        value = parse_quantity(text)
        return Quantity(value.value, self.job.transmitter.unit) if value.unit == ONE else value
