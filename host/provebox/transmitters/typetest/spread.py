"""The rule's figure for a model: s × t over its units, 43 CFR 3175.135(c) and (d)(3)."""

from collections.abc import Sequence
from statistics import stdev

from provebox.uncertainty.coverage import coverage_factor

LEAST_UNITS = 5


def student_t(units: int) -> float:
    """The rule says 95 % and n - 1, but not how many sides. Two is the larger."""
    return coverage_factor(units - 1, 0.95)


def model_figure(values: Sequence[float]) -> float:
    return stdev(values) * student_t(len(values))
