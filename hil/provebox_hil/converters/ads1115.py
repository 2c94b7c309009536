"""The ADS1115 as its I2C bus shows it (TI SBAS444). Single-shot mode only."""

from provebox_hil.converters.imperfections import mean_over, twos_complement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from provebox_hil.converters.imperfections import Imperfections

FAULTS = ("missing", "stuck", "no-ready", "register", "ads1015")
_EIO = 5
_GROUND = 4
_PAIRS = ((0, 1), (0, 3), (1, 3), (2, 3))
_RANGE_V = (6.144, 4.096, 2.048, 1.024, 0.512, 0.256, 0.256, 0.256)
_RATE_HZ = (8, 16, 32, 64, 128, 250, 475, 860)
_ADS1015_RATE_HZ = (128, 250, 490, 920, 1600, 2400, 3300, 3300)


class Ads1115:
    def __init__(
        self, now_ns: "Callable[[], int]", circuit: "Any", errors: "Imperfections"
    ) -> None:
        self.circuit = circuit
        self.errors = errors
        self.fault: str | None = None
        self.registers = [0x0000, 0x8583, 0x8000, 0x7FFF]
        self._now_ns = now_ns
        self._pointer = 0
        self._converting: tuple[int, int] | None = None

    def write(self, data: bytes) -> None:
        self._acknowledge()
        self._pointer = data[0] & 3
        if len(data) < 3 or self._pointer == 0:
            return
        word = data[1] << 8 | data[2]
        if self._pointer == 1:
            word = word & ~0x1000 if self.fault == "register" else word
            if word & 0x8000 and self._converting is None:
                rates_Hz = _ADS1015_RATE_HZ if self.fault == "ads1015" else _RATE_HZ
                now_ns = self._now_ns()
                self._converting = (now_ns, now_ns + 10**9 // rates_Hz[word >> 5 & 7])
            word = word & 0x7FFF if self._converting else word | 0x8000
        self.registers[self._pointer] = word

    def read(self, count: int) -> bytes:
        self._acknowledge()
        return self.registers[self._pointer].to_bytes(2, "big")[:count]

    def advance(self, now_ns: int) -> None:
        if self._converting is None or now_ns < self._converting[1] or self.fault == "no-ready":
            return
        (start_ns, end_ns), self._converting = self._converting, None
        self.registers[1] |= 0x8000
        if self.fault == "stuck":
            return
        mux = self.registers[1] >> 12 & 7
        pins = _PAIRS[mux] if mux < 4 else (mux - 4, _GROUND)
        volts = mean_over(
            lambda at_ns: self.circuit.volts(self, pins[0], pins[1], at_ns), start_ns, end_ns
        )
        word = twos_complement(self.errors.seen(volts, _RANGE_V[self.registers[1] >> 9 & 7]), 16)
        self.registers[0] = word & 0xFFF0 if self.fault == "ads1015" else word

    def _acknowledge(self) -> None:
        if self.fault == "missing":
            raise OSError(_EIO)
        self.advance(self._now_ns())
