"""The statistical tests of a drift study."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, stdev

import numpy as np
from scipy import optimize, stats

SIGNIFICANCE = 0.05
COVERAGE = 0.95
CONFIDENCE = 0.95

_QUADRATURE_NODES = 60
_SHAPIRO_MOST = 5000


@lru_cache(maxsize=64)
def tolerance_factor(count: int) -> float:
    """The exact two-sided k: mean ± k s covers 95 % of a normal population, 95 times in 100."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_NODES)
    # The half-width that covers the population about a sample mean that is off by each node.
    needed_squared = stats.ncx2.ppf(COVERAGE, 1, nodes**2 / count)
    dof = count - 1

    def shortfall(k: float) -> float:
        chance = weights @ stats.chi2.sf(dof * needed_squared / k**2, dof) / weights.sum()
        return float(chance) - CONFIDENCE

    return float(optimize.brentq(shortfall, 1.9, 100))


def grubbs(values: Sequence[float]) -> tuple[int, float, float]:
    """Which value is furthest from the mean, by how many deviations, and the two-sided limit."""
    count, mean, deviation = len(values), fmean(values), stdev(values)
    index = max(range(count), key=lambda n: abs(values[n] - mean))
    t = float(stats.t.isf(SIGNIFICANCE / (2 * count), count - 2))
    limit = (count - 1) / math.sqrt(count) * t / math.sqrt(count - 2 + t**2)
    return index, abs(values[index] - mean) / deviation if deviation else 0.0, limit


def normality_p(values: Sequence[float]) -> float | None:
    """Shapiro-Wilk; or D'Agostino-Pearson, for more values than that test is good for."""
    if not stdev(values):
        return None
    test = stats.shapiro if len(values) <= _SHAPIRO_MOST else stats.normaltest
    return float(test(stats.zscore(values)).pvalue)


def mean_p(values: Sequence[float]) -> float:
    """Student's two-sided test of a mean of zero."""
    mean, deviation = fmean(values), stdev(values)
    if not deviation:
        return 0.0 if mean else 1.0
    return float(2 * stats.t.sf(abs(mean) / deviation * math.sqrt(len(values)), len(values) - 1))


def slope_p(x: Sequence[float], y: Sequence[float], *, rising_only: bool = False) -> float:
    """Student's test of a least-squares slope of zero."""
    if math.isclose(min(y), max(y), rel_tol=1e-9):
        return 1.0
    return float(
        stats.linregress(x, y, alternative="greater" if rising_only else "two-sided").pvalue
    )


def covering(values: Sequence[float], centre: float) -> float:
    """The least half-width about `centre` that holds 95 % of the values themselves."""
    distances = sorted(abs(value - centre) for value in values)
    return distances[math.ceil(round(COVERAGE * len(values), 6)) - 1]
