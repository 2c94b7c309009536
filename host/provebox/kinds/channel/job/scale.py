"""Between percent of span and engineering units."""

from dataclasses import dataclass
from fractions import Fraction

from provebox.quantities import Quantity, Unit
from provebox.quantities.amount import reading_zero


@dataclass(frozen=True)
class Scale:
    """`low` is the value at 0 % and `high` at 100 %, so a reversed scale has a negative span."""

    low: Fraction
    high: Fraction
    unit: Unit

    @classmethod
    def of(cls, ends: tuple[Quantity, Quantity] | None) -> "Scale | None":
        return None if ends is None else cls(ends[0].value, ends[1].to(ends[0].unit), ends[0].unit)

    def __str__(self) -> str:
        return f"{float(self.low):.8g} to {float(self.high):.8g} {self.unit}".strip()

    @property
    def span(self) -> Fraction:
        return self.high - self.low

    @property
    def is_electrical(self) -> bool:
        return self.unit.measures("current", "voltage")

    @property
    def reading_zero(self) -> Fraction:
        return reading_zero(self.unit, min(self.low, self.high))

    def value(self, signal_pct: float) -> float:
        return float(self.low) + float(self.span) * signal_pct / 100

    def takes(self, unit: Unit) -> bool:
        """Whether `unit` is of this scale's kind. A percentage is not a plain number."""
        if unit.measures("ratio"):
            symbols = {unit.symbol, self.unit.symbol}
            return len(symbols) == 1 or symbols in ({"ppm", "ppb"}, {"pH", ""})
        return unit.converts_to(self.unit)

    def error_pct(self, error: Quantity) -> Fraction:
        """A difference, in percent of span."""
        return 100 * error.difference(self.unit) / self.span

    def signal_pct(self, value: Quantity, atmosphere: Quantity | None) -> Fraction:
        """Where `value` lies on the scale."""
        if not self.unit.measures("pressure"):
            number = value.to(self.unit)
        elif self.unit.datum == "absolute":
            number = value.absolute(self.unit, atmosphere)
        else:
            number = value.gauge(self.unit, atmosphere)
        return 100 * (number - self.low) / self.span
