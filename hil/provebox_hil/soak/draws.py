"""Seeded passes of a water draw, each with one failure, after which the valve must be shut."""

import random
from dataclasses import replace

from provebox.device import Box, Plan, running
from provebox.evidence import Json
from provebox_firmware import protocol
from provebox_hil.generator.scenario import Detectors, Draw, Scenario
from provebox_hil.soak.campaign import PROVINGS_PER_BOX, SILENCE_S, Site, Tally
from provebox_hil.soak.line import BadLine
from provebox_hil.virtual.rig import VirtualRig

_EXCUSES = {
    **{name: why for name, why in Site.excuses.items() if name != "power-cut-in-write"},
    "time-out": ("second-detector-timeout",),
    "stray-hit": ("hit-out-of-order",),
    "spike": ("false-hit",),
}
DRAW_FAILURES = tuple(_EXCUSES)

_LEAST_S, _PASS_S = 1.0, (4.0, 8.0)
_TOLERANCE_S = 50e-9


def run_draw_campaign(passes: int, seed: int = 1, micropython: bool = False) -> Tally:
    tally = Tally()
    for first in range(0, passes, PROVINGS_PER_BOX):
        chance = random.Random(f"{seed}/draw/{first}")
        detectors = Detectors(
            edge=chance.choice(("falling", "rising")), bounces=chance.randrange(4)
        )
        scenario = Scenario(seed=chance.randrange(1 << 30), detectors=detectors, draw=Draw())
        plan = Plan(
            protocol.WATER_DRAW,
            detector_edge=detectors.edge,
            loops=False,
            switch=True,
            host_silence_s=SILENCE_S,
        )
        with VirtualRig(scenario, micropython=micropython) as rig:
            stand = _Stand(rig, chance, tally)
            for number in range(first, min(first + PROVINGS_PER_BOX, passes)):
                failure = DRAW_FAILURES[number % len(DRAW_FAILURES)]
                stand.prove(plan, failure)
                tally.violations += [
                    f"draw {number} ({failure}): {each}" for each in stand.problems
                ]
                stand.problems.clear()
    return tally


class _Stand(Site):
    excuses = _EXCUSES

    def _work(self, name: str, **arguments: object) -> None:
        self._rig.call("work", name=name, arguments=arguments)

    def _take_passes(self, box: Box, plan: Plan) -> str:
        valve, pass_s = (
            self._chance.choice(("solenoid", "diverter")),
            self._chance.uniform(*_PASS_S),
        )
        self._lines = first, last = self._chance.choice(((1, 2), (2, 1)))
        way = "forward" if first == 1 else "reverse"
        flows = {"pass_s": pass_s, "approach_per_s": 0.01, "leak_per_s": 0}
        self._work("set_up", **flows, direction=way, valve=valve, by_box=True)
        box.wait(0.1)
        if valve == "solenoid":
            self._leg(box, replace(plan, to_line=first))
        longest_s = pass_s / 2 if self._failure == "time-out" else 60
        from_line = first if valve == "diverter" else 0
        main = replace(
            plan, from_line=from_line, to_line=last, blank_s=_LEAST_S, pass_timeout_s=longest_s
        )
        leg = self._leg(box, main)
        truth = self._rig.call("truth")[0]
        true_s = pass_s + Draw.valve_delay_s * (valve == "solenoid")
        timed_s = (leg["edges"][1] - leg["edges"][0]) / leg["tick_hz"]
        late_s = (truth["switched_ns"][-1] - truth["hits_ns"][-1]) / 1e9
        if abs(timed_s - true_s) > _TOLERANCE_S or not 0 <= late_s <= _TOLERANCE_S:
            self.problems.append(f"the valve was open for {timed_s} s, and not {true_s} s")
        self._counts["draws checked"] += 1
        return "complete"

    def _leg(self, box: Box, plan: Plan) -> Json:
        with running(box, plan) as run:
            self._work("let_flow")
            if plan.blank_s and self._failure == "stray-hit":
                self._work("spike", number=self._lines[0], after_s=2.5, width_s=0.05)
            if plan.blank_s and self._failure == "spike":
                self._work("spike", number=self._lines[1], after_s=2.5, width_s=2e-6)
            while (drawn := run.drawn()) is None:
                pass
        return drawn

    def _fail(self, line: BadLine) -> None:
        if self._failure in Site.excuses:
            super()._fail(line)

    def _audit(self) -> None:
        """A draw keeps nothing in the journal."""
