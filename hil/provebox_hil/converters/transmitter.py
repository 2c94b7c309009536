"""A transmitter whose errors are known, for the live check to find again."""

import math

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from provebox_hil.converters.imperfections import Noise

DEFAULTS: "dict[str, Any]" = {
    "low": 0.0,
    "high": 1000e3,
    "output_mA": (4.0, 20.0),
    "transfer": "linear",
    "zero_pct": 0.0,
    "span_pct": 0.0,
    "bow_pct": 0.0,
    "hysteresis_pct": 0.0,
    "noise_pct": 0.0,
    "lag_s": 0.1,
}
# It saturates at 3.8 and 20.5 mA, as NAMUR NE 43 asks.
_LOWEST, _HIGHEST = -0.0125, 1.03125


class Transmitter:
    """At the fraction x of its input range, its error in percent of the output span is

        zero + span x + 4 bow x (1 - x) -/+ 2 hysteresis x (1 - x)    rising / falling

    so that `bow_pct` and `hysteresis_pct` are the values at mid-range.
    """

    def __init__(self, noise: "Noise", settings: "dict[str, Any]") -> None:
        self.settings = dict(DEFAULTS)
        self.settings.update(settings)
        if len(self.settings) != len(DEFAULTS):
            raise ValueError("a transmitter takes " + ", ".join(sorted(DEFAULTS)))
        if self.settings["low"] == self.settings["high"]:
            raise ValueError("the transmitter's range is empty")
        if self.settings["transfer"] not in ("linear", "square-root"):
            raise ValueError("the transfer is linear or square-root")
        self._noise = noise
        self._input = 0.0
        self._rising = True
        self._changed_ns = 0
        self._from_mA = self._settled_mA()

    def apply(self, value: float, now_ns: int) -> None:
        self._begin_change(now_ns)
        low, high = self.settings["low"], self.settings["high"]
        fraction = (value - low) / (high - low)
        if fraction != self._input:
            self._rising = fraction > self._input
        self._input = fraction

    def trim(self, zero_pct: float, span_pct: float, now_ns: int) -> None:
        self._begin_change(now_ns)
        self.settings["zero_pct"] += zero_pct
        self.settings["span_pct"] += span_pct

    def error_pct(self) -> float:
        settings, x = self.settings, self._input
        arch = max(0.0, 4 * x * (1 - x))
        lagging = settings["hysteresis_pct"] * (-0.5 if self._rising else 0.5)
        linear = settings["zero_pct"] + settings["span_pct"] * x
        return float(linear + (settings["bow_pct"] + lagging) * arch)

    def current_mA(self, at_ns: int) -> float:
        low_mA, high_mA = self.settings["output_mA"]
        noise_mA = self._noise.normal(self.settings["noise_pct"] / 100 * abs(high_mA - low_mA))
        return self._lagged_mA(at_ns) + noise_mA

    def _begin_change(self, now_ns: int) -> None:
        self._from_mA = self._lagged_mA(now_ns)
        self._changed_ns = now_ns

    def _lagged_mA(self, at_ns: int) -> float:
        elapsed_s = (at_ns - self._changed_ns) / 1e9
        left = math.exp(-max(0.0, elapsed_s) / max(self.settings["lag_s"], 1e-9))
        return self._settled_mA() * (1 - left) + self._from_mA * left

    def _settled_mA(self) -> float:
        linear = self.settings["transfer"] == "linear"
        output = (
            self._input if linear else math.sqrt(max(0, self._input))
        ) + self.error_pct() / 100
        start_mA, end_mA = self.settings["output_mA"]
        if start_mA > end_mA:
            start_mA, end_mA, output = end_mA, start_mA, 1 - output
        return float(start_mA + (end_mA - start_mA) * max(_LOWEST, min(_HIGHEST, output)))
