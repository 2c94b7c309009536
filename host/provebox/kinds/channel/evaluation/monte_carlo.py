"""A check of the combined figure: random terms are drawn, and pass through the real functions.

A bias has no distribution, so each side is simulated with its biases at their limits.
"""

import math
from collections.abc import Sequence

import numpy as np

from provebox.kinds.channel.evaluation.propagation import Sizes, Stage
from provebox.kinds.channel.evaluation.terms.term import Term
from provebox.kinds.channel.result import Point
from provebox.rounding import decimals_for
from provebox.uncertainty.monte_carlo import Samples, check_trials, generator
from provebox.uncertainty.types import DEFAULT_COVERAGE, MonteCarlo

_BATCH_TRIALS = 50_000
# Four standard errors of a normal's 2-sigma quantile, in sigmas, times the root of the trials.
_SAMPLING_ERROR = 11.0


def check_point(stages: Sequence[Stage], point: Point, trials: int) -> MonteCarlo:
    check_trials(trials)
    low, high = _outputs(stages, trials) - point.output_pct
    low.sort()
    high.sort()
    inside = int(DEFAULT_COVERAGE * trials + 0.5)
    start = (trials - inside - 1) // 2
    symmetric = float(low[start]), float(high[start + inside])
    first, last = (int(np.argmin(side[inside:] - side[: trials - inside])) for side in (low, high))
    standard = float(max(low.std(ddof=1), high.std(ddof=1)))
    gap = max(abs(symmetric[0] - point.minus_pct), abs(symmetric[1] - point.plus_pct))
    return MonteCarlo(
        mean=float(low.mean() + high.mean()) / 2,
        standard=standard,
        symmetric=symmetric,
        shortest=(float(low[first]), float(high[last + inside])),
        agrees=gap <= _tolerance_pct(standard, trials),
        trials=trials,
    )


def finds_wider(point: Point) -> bool:
    """Whether the point's check reaches beyond its band, on either side."""
    check = point.monte_carlo
    if check is None:
        return False
    beyond = max(point.minus_pct - check.symmetric[0], check.symmetric[1] - point.plus_pct)
    return beyond > _tolerance_pct(check.standard, check.trials)


def _tolerance_pct(standard_pct: float, trials: int) -> float:
    """Two digits (JCGM 101, 7.9.2), unless the trials are too few to tell that closely."""
    two_digits = 0.5 * 10.0 ** -decimals_for(standard_pct, 2) if standard_pct else 0.0
    return max(two_digits, _SAMPLING_ERROR * standard_pct / math.sqrt(trials), 1e-9)


def worst_of(checks: Sequence[MonteCarlo]) -> MonteCarlo:
    """The widest ends over the points, as an environment's own figures are."""
    widest = max(checks, key=lambda check: check.standard)
    return MonteCarlo(
        mean=widest.mean,
        standard=widest.standard,
        symmetric=(min(c.symmetric[0] for c in checks), max(c.symmetric[1] for c in checks)),
        shortest=(min(c.shortest[0] for c in checks), max(c.shortest[1] for c in checks)),
        agrees=all(check.agrees for check in checks),
        trials=widest.trials,
    )


def _outputs(stages: Sequence[Stage], trials: int) -> Samples:
    """The outputs with the negative biases, and under them those with the positive ones."""
    random, outputs = generator(), np.empty((2, trials))
    for start in range(0, trials, _BATCH_TRIALS):
        draws = _Draws(random, min(_BATCH_TRIALS, trials - start))
        signal = np.full((2, draws.count), stages[0].input_pct, dtype=float)
        for stage in stages:
            signal = stage.transfer(signal + draws.error(stage.before)) + draws.error(stage.after)
        outputs[:, start : start + draws.count] = signal
    return outputs


class _Draws:
    """One batch. The terms of a group share one draw, whichever modules they are in."""

    def __init__(self, random: np.random.Generator, count: int) -> None:
        self.count = count
        self._random = random
        self._groups: dict[str, Samples] = {}

    def error(self, sizes: Sizes) -> Samples:
        scatter, biases = np.zeros(self.count), np.zeros((2, 1))
        for term, (plus, minus) in sizes.items():
            if term.is_random:
                sigmas = self._sigmas(term)
                scatter += sigmas * (plus if plus == minus else np.where(sigmas > 0, plus, minus))
            else:
                biases += [[-minus], [plus]]
        return scatter / 2 + biases

    def _sigmas(self, term: Term) -> Samples:
        if not term.group:
            if term.uniform:
                return self._random.uniform(-math.sqrt(3), math.sqrt(3), self.count)
            return self._random.standard_normal(self.count)
        if term.group not in self._groups:
            self._groups[term.group] = self._random.standard_normal(self.count)
        if not term.uniform:
            return self._groups[term.group]
        from scipy.special import erf

        return np.asarray(math.sqrt(3) * erf(self._groups[term.group] / math.sqrt(2)))
