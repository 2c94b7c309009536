"""Hysteresis, repeatability and linearity, as IEC 61298-2 and 43 CFR 3175.135(a) use them."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from provebox.transmitters.lines import Spot, minimax_line, minimax_line_through, widest_miss
from provebox.transmitters.log import grouped
from provebox.transmitters.result import Direction, Linearity

# Errors by series, direction and point.
Errors = Mapping[tuple[int, Direction, Fraction], Fraction]


def hysteresis(errors: Errors) -> Fraction | None:
    """The largest difference between down and up at one point within one series."""
    return _widest(grouped(errors, lambda key: (key[0], key[2])).values(), errors)


def repeatability(errors: Errors) -> Fraction | None:
    """The largest range over the series at one point and in one direction."""
    return _widest(grouped(errors, lambda key: key[1:]).values(), errors)


def _widest(
    groups: Iterable[list[tuple[int, Direction, Fraction]]], errors: Errors
) -> Fraction | None:
    values = ([errors[key] for key in group] for group in groups if len(group) > 1)
    return max((max(group) - min(group) for group in values), default=None)


def linearity(curve: Sequence[Spot]) -> Linearity:
    """Of the mean error against the ideal output, lowest point first."""
    if len({x for x, _ in curve}) < 3:
        return Linearity()
    (low_x, low_y), (high_x, high_y) = curve[0], curve[-1]
    slope = (high_y - low_y) / (high_x - low_x)
    return Linearity(
        independent=widest_miss(curve, minimax_line(curve)),
        zero_based=widest_miss(curve, minimax_line_through(curve, curve[0])),
        terminal=widest_miss(curve, (low_y - slope * low_x, slope)),
    )
