"""The statistics of a few runs: range, random uncertainty and outliers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from statistics import NormalDist, mean

# API MPMS 4.8, table A-1: the greatest range, in hundredths of a percent, for 3 to 20 runs.
_TABLE_A1 = (2, 3, 5, 6, 8, 9, 10, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22)

# Dixon's one-sided 95 % points for 3 to 25 values.
DIXON_95 = (
    0.941, 0.766, 0.642, 0.563, 0.507, 0.554, 0.512, 0.479, 0.575, 0.546, 0.522, 0.546,
    0.525, 0.507, 0.490, 0.475, 0.462, 0.450, 0.440, 0.430, 0.421, 0.413, 0.406,
)  # fmt: skip


def spread(values: Sequence[Fraction]) -> Fraction:
    """The repeatability: (highest - lowest)/lowest."""
    return (max(values) - min(values)) / min(values)


def table_limit(count: int) -> Fraction:
    """The table ends at 20 runs, and more are held to its last entry."""
    return Fraction(_TABLE_A1[min(max(count - 3, 0), len(_TABLE_A1) - 1)], 10_000)


@cache
def expected_range(count: int) -> float:
    """D(n): the mean range of `count` normal values, in standard deviations."""
    step, below = 0.02, NormalDist().cdf
    shares = (below(step * n) for n in range(-400, 401))
    return step * math.fsum(1 - share**count - (1 - share) ** count for share in shares)


def random_uncertainty(values: Sequence[Fraction], count: int | None = None) -> float:
    """API MPMS 4.8, annex A, as a share of the mean; t and D(n) have its three decimals."""
    from provebox.uncertainty.coverage import coverage_factor  # SciPy is slow to import

    count = count or len(values)
    t, d = round(coverage_factor(count - 1, 0.95), 3), round(expected_range(count), 3)
    return t * float((max(values) - min(values)) / mean(values)) / (math.sqrt(count) * d)


def dixon_ratio(ascending: Sequence[float]) -> float:
    """How far the last value stands from the rest; the form depends on how many there are."""
    count = len(ascending)
    gap = ascending[-1] - ascending[-2 if count <= 10 else -3]
    width = ascending[-1] - ascending[0 if count <= 7 else 1 if count <= 13 else 2]
    return gap / width if width else 0.0


def outliers(values: Sequence[Fraction], least_gap: Fraction) -> list[int]:
    """The positions of the highest and the lowest value, where Dixon's test rejects them.

    Rounded values often tie, and then any step looks extreme: hence `least_gap`, a share.
    """
    if not 3 <= len(values) < 3 + len(DIXON_95):
        return []
    found = []
    for sign in (1, -1):
        signed = [sign * value for value in values]
        ascending = sorted(signed)
        clear = ascending[-1] - ascending[-2] >= least_gap * min(values)
        if clear and dixon_ratio([float(x) for x in ascending]) > DIXON_95[len(values) - 3]:
            found.append(signed.index(ascending[-1]))
    return found
