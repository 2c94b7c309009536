"""What a simulated box is wired to: a recording, or a modelled prover."""

import json

from provebox_hil.virtual import provers
from provebox_hil.virtual.draw_stand import DrawStand
from provebox_hil.virtual.lines import ChangeQueue

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from provebox_hil.wires import Change

OUTPUTS = ("launch", "valve_forward", "valve_reverse", "draw_valve")


class Player:
    """Plays a recording that `Rig` has spooled, and ignores the box's outputs."""

    def __init__(self, path: str) -> None:
        self._file = open(path)  # noqa: SIM115 (read for as long as the process lives)
        self.initial: dict[str, float]
        self.initial, self._duration_ns = json.loads(self._file.readline())
        self.mishaps: list[str] = []
        self._start_ns: int | None = None
        self._queue = ChangeQueue(())

    def start(self, now_ns: int) -> None:
        if self._start_ns is None:
            self._start_ns = now_ns
            self._queue = ChangeQueue(self._changes(now_ns))

    def ended(self, now_ns: int) -> bool:
        return self._start_ns is not None and now_ns >= self._start_ns + self._duration_ns

    def output(self, name: str, level: int, now_ns: int) -> None:
        pass

    def work(self, name: str, arguments: "dict[str, Any]") -> None:
        pass

    def truth(self) -> "list[dict[str, Any]]":
        return []

    def changes_until(self, until_ns: int) -> "list[Change]":
        return self._queue.until(until_ns)

    def _changes(self, start_ns: int) -> "Iterator[Change]":
        for line in self._file:
            for time_ns, wire, value in json.loads(line):
                yield start_ns + time_ns, wire, value


def make_plant(config: "dict[str, Any]") -> "Player | provers.Line":
    if config["recording"]:
        return Player(config["recording"])
    scenario = config["scenario"]
    if scenario["draw"]:
        return DrawStand(scenario)
    prover = scenario["prover"]
    if prover["type"] == "unidirectional":
        return provers.SphereProver(scenario)
    if prover["type"] == "bidirectional":
        return provers.FourWayProver(scenario)
    if prover["type"] == "small-volume":
        held = prover["launch"] == "level"
        return (provers.HydraulicPistonProver if held else provers.MotorPistonProver)(scenario)
    return provers.Line(scenario)
