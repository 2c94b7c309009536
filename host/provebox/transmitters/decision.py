"""Accepting a point, and the risk of doing so wrongly (ILAC-G8, JCGM 106)."""

from fractions import Fraction
from statistics import NormalDist

from provebox.rounding import exact, within


def accepts(error_pct: Fraction, limit_pct: Fraction, guard_pct: float) -> bool:
    return within(abs(error_pct) + exact(guard_pct), limit_pct)


def false_accept_pct(error_pct: float, limit_pct: float, standard_pct: float) -> float:
    """The chance that the true error is beyond the limit, given the one measured."""
    true_error = NormalDist(error_pct, standard_pct)
    return 100 * (true_error.cdf(-limit_pct) + 1 - true_error.cdf(limit_pct))
