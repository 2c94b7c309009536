"""The box's integer sums over a run of conversions, and their statistics in codes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self


@dataclass(frozen=True)
class Tally:
    count: int
    total: int
    total_of_squares: int
    first: int
    last: int
    minimum: int
    maximum: int
    bracketed: bool = False

    @classmethod
    def from_json(cls, raw: Mapping[str, Any]) -> Self:
        """Take a window's sums, which are about its first code, or a single latest code."""
        if "code" in raw:
            code = raw["code"]
            return cls(1, code, code * code, code, code, code, code)
        count, first, deviations = raw["n"], raw["first"], raw["sum"]
        return cls(
            count=count,
            total=count * first + deviations,
            total_of_squares=raw["squares"] + 2 * first * deviations + count * first * first,
            first=first,
            last=raw["last"],
            minimum=raw["min"],
            maximum=raw["max"],
            bracketed=bool(raw.get("bracketed")),
        )

    def followed_by(self, later: "Tally") -> "Tally":
        return Tally(
            count=self.count + later.count,
            total=self.total + later.total,
            total_of_squares=self.total_of_squares + later.total_of_squares,
            first=self.first,
            last=later.last,
            minimum=min(self.minimum, later.minimum),
            maximum=max(self.maximum, later.maximum),
            bracketed=self.bracketed or later.bracketed,
        )

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def deviation(self) -> float:
        """The sample standard deviation; zero for a single conversion."""
        if self.count < 2:
            return 0.0
        scatter = self.total_of_squares - Fraction(self.total**2, self.count)
        return math.sqrt(scatter / (self.count - 1))
