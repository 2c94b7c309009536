"""What a certification gives."""

from dataclasses import dataclass, field
from fractions import Fraction

from provebox.errors import DeviceError
from provebox.results import OPTIONAL, Finding, Result

LIMIT_PCT = Fraction("0.01")


@dataclass(frozen=True, kw_only=True)
class Point:
    """`pulses` and `error_pct` are None where the computer timed no pass."""

    frequency_hz: float
    period_s: float
    nm: int
    t1: float
    t2: float
    expected: float
    pulses: float | None
    error_pct: float | None
    displayed_pulses: float | None = field(default=None, metadata=OPTIONAL)
    clock_hz: float
    least_clock_hz: float
    reasons: tuple[Finding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Certification(Result):
    points: tuple[Point, ...] = ()
    worst_error_pct: float | None = None
    limit_pct: float = float(LIMIT_PCT)
    aborted: str | None = field(default=None, metadata=OPTIONAL)  # a live test's named reason

    @property
    def exit_status(self) -> int:
        return DeviceError.exit_status if self.aborted else super().exit_status
