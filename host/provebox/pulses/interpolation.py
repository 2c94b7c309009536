"""Double chronometry, after API MPMS 4.6."""

import math
from fractions import Fraction

from provebox.errors import InputError

MINIMUM_COUNTS = 20_000  # API MPMS 4.6, 4.6.2: what each timer must exceed


def interpolated_pulses(nm: int, t1: Fraction | int, t2: Fraction | int) -> Fraction:
    """Return Nm·T2/T1 exactly. The two times share any one unit."""
    if t1 <= 0:
        raise InputError("t1, the time of the whole pulses, must be above zero")
    if nm < 0 or t2 < 0:
        raise InputError("nm and t2 cannot be negative")
    return nm * Fraction(t2) / t1


def enough_counts(t1_counts: Fraction | int, t2_counts: Fraction | int) -> bool:
    """Say whether both timers resolve the pass finely enough."""
    return min(t1_counts, t2_counts) > MINIMUM_COUNTS


def timer_uncertainty(nm: int, t1_counts: Fraction | int, t2_counts: Fraction | int) -> float:
    """Return the standard uncertainty, in pulses, that counting whole clock ticks causes.

    Each timer is the difference of two stamps, each rectangular over one tick: 1/√6 tick.
    """
    pulses = interpolated_pulses(nm, t1_counts, t2_counts)
    return math.hypot(pulses / t1_counts, Fraction(nm) / t1_counts) / math.sqrt(6)
