"""Whether a stage has the points and series that its method asks for."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from provebox.kinds.check.evaluation.log import Corrected, Observation, grouped
from provebox.kinds.check.job.curve import Curve
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.result import Direction
from provebox.results import Finding
from provebox.rounding import significant, within

OFF_NOMINAL = Fraction(3, 100)  # OIML 7.4.3 c, taken of the span so that zero has some room
_SPACING = Fraction(1, 100)  # lets 166.7 be written as 170
_MOST_POINTS = 51  # any closer, and that leeway would let any set pass as equally spaced
_METHOD_B_REPEATED_POINTS = 3

Visits = dict[tuple[Direction, Fraction], set[int]]  # the series that read each point, each way


def incomplete(message: str) -> Finding:
    return Finding("incomplete-procedure", message)


def is_off_nominal(curve: Curve, actual: Fraction, nominal: Fraction) -> bool:
    return not within((actual - nominal) / curve.span, OFF_NOMINAL)


def off_nominal(curve: Curve, readings: Sequence[Corrected]) -> list[Finding]:
    strays = [r for r in readings if is_off_nominal(curve, r.actual, r.nominal)]
    if not strays:
        return []
    worst = max(strays, key=lambda reading: abs(reading.actual - reading.nominal))
    miss = significant(100 * abs(worst.actual - worst.nominal) / curve.span, 3)
    others = (
        f" So are {len(strays) - 1} more."
        if len(strays) > 2
        else " So is one more." * (len(strays) - 1)
    )
    message = (
        f"{worst.seen.place}: {curve.text(worst.actual)} is {miss} % of span from "
        f"{curve.text(worst.nominal)}, and so beyond 3 %.{others}"
    )
    return [Finding("point-off-nominal", message)]


def missing_readings(job: CheckJob, observations: Sequence[Observation]) -> list[Finding]:
    visits: Visits = {
        key: {seen.series for seen in group}
        for key, group in grouped(observations, lambda s: (s.direction, s.nominal)).items()
    }
    nominals = sorted({seen.nominal for seen in observations})
    method = job.test_method
    lacks = list(_lacks_of_job(job, observations))
    if not method.is_field:
        grids = list(_even_grids(job.transmitter.curve, nominals, method.points))
        if grids:
            by_grid = [list(_lacks_of_method(job, grid, visits)) for grid in grids]
            lacks.extend(by_grid[0] if all(by_grid) else ())
        else:
            lacks.append(
                f"{method.title} needs {method.points} or more equally spaced points that include "
                f"both ends of the range; these {len(nominals)} are not such a set."
            )
    return [incomplete(lack) for lack in lacks]


def _lacks_of_job(job: CheckJob, observations: Sequence[Observation]) -> Iterator[str]:
    curve = job.transmitter.curve
    wanted = job.series or 1
    for point in dict.fromkeys(job.listed_points() or [max(seen.nominal for seen in observations)]):
        series = {
            s.series for s in observations if within((s.nominal - point) / curve.span, _SPACING)
        }
        if len(series) < wanted:
            yield f"The job asks for {wanted} series at {curve.text(point)}, not {len(series)}."
            return


def _even_grids(curve: Curve, nominals: Sequence[Fraction], least: int) -> Iterator[list[Fraction]]:
    """The equally spaced sets among the points. Further points may lie between theirs."""
    shares = {point: float(curve.input_share(point)) for point in nominals}
    for count in range(least, min(len(nominals), _MOST_POINTS) + 1):
        grid: list[Fraction] = []
        for step in range(count):
            miss, nearest = min(
                (abs(share - step / (count - 1)), at) for at, share in shares.items()
            )
            if not within(miss, _SPACING) or nearest in grid:
                break
            grid.append(nearest)
        else:
            yield grid


def _lacks_of_method(job: CheckJob, grid: Sequence[Fraction], visits: Visits) -> Iterator[str]:
    method, curve = job.test_method, job.transmitter.curve
    rising: list[tuple[Direction, Fraction]] = [("up", point) for point in grid]
    cycle = [*rising, *(("down", point) for point in reversed(grid[:-1]))]
    numbers = sorted(set().union(*visits.values()))
    gaps = {n: [key for key in cycle if n not in visits.get(key, ())] for n in numbers}
    whole = [n for n in numbers if not gaps[n]]
    if len(whole) < method.series:
        text = f"{method.title} needs {method.series} whole series, up and down, not {len(whole)}."
        if partial := [n for n in numbers if gaps[n]]:
            nearest = min(partial, key=lambda n: len(gaps[n]))
            direction, point = gaps[nearest][0]
            text += f" Series {nearest} lacks {curve.text(point)} going {direction}."
        yield text
        return

    def count(direction: Direction, point: Fraction) -> int:
        return len(visits.get((direction, point), ()))

    points = {point for _, point in visits}
    if method.name == "oiml-a" and not any(
        count("up", at) >= 2 and count("down", at) for at in points
    ):
        yield f"{method.title} needs one more rising reading, near mid-range, as series 2."
    if method.name == "oiml-b":
        thrice = [
            at
            for at in points
            if count("up", at) >= 3 and (at == grid[-1] or count("down", at) >= 3)
        ]
        if len(thrice) < _METHOD_B_REPEATED_POINTS:
            yield f"{method.title} needs a third series, both ways, at 3 points, not {len(thrice)}."
    if method.name == "dkd-b" and any(count(*key) < 2 for key in rising):
        yield f"{method.title} needs a second rising series at every point."
