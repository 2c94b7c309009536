"""The errors of the RP2040's own ADC, ahead of the chip model's ideal twelve bits."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from provebox_hil.converters.imperfections import Imperfections

FAULTS = ("stuck",)
_SUPPLY_V = 3.3
_GROUND = 4
_WIDE_CODES = (512, 1536, 2560, 3584)  # erratum RP2040-E11
_EXTRA_WIDTH = 8


class OnChipAdc:
    def __init__(
        self, now_ns: "Callable[[], int]", circuit: "Any", errors: "Imperfections"
    ) -> None:
        self.circuit = circuit
        self.errors = errors
        self.fault: str | None = None
        self._now_ns = now_ns
        self._last_V = 0.0

    def channel(self, channel: int) -> "Callable[[], float]":
        return lambda: self._volts(channel)

    def _volts(self, channel: int) -> float:
        if self.fault != "stuck":
            volts = self.circuit.volts(self, channel, _GROUND, self._now_ns())
            code = 4096 * self.errors.seen(volts, _SUPPLY_V) * (1 + _EXTRA_WIDTH / 1024)
            for wide in _WIDE_CODES:
                code -= max(0, min(_EXTRA_WIDTH, code - wide))
            self._last_V = code / 4096 * _SUPPLY_V
        return self._last_V
