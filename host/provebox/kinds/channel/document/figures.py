"""How a channel's figures are written."""

import math

from provebox.document import Figure
from provebox.rounding import exact, fixed, significant


def error(value: float | None) -> Figure | None:
    """Four digits with the sign, so that a reviewer can redo the sums."""
    if value is None:
        return None
    return Figure(value, ("+" if value > 0 else "") + significant(value, 4))


def rounded_away(value: float, decimals: int, away_from: float, *, signed: bool = False) -> str:
    """A bound away from zero, or a setpoint from its limit: the printed figure is safe too."""
    step = exact(10.0**-decimals)
    steps = (math.floor if value < away_from else math.ceil)(exact(value) / step)
    return fixed(steps * step, decimals, signed=signed)
