"""The ADS1220 as its SPI bus and DRDY pin show it (TI SBAS501). Single-shot mode only."""

from provebox_hil.converters.imperfections import mean_over, twos_complement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from provebox_hil.converters.imperfections import Imperfections

FAULTS = ("missing", "stuck", "no-ready", "register", "bus", "brown-out")
SUPPLY_V = 3.3
_INTERNAL_REFERENCE_V = 2.048
_AVSS = 4
_PAIRS = ((0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3), (1, 0), (3, 2))
_CONVERSION_US = (50_060, 22_300, 11_310, 5_830, 3_090, 1_720, 1_060, 1_060)
_NOISE_FACTOR = (1, 2, 3, 4, 5, 7, 10, 10)
_EXCITATION_A = (0, 10e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1000e-6, 1500e-6)


class Ads1220:
    """`circuit` gives `volts(chip, positive, negative, at_ns)` and `reference_V(chip)`."""

    def __init__(
        self,
        now_ns: "Callable[[], int]",
        set_data_ready: "Callable[[int], None]",
        circuit: "Any",
        errors: "Imperfections",
        reference_error: float = 0,
    ) -> None:
        self.circuit = circuit
        self.errors = errors
        self.fault: str | None = None
        self.registers = bytearray(4)
        self._now_ns = now_ns
        self._set_data_ready = set_data_ready
        self._internal_V = _INTERNAL_REFERENCE_V * (1 + reference_error)
        self._result = 0
        self._converting: tuple[int, int] | None = None
        self._output: list[int] = []
        self._writing: list[int] = []
        set_data_ready(1)

    def excitation_A(self, pin: int) -> float:
        """The current that the two sources drive out of AIN`pin`."""
        routes = (self.registers[3] >> 5, self.registers[3] >> 2 & 7)
        return _EXCITATION_A[self.registers[2] & 7] * routes.count(pin + 1)

    def burn_out(self) -> bool:
        return bool(self.registers[1] & 1)

    def select(self, active: bool) -> None:
        """Raising CS resets the serial interface."""
        self._output, self._writing = [], []

    def transfer(self, data: bytes) -> bytes:
        if self.fault == "missing":
            return b"\xff" * len(data)
        self.advance(self._now_ns())
        self._set_data_ready(1)  # at the next rising edge of SCLK
        return bytes([self._exchange(byte) for byte in data])

    def advance(self, now_ns: int) -> None:
        if self._converting is None or now_ns < self._converting[1]:
            return
        (start_ns, end_ns), self._converting = self._converting, None
        if self.fault == "brown-out":  # once; the chip then converts with its reset settings
            self.fault, self.registers = None, bytearray(4)
        if self.fault != "stuck":
            self._result = self._convert(start_ns, end_ns)
        if self.fault not in ("missing", "no-ready"):
            self._set_data_ready(0)

    def _exchange(self, byte: int) -> int:
        if self._output:
            return self._output.pop(0)
        if self._writing:
            register = self._writing.pop(0)
            self.registers[register] = byte & 0x7F if self.fault == "register" else byte
            if self._converting:
                self._start()
        else:
            self._command(byte)
        return 0xFF

    def _command(self, byte: int) -> None:
        first = byte >> 2 & 3
        registers = list(range(first, min(4, first + (byte & 3) + 1)))
        if byte & 0xFE == 0x06:  # RESET
            self.registers = bytearray(4)
            self._start()
        elif byte & 0xFE == 0x08:  # START
            self._start()
        elif byte & 0xF0 == 0x10:  # RDATA
            result = self._result
            if self.fault == "bus":  # once
                self.fault, result = None, result ^ 0x001000
            self._output = list(result.to_bytes(3, "big"))
        elif byte & 0xF0 == 0x20:  # RREG
            self._output = [self.registers[register] for register in registers]
        elif byte & 0xF0 == 0x40:  # WREG
            self._writing = registers

    def _start(self) -> None:
        now_ns = self._now_ns()
        self._converting = (now_ns, now_ns + 1000 * _CONVERSION_US[self.registers[1] >> 5])

    def _convert(self, start_ns: int, end_ns: int) -> int:
        mux, gain = self.registers[0] >> 4, 1 << (self.registers[0] >> 1 & 7)
        reference_V = (self._internal_V, self.circuit.reference_V(self), 0, SUPPLY_V)[
            self.registers[2] >> 6
        ]
        if mux in (12, 13):  # the monitors use the internal reference and no gain
            volts = (reference_V if mux == 12 else SUPPLY_V) / 4
            reference_V, gain = self._internal_V, 1
        elif mux >= 14:
            volts = 0.0
        else:
            pins = _PAIRS[mux] if mux < 8 else (mux - 8, _AVSS)
            gain = gain if mux < 8 else min(gain, 4)
            volts = mean_over(
                lambda at_ns: self.circuit.volts(self, pins[0], pins[1], at_ns), start_ns, end_ns
            )
        full_scale_V = max(reference_V, 1e-6) / gain
        seen = self.errors.seen(volts, full_scale_V, _NOISE_FACTOR[self.registers[1] >> 5])
        return twos_complement(seen, 24)
