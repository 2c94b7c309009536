"""Connects a plant's wires to the modelled chip's pins, as the board file lays them out."""

from provebox_hil.virtual.lines import Edges, count_up_to
from provebox_hil.virtual.plants import OUTPUTS
from provebox_hil.virtual.usb import STRIDE_NS
from provebox_hil.wires import DETECTOR, DETECTOR1, LOOPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from provebox_hil.virtual.chip import Chip

_LOOP_MEMORY_NS = 1_000_000_000  # a converter asks about the past, but not further back than this


class Wiring:
    def __init__(self, chip: "Chip", pins: "dict[str, int]", plant: "Any") -> None:
        self._chip = chip
        self._plant = plant
        self._read_ns = -1
        self._levels: dict[str, float] = {}
        self._lines: dict[str, Edges] = {}
        self._loops = {name: ([-1], [plant.initial.get(name, 0.0)]) for name in LOOPS}
        for wire, level in plant.initial.items():
            pin = pins.get(DETECTOR1 if wire == DETECTOR else wire)
            if pin is not None:
                self._levels[wire] = level
                self._lines[wire] = _Wire(self, int(level))
                chip.drive(pin, self._lines[wire])
        for name in OUTPUTS:
            if name in pins:
                self._connect_output(name, pins[name])

    def current_ma(self, name: str, at_ns: int) -> float:
        self.read_until(self._chip.now_ns)
        times_ns, currents_ma = self._loops[name]
        return float(currents_ma[max(0, count_up_to(times_ns, at_ns) - 1)])

    def read_again(self) -> None:
        """The plant was prompted, and may answer within the stretch of time already read."""
        self._read_ns = -1

    def read_ahead(self) -> None:
        self.read_until(self._chip.now_ns + STRIDE_NS)

    def read_until(self, until_ns: int) -> None:
        if until_ns <= self._read_ns:
            return
        self._read_ns = until_ns
        levels = self._levels
        toggles: dict[str, list[int]] = {}
        for time_ns, wire, value in self._plant.changes_until(until_ns):
            if wire in levels:
                if value != levels[wire]:
                    levels[wire] = value
                    toggles.setdefault(wire, []).append(time_ns)
            elif wire in self._loops:
                self._note_current(wire, time_ns, value)
        for wire, times_ns in toggles.items():
            self._lines[wire].add(times_ns)

    def _note_current(self, name: str, time_ns: int, current_ma: float) -> None:
        times_ns, currents_ma = self._loops[name]
        times_ns.append(time_ns)
        currents_ma.append(current_ma)
        if times_ns[1] < self._chip.now_ns - _LOOP_MEMORY_NS:
            del times_ns[0], currents_ma[0]

    def _connect_output(self, name: str, pin: int) -> None:
        def changed(level_before: int, times_ns: "list[int]") -> None:
            self._plant.output(name, 1 - level_before, times_ns[0])
            self.read_again()

        self._chip.watch(pin, changed)


class _Wire(Edges):
    def __init__(self, wiring: Wiring, level: int) -> None:
        super().__init__(level)
        self._wiring = wiring

    def take(self, until_ns: int) -> "list[int]":
        self._wiring.read_until(until_ns)
        return super().take(until_ns)

    def time_of(self, count: int) -> "int | None":
        self._wiring.read_ahead()
        return super().time_of(count)
