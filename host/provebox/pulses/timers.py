"""One interpolation from a prover computer's timers, judged by API MPMS 4.6."""

from dataclasses import dataclass
from fractions import Fraction

from provebox.document import Document, figure
from provebox.errors import InputError
from provebox.pulses.interpolation import (
    MINIMUM_COUNTS,
    enough_counts,
    interpolated_pulses,
    timer_uncertainty,
)
from provebox.quantities import Quantity
from provebox.quantities.units import ONE
from provebox.results import Finding, Result
from provebox.rounding import significant

# T1 and T2 differ by less than a pulse period at either end; more is a slip, or surging flow.
MOST_PART_PULSES = 2


@dataclass(frozen=True, kw_only=True)
class Interpolation(Result):
    pulses: float
    t1_counts: float
    t2_counts: float
    timer_uncertainty_pct: float


def clock_counts(name: str, timer: Quantity, clock: Quantity | None) -> Fraction:
    """A timer's reading, given as counts or as a time."""
    if timer.value <= 0:
        raise InputError(f"{name} must be above zero")
    if timer.unit == ONE:
        if timer.value.denominator != 1:
            raise InputError(f"{name}, {timer}, is no whole count; give a time its unit, such as s")
        return timer.value
    if not timer.unit.measures("time"):
        raise InputError(f"{name}, {timer}, is neither a count nor a time")
    if clock is None:
        raise InputError(f"{name} is a time, so the clock rate is needed too, such as 100 kHz")
    if clock.si <= 0:
        raise InputError("the clock rate must be above zero")
    return timer.si * clock.si


def least_clock_hz(frequency_hz: Fraction, pulses: Fraction) -> Fraction:
    """What the clock must exceed: Fc > (20,000/N1)·Fm (API MPMS 4.6, A.2.1)."""
    return MINIMUM_COUNTS / pulses * frequency_hz


def too_few_counts(t1_counts: Fraction, t2_counts: Fraction, where: str = "") -> Finding | None:
    if enough_counts(t1_counts, t2_counts):
        return None
    return Finding(
        "too-few-counts",
        f"{where}A timer holds {float(min(t1_counts, t2_counts)):,.0f} counts, and API MPMS 4.6 "
        f"asks for more than {MINIMUM_COUNTS:,}; use a faster clock or a longer pass.",
    )


def timers_disagree(nm: int, pulses: Fraction, where: str = "") -> Finding | None:
    if abs(pulses - nm) <= MOST_PART_PULSES:
        return None
    return Finding(
        "timers-disagree",
        f"{where}Interpolation moves the count by {float(abs(pulses - nm)):.1f} pulses, where "
        "under one is to be expected; check nm, t1 and t2.",
    )


def interpolate(
    nm: int, t1: Quantity, t2: Quantity, clock: Quantity | None = None
) -> Interpolation:
    counts = clock_counts("t1", t1, clock), clock_counts("t2", t2, clock)
    pulses = interpolated_pulses(nm, *counts)
    reason, warning = too_few_counts(*counts), timers_disagree(nm, pulses)
    return Interpolation(
        verdict="fail" if reason else "pass",
        reasons=(reason,) if reason else (),
        warnings=(warning,) if warning else (),
        pulses=float(pulses),
        t1_counts=float(counts[0]),
        t2_counts=float(counts[1]),
        timer_uncertainty_pct=100 * timer_uncertainty(nm, *counts) / float(pulses),
    )


def present(result: Interpolation) -> Document:
    headline = (
        ("Interpolated pulses", figure(result.pulses, 5)),
        ("Clock counts", f"T1 {result.t1_counts:,.0f}, T2 {result.t2_counts:,.0f}"),
        ("Timer resolution", f"{significant(result.timer_uncertainty_pct)} % (standard)"),
    )
    title = "Pulse interpolation"
    return Document(title, headline, (), result.verdict, result.reasons, result.warnings)
