"""The steps of a guided water draw. They have not been checked against API MPMS 4.9."""

from dataclasses import dataclass

from provebox.evidence import Json
from provebox.kinds.prove.evaluation.run_results import flow_unit
from provebox.kinds.prove.job.keys import USUAL_DRAIN_TIME, usual_units
from provebox.kinds.prove.live.sheet import SheetStep, draining
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.quantities import Quantity

LEAK_STEPS = LEAK_START, LEAK_WAIT, LEAK_END = "leak/start", "leak/wait", "leak/end"
ONE_WAY = "pass"

_PISTON_LEAK_TEST_S, _LEAK_TEST_S = 1200.0, 300.0


@dataclass(frozen=True)
class Layout:
    """It is stored, so that an amended job cannot change what the entries mean.

    `fills` names the measures of a pass; a weighing has no name. `valve` is None for a tank.
    """

    fills: list[str]
    ways: list[str]
    valve: str | None
    timed: bool
    switched: bool
    leak_test_s: float

    @classmethod
    def of_job(cls, job: WaterDrawJob, *, timed: bool, switched: bool) -> "Layout":
        live, kind = job.live, job.prover.type
        names = [job.measure_named(name).name for name in live.fills]
        usual_s = _PISTON_LEAK_TEST_S if kind == "small-volume" else _LEAK_TEST_S
        return cls(
            fills=names or [measure.name for measure in job.measure] or [""] * live.weighings,
            ways=["forward", "reverse"] if kind == "bidirectional" else [ONE_WAY],
            valve=None if kind == "tank" else live.valve,
            timed=timed and kind != "tank",
            switched=switched and kind != "tank",
            leak_test_s=float(live.leak_test.si) if live.leak_test else usual_s,
        )

    @classmethod
    def stored(cls, layout: Json) -> "Layout":
        return cls(**layout)

    def last_key(self, run: int) -> str:
        return f"run/{run}/{self.ways[-1]}/fill/{len(self.fills)}"


def preparations(job: WaterDrawJob, layout: Layout) -> list[SheetStep]:
    pressure = {"test_pressure": usual_units(job.base_temperature)["pressure"]}
    vent = (
        "Flush the prover, and circulate until its temperature has settled. "
        "Vent every high point until no air comes."
    )
    press = "Shut the outlet, put pressure across the displacer, and let it settle. Read the gauge."
    steps = [
        SheetStep("vent", "confirm", vent),
        SheetStep(LEAK_START, "enter", press, title="Leak test, start", asks=pressure),
        SheetStep(
            LEAK_WAIT, "wait", "Watch the gauge, and look for drips.", seconds=layout.leak_test_s
        ),
        SheetStep(
            LEAK_END, "enter", "Read the gauge again.", title="Leak test, end", asks=pressure
        ),
    ]
    if layout.valve is None:
        steps = [
            SheetStep("look", "confirm", "Level the tank, fill it, and see that nothing drips.")
        ]
    if job.weighing:
        return steps
    wet = "Level each measure, and fill it to wet it. Leave it full."
    return [*steps, SheetStep("wet", "confirm", wet)]


def run_steps(job: WaterDrawJob, layout: Layout, run: int, advice: str = "") -> list[SheetStep]:
    """`advice` is on the flow rate that the run needs."""
    return [step for way in layout.ways for step in _Pass(job, layout, run, way).steps(advice)]


