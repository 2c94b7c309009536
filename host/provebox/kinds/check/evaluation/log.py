"""What was observed in a check, whether it came from a table or from a box."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar

from provebox.kinds.check.evaluation.head import head_correction
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.job.sections import Leak
from provebox.kinds.check.result import BoxInput, Direction, ReadingResult, StageName
from provebox.loops.setup import Setup
from provebox.quantities import Unit
from provebox.results import Finding

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Observation:
    """One reading. Inputs are on the range's scale; `reference_unit` is how they were read."""

    place: str
    stage: StageName
    series: int
    direction: Direction
    nominal: Fraction
    applied: Fraction
    reference_unit: Unit
    current_mA: Fraction
    setup: Setup | None = None  # the box's input, where that measured the current
    noise_mA: float = 0.0


@dataclass(frozen=True)
class Corrected:
    """An observation with the head added, brought to its nominal point (OIML 7.5.1)."""

    seen: Observation
    actual: Fraction
    corrected_mA: Fraction
    error_pct: Fraction

    @property
    def nominal(self) -> Fraction:
        return self.seen.nominal

    def result(self) -> ReadingResult:
        seen = self.seen
        figures = (seen.nominal, seen.applied, self.actual, seen.current_mA, self.corrected_mA)
        return ReadingResult(
            seen.stage, seen.series, seen.direction, *map(float, (*figures, self.error_pct))
        )


def correct(job: CheckJob, observations: Iterable[Observation]) -> list[Corrected]:
    curve, head = job.transmitter.curve, head_correction(job)
    corrected = []
    for seen in observations:
        actual = seen.applied + head
        current_mA = seen.current_mA + curve.current_mA(seen.nominal) - curve.current_mA(actual)
        error_pct = curve.error_pct(current_mA, seen.nominal)
        corrected.append(Corrected(seen, actual, current_mA, error_pct))
    return corrected


@dataclass(frozen=True)
class RoomReading:
    hours: Fraction | None
    temperature_degC: Fraction | None
    humidity_pct: Fraction | None


@dataclass(frozen=True)
class Log:
    """A table leaves most of this to the job. A live check keeps its own record of it."""

    observations: tuple[Observation, ...]
    room: tuple[RoomReading, ...] = ()
    leak: Leak | None = None
    preloads: int | None = None
    rest_s: float | None = None
    inspection: str | None = None
    adjustment: str | None = None
    adjusted: bool | None = None
    superseded: tuple[Observation, ...] = ()
    boxes: tuple[BoxInput, ...] = ()
    faults: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    live: bool = False


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_point(readings: Iterable[Corrected]) -> dict[Fraction, list[Corrected]]:
    """Lowest point first."""
    return dict(sorted(grouped(readings, lambda reading: reading.nominal).items()))


def errors_going(readings: Iterable[Corrected], direction: Direction) -> list[Fraction]:
    return [reading.error_pct for reading in readings if reading.seen.direction == direction]
