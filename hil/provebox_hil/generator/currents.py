"""A loop's current: steady or ramping, with noise. Runs under MicroPython too."""

from provebox_hil.generator import noise
from provebox_hil.wires import to_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from provebox_hil.generator.pulses import Settings
    from provebox_hil.wires import Change

STEP_NS = 10_000_000  # a fifth of the converter's slowest conversion


class LoopCurrent:
    """A current that holds each value for one step."""

    def __init__(self, loop: "Settings", seed: int, wire: str) -> None:
        self.wire = wire
        self._seed = seed
        self._stream = noise.stream_of(wire)
        self._first_mA: float = loop["current_mA"]
        ramps = loop["ramp_to_mA"] is not None
        self._last_mA: float = loop["ramp_to_mA"] if ramps else self._first_mA
        self._ramp_ns = to_ns(loop["ramp_time_s"]) if ramps else 0
        self._noise_mA: float = loop["noise_mA"]

    def at(self, time_ns: int) -> float:
        step = time_ns // STEP_NS
        current_mA = self._last_mA
        if step * STEP_NS < self._ramp_ns:
            share = step * STEP_NS / self._ramp_ns
            current_mA = self._first_mA + share * (self._last_mA - self._first_mA)
        return current_mA + self._noise_mA * noise.normal(self._seed, self._stream, step)

    def changes(self, from_ns: int = 0) -> "Iterator[Change]":
        """The steps after `from_ns`. They end with the ramp, unless there is noise."""
        time_ns = from_ns - from_ns % STEP_NS
        while self._noise_mA or time_ns < self._ramp_ns:
            time_ns += STEP_NS
            yield time_ns, self.wire, self.at(time_ns)