class _Pass:
    def __init__(self, job: WaterDrawJob, layout: Layout, run: int, way: str) -> None:
        self._job, self._layout, self._run, self._way = job, layout, run, way
        self._units = usual_units(job.base_temperature)

    def _step(self, name: str, action: str, text: str, title: str = "", **asks: str) -> SheetStep:
        way = "" if self._way == ONE_WAY else self._way
        return SheetStep(
            f"run/{self._run}/{self._way}/{name}",
            action,
            text,
            run=self._run,
            title=", ".join(filter(None, (way, title))),
            asks=asks,
            may_omit=("flow_rate", "prover_scale_reading"),
        )

    def steps(self, advice: str) -> list[SheetStep]:
        fills = self._layout.fills
        steps = self._approach(advice)
        for number, name in enumerate(fills, start=1):
            is_first_use = name not in fills[: number - 1]
            steps += self._emptying(number) if is_first_use else []
        steps += [self._conditions(), self._start()]
        for number, name in enumerate(fills, start=1):
            steps += [self._stop()] if number == len(fills) and self._layout.valve else []
            steps.append(self._fill(number))
            if name in fills[number:]:
                steps += self._emptying(fills.index(name, number) + 1)
        return steps

    def _approach(self, advice: str) -> list[SheetStep]:
        layout = self._layout
        if layout.valve is None:
            text = (
                "Fill the tank to its zero; or drain it, if it is to be filled from the measures."
            )
            return [self._step("ready", "confirm", text)]
        going = "" if self._way == ONE_WAY else f" for the {self._way} pass"
        ready = f"{advice} Bring the displacer ahead of the first detector{going}.".strip()
        if layout.valve == "diverter":
            return [self._step("ready", "confirm", ready)]
        ready += " Shut the main valve, and send the water to the drain."
        if layout.switched:
            ready += " When you go on, the box opens the solenoid."
            approach = "The box shuts the solenoid at the first detector."
        else:
            approach = "Draw through the solenoid alone until it shuts at the first detector."
        return [
            self._step("ready", "confirm", ready),
            self._step("approach", "watch" if layout.timed else "confirm", approach),
        ]

    def _emptying(self, number: int) -> list[SheetStep]:
        """What makes a measure or the balance ready for that fill."""
        name = self._layout.fills[number - 1]
        if not name:
            text = "Empty the vessel if it needs it, and weigh it."
            return [
                self._step(
                    f"tare/{number}", "enter", text, f"tare {number}", tare=self._units["mass"]
                )
            ]
        seconds = float((self._job.measure_named(name).drain_time or USUAL_DRAIN_TIME).si)
        return draining(f"run/{self._run}/{self._way}/{number}", name, seconds, self._run)

    def _conditions(self) -> SheetStep:
        job, hot, weighing = self._job, self._units["temperature"], self._job.weighing
        asks = {"prover_temperature": hot}
        if self._layout.valve or job.prover.swells or job.conditions.prover_pressure:
            asks["prover_pressure"] = self._units["pressure"]
        if "shaft_expansion" in job.prover.steel:
            asks["shaft_temperature"] = hot
        if weighing and not weighing.air_density:
            if job.conditions.air_temperature or not weighing.air_temperature:
                asks["air_temperature"] = hot
            if not weighing.has_air:
                asks["air_pressure"] = "hPa" if hot == "degC" else "inHg"
        return self._step("conditions", "enter", "Read the prover as it stands.", "prover", **asks)

    def _start(self) -> SheetStep:
        layout = self._layout
        first = layout.fills[0] or "the vessel"
        if layout.valve is None:
            text = f"Begin the transfer, with {first}."
        elif layout.valve == "diverter":
            text = f"Point the diverter's outlet at {first}. Go on, and then launch the displacer."
        else:
            opens = "Going on opens the solenoid" if layout.switched else "Go on as the flow starts"
            text = (
                f"See that nothing drips, and turn the water to {first}. {opens}. "
                "Then open the main valve, and shut it well before the second detector."
            )
        return self._step("start", "confirm", text)

    def _stop(self) -> SheetStep:
        ends = "shuts the solenoid" if self._layout.valve == "solenoid" else "turns the diverter"
        text = f"Fill {self._layout.fills[-1] or 'the vessel'} until the second detector {ends}."
        return self._step("stop", "watch" if self._layout.timed else "confirm", text)

    def _fill(self, number: int) -> SheetStep:
        job, layout, name = self._job, self._layout, self._layout.fills[number - 1]
        is_last = number == len(layout.fills)
        if name:
            measure = job.measure_named(name)
            asks = {"scale_reading": measure.scale_unit(measure.volume)}
            asks["measure_temperature"] = self._units["temperature"]
            text = f"Read {name}."
        else:
            asks, text = {"gross_weight": self._units["mass"]}, "Weigh the vessel."
        if not is_last:
            following = layout.fills[number]
            other = f"turn the water to {following}" if following != name else "stop the flow"
            text = f"When {name or 'the vessel'} is full, {other}, and lose none. {text}"
        elif layout.valve is None:
            asks["prover_scale_reading"] = job.prover.scale_unit(Quantity.of(1, job.unit))
        elif not layout.timed:
            asks["flow_rate"] = flow_unit(job.unit).symbol
        title = f"fill {number}" + f" ({name})" * bool(name)
        return self._step(f"fill/{number}", "enter", text, title, **asks)
