"""Hysteresis, repeatability and best straight lines, after IEC 61298-2 and 43 CFR 3175.135(a)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.check.result import Direction, Linearity

Spot = tuple[float, float]
Line = tuple[float, float]  # the value at zero, and the slope

_NARROWINGS = 90  # each leaves two thirds, which ends at a float's last digit

# Errors by series, direction and point.
Errors = Mapping[tuple[int, Direction, Fraction], Fraction]


def widest_miss(spots: Sequence[Spot], line: Line) -> float:
    return max(abs(y - line[0] - line[1] * x) for x, y in spots)


def level_line(spots: Sequence[Spot], slope: float = 0.0) -> Line:
    """The best line of this slope."""
    offsets = [y - slope * x for x, y in spots]
    return (max(offsets) + min(offsets)) / 2, slope


def minimax_line(spots: Sequence[Spot]) -> Line:
    xs, ys = zip(*spots, strict=True)
    width = max(xs) - min(xs)
    steepest = 2 * (max(ys) - min(ys)) / width if width else 0.0
    return _best(spots, lambda slope: level_line(spots, slope), -steepest, steepest)


def minimax_line_through(spots: Sequence[Spot], anchor: Spot) -> Line:
    """Spots above the anchor itself are left out, since no slope helps them."""
    others = [(x, y) for x, y in spots if x != anchor[0]]
    if not others:
        return anchor[1], 0.0
    slopes = [(y - anchor[1]) / (x - anchor[0]) for x, y in others]
    return _best(
        others, lambda slope: (anchor[1] - slope * anchor[0], slope), min(slopes), max(slopes)
    )


def _best(spots: Sequence[Spot], line: Callable[[float], Line], low: float, high: float) -> Line:
    """A ternary search: the widest miss is convex in the slope."""
    for _ in range(_NARROWINGS):
        third = (high - low) / 3
        if widest_miss(spots, line(low + third)) <= widest_miss(spots, line(high - third)):
            high -= third
        else:
            low += third
    return line((low + high) / 2)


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
