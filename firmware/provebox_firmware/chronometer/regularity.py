"""Tells missing and extra pulses from an uneven rotor, jitter and a changing flow.

A missing pulse joins two periods, so it shows as one above 3/2 of the typical. An extra pulse
splits one, so it shows as two in a row below 4/3 of the typical, where two are due.
"""

from .faults import EXTRA_PULSES, MISSING_PULSES, NO_FLOW

STOPPED_PERIODS = 20  # a silence this long is a stopped meter


def typical_period(periods: "list[int]") -> int:
    """The mean of the middle half: a median would side with one phase of an uneven rotor."""
    quarter = len(periods) // 4
    middle = sorted(periods)[quarter : len(periods) - quarter]
    return sum(middle) // len(middle)


def gap_faults(ticks: int, typical: int) -> "tuple[str, ...]":
    if 2 * ticks <= 3 * typical:
        return ()
    return (NO_FLOW, MISSING_PULSES) if ticks > STOPPED_PERIODS * typical else (MISSING_PULSES,)


def find_faults(periods: "list[int]", first: int, typical: int) -> "list[tuple[int, str]]":
    """Return (position, fault) for the periods from position `first` on."""
    found: list[tuple[int, str]] = []
    if 3 * min(periods) >= 2 * typical and not gap_faults(max(periods), typical):
        return found
    for position in range(first, len(periods)):
        period = periods[position]
        for fault in gap_faults(period, typical):
            found.append((position, fault))
        if position and 3 * (periods[position - 1] + period) < 4 * typical:
            found.append((position, EXTRA_PULSES))
    return found
