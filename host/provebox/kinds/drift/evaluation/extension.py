"""How a drift bound grows with the calibration interval."""

import math
from dataclasses import dataclass

from provebox.kinds.channel.job.keys import Growth
from provebox.kinds.drift.result import PointDrift
from provebox.rounding import within


@dataclass(frozen=True)
class Extension:
    """The parts of the bound hold for `months`, and are never scaled down.

    A bias is a steady rate, so it grows in proportion whatever the random part does.
    """

    months: float
    random_pct: float
    bias_pct: float
    growth: Growth

    def parts_pct(self, months: float) -> tuple[float, float]:
        """The random part and the signed bias."""
        ratio = max(months / self.months, 1.0)
        spread = ratio if self.growth == "linear" else math.sqrt(ratio)
        return self.random_pct * spread, self.bias_pct * ratio

    def bound_pct(self, months: float) -> float:
        random_pct, bias_pct = self.parts_pct(months)
        return random_pct + abs(bias_pct)

    def longest_months(self, tolerance_pct: float) -> float | None:
        """None if the history's own interval does not hold it; infinite if nothing drifts."""
        random, bias = self.random_pct, abs(self.bias_pct)
        if not within(random + bias, tolerance_pct):
            return None
        if not random + bias:
            return math.inf
        if self.growth == "linear":
            return self.months * tolerance_pct / (random + bias)
        # bias r + random sqrt(r) = tolerance, in the form that stays exact with no bias.
        root = 2 * tolerance_pct / (random + math.sqrt(random**2 + 4 * bias * tolerance_pct))
        return self.months * root**2


def extension_of(point: PointDrift) -> Extension:
    return Extension(point.mean_months, point.random_pct, point.bias_pct, point.growth)
