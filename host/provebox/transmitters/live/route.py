"""The readings that a live check takes, in their order."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from provebox.transmitters.job import CheckJob
from provebox.transmitters.result import Direction

_FIELD_PCT = (0, 25, 50, 75, 100, 75, 50, 25, 0)
_INITIAL_CHECK_PCT = (0, 50, 100, 50, 0)  # OIML 7.4.3 a: "a limited number of points"


@dataclass(frozen=True)
class Stop:
    series: int
    direction: Direction
    nominal: Fraction


def route(job: CheckJob, *, initial: bool) -> list[Stop]:
    """`initial` is the stage before any adjustment, which the OIML methods keep short."""
    if job.test_method.is_field:
        return _along(_field_path(job), job.series or 1)
    if initial and job.test_method.is_oiml:
        return _along(_percent(job, _INITIAL_CHECK_PCT), 1)
    return _full_test(job)


def _percent(job: CheckJob, percents: tuple[int, ...]) -> list[Fraction]:
    return [job.transmitter.curve.value_at(Fraction(percent, 100)) for percent in percents]


def _field_path(job: CheckJob) -> list[Fraction]:
    path = job.listed_points() or _percent(job, _FIELD_PCT)
    if job.cfr_3175 and (normal := job.nominal(job.cfr_3175.normal_point)) not in path:
        higher = next((n for n, point in enumerate(path) if point > normal), None)
        path.insert(path.index(max(path)) + 1 if higher is None else higher, normal)
    return path


def _along(path: list[Fraction], times: int) -> list[Stop]:
    """The path gives the directions. Each second turn, and each time over, begins a series."""
    path = [path[0], *(point for before, point in pairwise(path) if point != before)]
    stops: list[Stop] = []
    series = 0
    for _ in range(times):
        series += 1
        first: Direction = "down" if path[1:] and path[1] < path[0] else "up"
        stops.append(Stop(series, first, path[0]))
        for before, point in pairwise(path):
            direction: Direction = "up" if point > before else "down"
            series += direction == first != stops[-1].direction
            stops.append(Stop(series, direction, point))
    return stops


def _full_test(job: CheckJob) -> list[Stop]:
    method, curve = job.test_method, job.transmitter.curve
    even = [curve.value_at(Fraction(n, method.points - 1)) for n in range(method.points)]
    grid = sorted(set(job.listed_points())) or even
    whole = max(method.series, job.series or 0)

    def cycle(series: int, points: list[Fraction]) -> list[Stop]:
        falling = points if method.is_dkd else points[:-1]  # DKD reads the top again after its rest
        return [
            *(Stop(series, "up", point) for point in points),
            *(Stop(series, "down", point) for point in reversed(falling)),
        ]

    def near(share: Fraction) -> Fraction:
        return min(reversed(grid), key=lambda point: abs(curve.input_share(point) - share))

    stops = [stop for series in range(1, whole + 1) for stop in cycle(series, grid)]
    if whole > method.series:
        return stops
    if method.name == "oiml-a":
        stops.append(Stop(whole + 1, "up", near(Fraction(1, 2))))
    elif method.name == "oiml-b":
        stops += cycle(whole + 1, sorted({near(Fraction(n, 3)) for n in (1, 2, 3)}))
    elif method.name == "dkd-b":
        stops += [Stop(whole + 1, "up", point) for point in grid]
    return stops
