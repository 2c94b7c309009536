"""Finds the pattern that a rotor's unevenly spaced blades repeat on every turn."""

import math
from dataclasses import dataclass

import numpy as np

from provebox.pulses.timed_pass import PulseStatistics

LONGEST_PATTERN = 32
_FEWEST_TURNS = 3
_NOISE_FLOOR = 0.5  # ticks²: rounding to whole ticks makes patterns of its own
_PENALTY = 1.5  # times the Bayesian information criterion's, since many lengths are tried


@dataclass(frozen=True)
class Pattern:
    length: int  # in pulses
    amplitude_pct: float  # half the range of the shape
    shape_pct: tuple[float, ...]  # each period against the mean, from the first of T1


def find_pattern(nm: int, statistics: PulseStatistics) -> Pattern | None:
    """Fit each length to the periods near both hits, and keep the best if it beats no pattern."""
    last_start = nm - len(statistics.last)
    by_index = dict(enumerate(statistics.first)) | dict(enumerate(statistics.last, last_start))
    count = len(by_index)
    longest = min(LONGEST_PATTERN, (count - 4) // _FEWEST_TURNS)
    if longest < 2:
        return None
    indices = np.array(list(by_index))
    periods = np.array(list(by_index.values()), dtype=float)
    late = np.arange(count) >= count // 2
    relative = periods / np.where(late, periods[late].mean(), periods[~late].mean())
    position = np.linspace(-1, 1, count)
    flow = np.column_stack([late, position * late, position * ~late])  # a level and slope each end
    floor = _NOISE_FLOOR / periods.mean() ** 2

    fits = []
    for length in range(1, longest + 1):
        model = np.column_stack([indices[:, None] % length == np.arange(length), flow])
        terms = np.linalg.lstsq(model, relative, rcond=None)[0]
        variance = max(float(np.mean((relative - model @ terms) ** 2)), floor)
        # The last factor is the usual correction for few observations a term.
        cost = _PENALTY * length * math.log(count) * count / (count - length - 3)
        fits.append((count * math.log(variance) + cost, length, terms[:length]))
    _, length, levels = min(fits)
    if length == 1:
        return None
    shape = 100 * (levels - levels.mean())
    return Pattern(length, float(np.ptp(shape)) / 2, tuple(shape.tolist()))
