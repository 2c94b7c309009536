"""Decimal rounding and comparison, so that binary floating point decides neither."""

import math
from decimal import Decimal
from fractions import Fraction

Real = Fraction | float | int

# A chain of float operations is good to about 14 digits, and no instrument gives 12.
_TRUSTED_DIGITS = 12


def exact(value: Real) -> Fraction:
    """The decimal number that `value` stands for, without a float's last noisy digits."""
    if isinstance(value, float):
        return Fraction(f"{value:.{_TRUSTED_DIGITS}g}")
    return Fraction(value)


def within(value: Real, limit: Real) -> bool:
    """Whether |value| <= limit. A limit that is met exactly passes."""
    return abs(exact(value)) <= exact(limit)


def round_to_step(value: Real, step: Real) -> Fraction:
    """Round to a multiple of `step`; a tie goes away from zero."""
    number, size = exact(value), exact(step)
    magnitude = math.floor(abs(number) / size + Fraction(1, 2)) * size
    return magnitude if number >= 0 else -magnitude


def round_decimals(value: Real, decimals: int) -> Fraction:
    return round_to_step(value, Fraction(10) ** -decimals)


def decimals_for(value: Real, digits: int) -> int:
    """How many decimals leave `value` with `digits` significant digits once it is rounded."""
    number = abs(exact(value))
    if number == 0:
        return digits - 1
    decimals = digits - 1 - (Decimal(number.numerator) / number.denominator).adjusted()
    carried = round_decimals(number, decimals) >= Fraction(10) ** (digits - decimals)
    return decimals - carried


def round_significant(value: Real, digits: int) -> Fraction:
    return round_decimals(value, decimals_for(value, digits))


def fixed(value: Real, decimals: int, *, signed: bool = False) -> str:
    """`value` as text with that many decimals; negative decimals round to tens, hundreds..."""
    shown = max(decimals, 0)
    scaled = int(round_decimals(value, decimals) * 10**shown)
    text = str(abs(scaled)).rjust(shown + 1, "0")
    sign = "-" if scaled < 0 else "+" if signed and scaled > 0 else ""
    return sign + (f"{text[:-shown]}.{text[-shown:]}" if shown else text)


def significant(value: Real, digits: int = 2) -> str:
    """`value` as text with that many significant digits."""
    if value == 0:
        return "0"
    if not 1e-7 <= abs(float(value)) < 1e12:
        return f"{float(round_significant(value, digits)):.{digits - 1}e}"
    return fixed(value, decimals_for(value, digits))


def with_uncertainty(value: Real, uncertainty: Real) -> tuple[str, str]:
    """Both as text: the uncertainty to two significant digits, the value to match (GUM 7.2.6)."""
    if uncertainty == 0:
        return f"{float(value):.{_TRUSTED_DIGITS}g}", "0"
    decimals = decimals_for(uncertainty, 2)
    # A value may be known to more digits than `exact` trusts, as a 10 MHz standard is.
    return fixed(Fraction(repr(float(value))), decimals), fixed(uncertainty, decimals)
