"""A tag's main figure over time, as a control chart."""

import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from provebox.previous import DAMAGED, numbers_text
from provebox.quantities import Quantity, parse_unit
from provebox.records.history import Sifted
from provebox.results import OPTIONAL, Finding, Result
from provebox.rounding import within
from provebox.uncertainty.coverage import coverage_factor

# Mean ± t·s, as API MPMS 13.2 is reported to set them; not checked against its text.
WARNING_COVERAGE = 0.95
ACTION_COVERAGE = 0.99
LEAST_POINTS = 5

State = Literal["inside", "warning", "action"]


@dataclass(frozen=True)
class Limits:
    """From the passing records before the latest, so that an odd one cannot widen its own."""

    count: int
    mean: float
    warning: tuple[float, float]
    action: tuple[float, float]

    def state_of(self, value: float) -> State:
        if not within(value - self.mean, self.action[1] - self.mean):
            return "action"
        return "inside" if within(value - self.mean, self.warning[1] - self.mean) else "warning"


@dataclass(frozen=True)
class Point:
    number: str
    date: date
    verdict: str | None
    value: float
    flow_rate: float | None
    state: State | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Trend(Result):
    tag: str
    kind: str
    simulated: bool
    unit: str
    flow_unit: str
    limits: Limits | None
    points: tuple[Point, ...]


def trend_of(found: Sifted) -> Trend:
    """The records are of one tag and kind, and each has a value."""
    listings = [work.listing for work in reversed(found.kept.values())]
    latest = listings[-1]
    flow_unit = next((item.flow_unit for item in reversed(listings) if item.flow_rate), "")
    values = [_converted(item.value, item.unit, latest.unit) for item in listings]
    charted = [(item, v) for item, v in zip(listings, values, strict=True) if v is not None]
    basis = [value for item, value in charted[:-1] if item.verdict == "pass"]
    limits = _limits(basis) if latest.kind == "prove" else None
    points = tuple(
        Point(
            item.number,
            item.date,
            item.verdict,
            value,
            _converted(item.flow_rate, item.flow_unit, flow_unit),
            limits.state_of(value) if limits else None,
        )
        for item, value in charted
    )
    return Trend(
        tag=(latest.tag or "").strip(),
        kind=latest.kind,
        simulated=latest.simulated,
        unit=latest.unit,
        flow_unit=flow_unit,
        limits=limits,
        points=points,
        warnings=(
            *_warnings(latest.kind, points[-1], len(listings) - len(points)),
            *_left_out(found),
        ),
    )


def _converted(value: float | None, unit: str, target: str) -> float | None:
    if value is None or unit == target:
        return value
    if not parse_unit(unit).converts_to(parse_unit(target)):
        return None
    return float(Quantity.of(value, unit).to(target))


def _limits(values: Sequence[float]) -> Limits | None:
    if len(values) < LEAST_POINTS or not (deviation := statistics.stdev(values)):
        return None
    mean = statistics.fmean(values)

    def band(coverage: float) -> tuple[float, float]:
        half_width = coverage_factor(len(values) - 1, coverage) * deviation
        return mean - half_width, mean + half_width

    return Limits(len(values), mean, band(WARNING_COVERAGE), band(ACTION_COVERAGE))


def _left_out(found: Sifted) -> Iterator[Finding]:
    for code, why, numbers in (
        (DAMAGED, "as damaged", found.damaged),
        ("implausible-record", "for a factor that cannot be true", found.implausible),
        ("same-readings", "as evaluated again later", found.repeats),
    ):
        if numbers:
            yield Finding(code, f"Left out, {why}: {numbers_text(numbers)}.")


def _warnings(kind: str, latest: Point, left_out: int) -> Iterator[Finding]:
    if latest.state in ("warning", "action"):
        yield Finding(
            f"{latest.state}-limit", f"The latest factor is beyond the {latest.state} limit."
        )
    if kind == "prove" and latest.state is None:
        yield Finding(
            "no-limits",
            f"Control limits need {LEAST_POINTS} earlier passing provings whose factors differ.",
        )
    if left_out:
        yield Finding("other-unit", f"{left_out} record(s) of another quantity are left out.")
