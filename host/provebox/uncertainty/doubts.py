"""Likely slips in an uncertainty as a job states it."""

from collections.abc import Iterator
from statistics import median

from provebox.inputs.doubts import unlikely
from provebox.results import Finding
from provebox.uncertainty.stated import Stated

_COVERAGE_FACTORS = (1, 15)  # Student's t is 14 for one degree of freedom
# A dropped decimal point is a factor of 10 or more, among readings that otherwise agree.
_STRAY_FACTOR, _AGREEING = 5, 0.1


def doubted(key: str, stated: Stated) -> Iterator[Finding]:
    if stated.k and not _COVERAGE_FACTORS[0] <= stated.k <= _COVERAGE_FACTORS[1]:
        yield unlikely(
            f"{key}.k", f"{float(stated.k):g} is no coverage factor; 95 % is about k = 2"
        )
    observations = stated.observations or []
    values = [float(observed.to(observations[0].unit)) for observed in observations]
    if len(values) < 3 or not (middle := median(values)):
        return
    apart = [n for n, value in enumerate(values) if abs(value / middle - 1) > _AGREEING]
    strays = [n for n in apart if not 1 / _STRAY_FACTOR < values[n] / middle < _STRAY_FACTOR]
    if strays and strays == apart and 2 * len(strays) < len(values):
        what = f"{observations[strays[0]]} is far from the others; check its sign, point and unit"
        yield unlikely(f"{key}.observations", what)
