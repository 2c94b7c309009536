"""Straight lines that make the largest deviation least.

A linear programme would do, but importing SciPy's solver takes longer than a whole check.
"""

from collections.abc import Callable, Sequence

Spot = tuple[float, float]
Line = tuple[float, float]  # the value at zero, and the slope

_NARROWINGS = 90  # each leaves two thirds, which ends at a float's last digit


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
