"""A transmitter's ideal characteristic, in exact fractions so that a limit met exactly is met."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from provebox.quantities import Amount, Quantity, Unit
from provebox.quantities.amount import reading_zero

LowFlow = Literal["linear", "proportional", "cut-off"]

# At 1 % of input a square root's slope is already 5, and it grows without bound towards zero.
_STEEP_BELOW = Fraction(1, 100)
_ROOT_SCALE = 10**20


@dataclass(frozen=True)
class Curve:
    """`low_mA` is the output at the range's low end: the larger current, if it is reversed."""

    unit: Unit
    low: Fraction
    high: Fraction
    low_mA: Fraction
    high_mA: Fraction
    square_root: bool = False
    break_share: Fraction = Fraction(0)
    low_flow: LowFlow = "linear"
    url: Fraction | None = None

    @property
    def span(self) -> Fraction:
        return self.high - self.low

    @property
    def span_mA(self) -> Fraction:
        """Negative for a reversed output."""
        return self.high_mA - self.low_mA

    @property
    def mA_per_pct(self) -> float:
        return float(abs(self.span_mA) / 100)

    @property
    def output_mA(self) -> tuple[float, float]:
        return float(self.low_mA), float(self.high_mA)

    @property
    def extreme(self) -> Fraction:
        """The end of the range that is further from zero (OIML 7.4.2)."""
        return self.high if abs(self.high) >= abs(self.low) else self.low

    def text(self, value: Fraction | float) -> str:
        return f"{float(value):.7g} {self.unit}".strip()

    def input_share(self, value: Fraction) -> Fraction:
        return (value - self.low) / self.span

    def value_at(self, share: Fraction) -> Fraction:
        return self.low + share * self.span

    def output_share(self, value: Fraction) -> Fraction:
        share = self.input_share(value)
        if not self.square_root:
            return share
        if share >= self.break_share:
            return _root(share)
        if self.low_flow == "cut-off" or not self.break_share:
            return Fraction(0)
        return share / _root(self.break_share) if self.low_flow == "linear" else share

    def current_mA(self, value: Fraction) -> Fraction:
        """OIML 7.5.1, with the nominal currents at the range's ends."""
        return self.low_mA + self.span_mA * self.output_share(value)

    def error_pct(self, current_mA: Fraction, value: Fraction) -> Fraction:
        return 100 * (current_mA - self.current_mA(value)) / self.span_mA

    def indicated(self, current_mA: Fraction) -> Fraction:
        """The input that this output stands for, leaving aside the low-flow break."""
        share = (current_mA - self.low_mA) / self.span_mA
        return self.value_at(share * abs(share) if self.square_root else share)

    def input_error(self, current_mA: Fraction, value: Fraction) -> Fraction | None:
        """The error in the range's unit. Near zero, a square root gives none."""
        return None if self.is_low_flow(value) else self.indicated(current_mA) - value

    def is_low_flow(self, value: Fraction) -> bool:
        return self.square_root and self.input_share(value) <= max(self.break_share, _STEEP_BELOW)

    def rise_pct(self, value: Fraction, step: Fraction) -> Fraction:
        """How far the output moves when the input moves from `value` by `step`."""
        return 100 * (self.output_share(value + step) - self.output_share(value))

    def standard_mA(self, value: Fraction, standard: float) -> float:
        """An input's standard uncertainty at the output.

        A square root has no slope at zero, so this is half of the larger change for ±2u.
        """
        step = 2 * Fraction(standard)
        change_pct = max(self.rise_pct(value, step), -self.rise_pct(value, -step))
        return float(change_pct) / 2 * self.mA_per_pct

    def amount_pct(self, amount: Amount, value: Fraction) -> Fraction:
        """An amount of error at the output. Terms in span or mA act there; others on the input."""
        currents = [term for term in amount.fixed if term.unit.measures("current")]
        of_input = replace(
            amount,
            relative=tuple(term for term in amount.relative if term[1] != "span"),
            fixed=tuple(term for term in amount.fixed if term not in currents),
        )
        return (
            100 * sum(share for share, basis in amount.relative if basis == "span")
            + 100 * sum(term.to("mA") for term in currents) / abs(self.span_mA)
            + self.rise_pct(
                value, of_input.size(self.unit, reading=self.reading(value), url=self.url)
            )
        )

    def reading(self, value: Fraction) -> Fraction:
        """What % reading is a share of."""
        return value - reading_zero(self.unit, self.low)

    def quantity(self, value: Fraction) -> Quantity:
        return Quantity(value, self.unit)


def _root(number: Fraction) -> Fraction:
    """Exact for a perfect square, and good to 20 decimals otherwise."""
    scaled = math.isqrt(number.numerator * number.denominator * _ROOT_SCALE**2)
    return Fraction(scaled, number.denominator * _ROOT_SCALE)
