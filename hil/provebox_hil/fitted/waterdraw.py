"""A modelled water draw stand that fits a job, and the crew that works it."""

from dataclasses import replace

from provebox.evidence import Json
from provebox.kinds.prove.live.sheet import SheetStep
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.kinds.waterdraw.live.steps import LEAK_END
from provebox.quantities import Quantity
from provebox.workflows.guided.waterdraw import GuidedDraw
from provebox_hil.fitted.sheet import Rig, SheetHands, on_its_scale
from provebox_hil.fitted.water import KnownProver
from provebox_hil.generator.scenario import Detectors, Draw, Scenario

_PASS_OVER_LEAST_TIME = 3
_SLOW_SHARE = 0.5
_APPROACH_SHARE = 0.1  # of the usual flow
_TARE_KG = 12.5
_TEST_KPA = 41.0
_TIGHT_DROP = 0.15  # of what is allowed: the stand's leak opens only once the displacer moves


def stand_for(job: WaterDrawJob, scenario: Scenario) -> Scenario:
    live = job.live
    debounce_s = float(live.debounce.si)
    own = Draw(valve_delay_s=min(0.5, float(live.valve_delay.si)))
    own = replace(own, valve_difference_s=own.valve_difference_s + float(live.valve_difference.si))
    detectors = Detectors(
        live.detectors, live.detector_edge, 2 * debounce_s, 3, min(1e-3, debounce_s / 20 + 1e-5)
    )
    return replace(scenario, detectors=detectors, draw=scenario.draw or own)


class DrawCrew(SheetHands):
    """Every second run is slow."""

    def __init__(self, draw: GuidedDraw, rig: Rig, scenario: Scenario) -> None:
        super().__init__(draw, rig)
        self._job, self._layout, self._stand = draw.job, draw.layout, scenario.draw or Draw()
        self._prover = KnownProver(
            draw.job, draw.layout.fills, len(draw.layout.ways), scenario.seed
        )
        self._pass_m3 = self._prover.volume_m3 / len(self._layout.ways)
        self._start_degC = self._prover.degC

    def _pass_s(self, run: int) -> float:
        usual_s = _PASS_OVER_LEAST_TIME * float(self._job.live.least_time.si)
        return usual_s if run % 2 else usual_s / _SLOW_SHARE

    def _do(self, step: SheetStep) -> Json:
        name, layout, slow = step.key.rpartition("/")[2], self._layout, self._job.live.approach_flow
        if name == "begin":
            return {"true_volume_m3": self._prover.volume_m3}
        if name == "ready" and layout.valve:
            usual_s = self._pass_s(1)
            self._rig.work(
                "set_up",
                pass_s=self._pass_s(step.run),
                approach_per_s=float(slow.si) / self._pass_m3
                if slow
                else _APPROACH_SHARE / usual_s,
                leak_per_s=self._stand.leak / usual_s,
                direction=step.key.split("/")[2],
                valve=layout.valve,
                by_box=layout.switched,
            )
        if layout.valve and (name == "start" or (name, layout.valve) == ("ready", "solenoid")):
            self._rig.work("let_flow")
        return {}

    def _readings(self, step: SheetStep) -> dict[str, Quantity]:
        if not step.run:
            left = 1 - _TIGHT_DROP * float(self._job.live.leak_drop.si) * (step.key == LEAK_END)
            return {"test_pressure": Quantity.of(_TEST_KPA * left, "kPag")}
        _, _, way, name, *number = step.key.split("/")
        passes = (step.run - 1) * len(self._layout.ways) + self._layout.ways.index(way)
        self._prover.degC = self._start_degC + self._stand.drift * passes
        read = self._prover.conditions()
        read |= {
            "tare": Quantity.of(_TARE_KG, "kg"),
            "flow_rate": Quantity.of(60_000 * self._pass_m3 / self._pass_s(step.run), "L/min"),
        }
        return read | (self._fill(step, int(number[0])) if name == "fill" else {})

    def _fill(self, step: SheetStep, number: int) -> dict[str, Quantity]:
        """Each measure but the last is filled to its zero, and the last takes the rest."""
        prover, fills = self._prover, self._layout.fills
        is_last, place = number == len(fills), step.key.partition("/fill/")[0]
        collected = self._rig.work("collected") if is_last and self._layout.valve else None
        left_kg = prover.pass_kg(collected or 1.0, place)
        if not fills[0]:
            each_kg = prover.pass_kg(1.0, place) / len(fills)
            kg = left_kg - each_kg * (number - 1) if is_last else each_kg
            return {"gross_weight": Quantity.of(_TARE_KG + prover.weighed_kg(kg), "kg")}
        *before, measure = map(self._job.measure_named, fills[:number])
        left_kg -= sum(float(each.volume.si) * prover.kg_per_m3(each) for each in before)
        above_m3 = (
            left_kg / prover.kg_per_m3(measure) - float(measure.volume.si) if is_last else 0.0
        )
        above_m3 += prover.error("scale_reading", Quantity.of(measure.volume.si, "m3"), step.key)
        return {"scale_reading": on_its_scale(measure, measure.volume, above_m3)}
