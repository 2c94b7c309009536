"""A scenario laid out in time, whatever the box's outputs do, with the truth of each pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING

from provebox.errors import InputError
from provebox_hil.generator import switches
from provebox_hil.generator.currents import LoopCurrent
from provebox_hil.generator.pulses import PulseTrain, pass_end_ns
from provebox_hil.generator.scenario import LONGEST_S, Scenario
from provebox_hil.wires import NS_PER_S, WIRES, merged, to_ns

if TYPE_CHECKING:
    from provebox_hil.wires import Change

_CLOSING_PULSES = 4  # a box needs the edge after the second hit, and looks at two more


@dataclass(frozen=True)
class PassTruth:
    direction: str
    first_hit_ns: int
    second_hit_ns: int
    pulses: float  # the true flow between the hits
    nm: int | None  # what perfect double chronometry makes of the edges; None if they stop
    t1_ns: int | None

    @property
    def t2_ns(self) -> int:
        return self.second_hit_ns - self.first_hit_ns


class Timeline:
    """Each pass is a run-up, two hits and a return. A bidirectional prover's passes alternate."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._settings = settings = scenario.settings()
        self.trains = [PulseTrain(settings["meter"], scenario.seed)]
        if scenario.meter_b:
            self.trains.append(self.trains[0].second(settings["meter_b"]))
        self._loops = [
            LoopCurrent(loop, scenario.seed, wire) for wire, loop in settings["loops"].items()
        ]
        self.passes = tuple(self._lay_out())
        self.detector_changes = self._detector_changes()
        self.initial: dict[str, float] = {train.wire: 0 for train in self.trains}
        for number in (1, 2):
            wire = switches.detector_wire(settings["detectors"], number)
            self.initial[wire] = switches.idle_level(settings["detectors"])
        self.initial |= {loop.wire: loop.at(0) for loop in self._loops}
        self.wires = tuple(wire for wire in WIRES if wire in self.initial)
        last_ns = self.passes[-1].second_hit_ns if self.passes else to_ns(scenario.prover.run_up_s)
        self.duration_ns = max(
            last_ns + to_ns(scenario.prover.return_s),
            *(last_ns + train.span_ns(last_ns, _CLOSING_PULSES) for train in self.trains),
            *(change[0] for change in self.detector_changes[-1:]),
        )
        if self.duration_ns > LONGEST_S * NS_PER_S:
            raise InputError(f"the scenario lasts over {LONGEST_S // 3600} hours; shorten it")

    def changes(self) -> Iterator["Change"]:
        streams = [train.changes() for train in self.trains]
        streams += [loop.changes() for loop in self._loops]
        endless = merged(self.detector_changes, *streams)
        return takewhile(lambda change: change[0] <= self.duration_ns, endless)

    def _lay_out(self) -> Iterator[PassTruth]:
        prover, meter = self.scenario.prover, self.trains[0]
        now_ns = 0
        for number in range(1, prover.passes + 1):
            first_ns = now_ns + to_ns(prover.run_up_s)
            second_ns = pass_end_ns(
                meter, self._settings["prover"], self.scenario.seed, number, first_ns
            )
            opening, closing = meter.first_after(first_ns), meter.first_after(second_ns)
            yield PassTruth(
                "reverse" if prover.type == "bidirectional" and number % 2 == 0 else "forward",
                first_ns,
                second_ns,
                meter.position(second_ns) - meter.position(first_ns),
                nm=closing[0] - opening[0] if opening and closing else None,
                t1_ns=closing[1] - opening[1] if opening and closing else None,
            )
            now_ns = second_ns + to_ns(prover.return_s)

    def _detector_changes(self) -> list["Change"]:
        detectors = self._settings["detectors"]
        changes = switches.spike_changes(detectors)
        for pass_number, truth in enumerate(self.passes, start=1):
            order = (1, 2) if truth.direction == "forward" else (2, 1)
            hits_ns = (truth.first_hit_ns, truth.second_hit_ns)
            for number, hit_ns in zip(order, hits_ns, strict=True):
                if not switches.is_missed(detectors, pass_number, number):
                    wire = switches.detector_wire(detectors, number)
                    changes += switches.switch_changes(detectors, self.scenario.seed, wire, hit_ns)
        changes.sort()
        latest: dict[str, Change] = {}
        for change in changes:
            time_ns, wire, level = change
            if wire in latest and (latest[wire][0] == time_ns or latest[wire][2] == level):
                raise InputError(
                    f"{wire} fires at {time_ns / NS_PER_S:g} s while it is still active; "
                    "shorten detectors.dwell, or move the spike"
                )
            latest[wire] = change
        return changes
