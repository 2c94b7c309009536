"""Interpolated pulses against what two certified generators must give (API MPMS 4.6, A.2.2)."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from provebox.errors import InputError
from provebox.kinds.certify.job import Generators
from provebox.kinds.certify.result import LIMIT_PCT, Certification, Point
from provebox.pulses.interpolation import interpolated_pulses
from provebox.pulses.timers import least_clock_hz, too_few_counts
from provebox.results import Finding
from provebox.rounding import fixed, within

_CLOCK = Fraction(1, 100)


def judge_point(
    frequency_hz: Fraction,
    period_s: Fraction,
    nm: int,
    t1: Fraction,
    t2: Fraction,
    clock_hz: Fraction | None,
    displayed: Fraction | None,
    faults: Sequence[str] = (),
) -> Point:
    if min(frequency_hz, period_s) <= 0:
        raise InputError("the frequency and the period must be above zero")
    expected = frequency_hz * period_s
    where = f"At {float(frequency_hz):.10g} Hz and {float(period_s):.10g} s: "
    pulses = interpolated_pulses(nm, t1, t2) if t1 > 0 else None
    reasons = [too_few_counts(t1, t2, where) if pulses is not None else None]
    for what, count in (("interpolated", pulses), ("displayed", displayed)):
        if count is not None and not within(error := _error_pct(count, expected), LIMIT_PCT):
            off = f"The {what} pulses are off by {fixed(error, 5, signed=True)} %"
            reasons.append(Finding("interpolation-error", f"{where}{off}; ±0.01 % is allowed."))
    named = [fault for fault in faults if fault != "too-few-counts"]
    if named or pulses is None:
        cause = ", ".join(named) or "no whole pulses"
        reasons.append(Finding("void-pass", f"{where}The pass was void ({cause})."))
    return Point(
        frequency_hz=float(frequency_hz),
        period_s=float(period_s),
        nm=nm,
        t1=float(t1),
        t2=float(t2),
        expected=float(expected),
        pulses=None if pulses is None else float(pulses),
        error_pct=None if pulses is None else float(_error_pct(pulses, expected)),
        displayed_pulses=None if displayed is None else float(displayed),
        clock_hz=float(clock_hz or t2 / period_s),
        least_clock_hz=float(least_clock_hz(frequency_hz, expected)),
        reasons=tuple(reason for reason in reasons if reason),
    )


def _error_pct(pulses: Fraction, expected: Fraction) -> Fraction:
    return 100 * (pulses - expected) / expected


def unnamed_generators(generators: Generators) -> Iterator[Finding]:
    """The test takes them as exact, so it is worth only as much as their certificates."""
    if not (generators.certificate or "").strip():
        what = "Their certificate is" if generators.description else "They are"
        message = f"The generators are taken as exact. {what} not recorded, so this is untraceable."
        yield Finding("generators-not-recorded", message)


def certify(points: Sequence[Point]) -> Certification:
    if not points:
        reason = Finding("too-few-runs", "No pass was timed.")
        return Certification(verdict="invalid", reasons=(reason,))
    reasons = tuple(dict.fromkeys(reason for point in points for reason in point.reasons))
    errors = [point.error_pct for point in points if point.error_pct is not None]
    warnings = []
    if all(within(100 * (point.nm / point.expected - 1), LIMIT_PCT) for point in points):
        message = (
            "The whole pulses alone are within ±0.01 % at every point, so the interpolation was "
            "not put to the test; add a point with a few hundred pulses and a part of one."
        )
        warnings.append(Finding("interpolation-untested", message))
    # T2 is the period in the clock's counts, so it shows what the clock really was.
    if odd := [
        p for p in points if p.t2 and not within(p.t2 / p.period_s / p.clock_hz - 1, _CLOCK)
    ]:
        message = (
            f"At {odd[0].frequency_hz:.10g} Hz, T2 over the period gives a clock of "
            f"{odd[0].t2 / odd[0].period_s:.6g} Hz, not {odd[0].clock_hz:.6g} Hz; check the "
            "job's clock and the table's units."
        )
        warnings.append(Finding("clock-differs", message))
    return Certification(
        verdict="fail" if reasons else "pass",
        reasons=reasons,
        warnings=tuple(warnings),
        points=tuple(points),
        worst_error_pct=max(errors, key=abs, default=None),
    )
