"""A module's transfer function. Input and output are in percent of their spans."""

import math
from dataclasses import dataclass
from typing import Literal

from provebox import maths
from provebox.maths import Number

Shape = Literal["linear", "square-root", "log"]


@dataclass(frozen=True)
class Transfer:
    """`ratio` is a logarithmic module's highest input over its lowest."""

    shape: Shape = "linear"
    ratio: float = 10.0

    @property
    def is_linear(self) -> bool:
        return self.shape == "linear"

    def __call__(self, signal_pct: Number) -> Number:
        """Below its range a non-linear module stays at the bottom of its output."""
        if self.is_linear:
            return signal_pct
        clamped = (signal_pct + abs(signal_pct)) / 2
        if self.shape == "square-root":
            return 10 * maths.sqrt(clamped)
        return 100 * maths.log(1 + clamped / 100 * (self.ratio - 1)) / math.log(self.ratio)

    def inverse(self, output_pct: float) -> float:
        if self.is_linear:
            return output_pct
        if self.shape == "square-root":
            return output_pct * abs(output_pct) / 100
        # The cap keeps an absurdly large error from overflowing.
        return (
            100 * math.expm1(min(output_pct / 100 * math.log(self.ratio), 700)) / (self.ratio - 1)
        )
