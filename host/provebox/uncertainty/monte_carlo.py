"""Propagation of distributions (JCGM 101), seeded, and its check of the first-order result."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from provebox.errors import InputError
from provebox.rounding import decimals_for
from provebox.uncertainty.correlation import Group
from provebox.uncertainty.types import (
    DIVISORS,
    MAX_TRIALS,
    MIN_TRIALS,
    Input,
    Model,
    MonteCarlo,
    Uncertainty,
)

Samples = NDArray[np.float64]

SEED = 101
_BATCH_TRIALS = 50_000  # keeps memory flat however many inputs there are


def generator() -> np.random.Generator:
    return np.random.default_rng(SEED)


def check_trials(trials: int) -> None:
    if not MIN_TRIALS <= trials <= MAX_TRIALS:
        raise InputError(f"Monte Carlo takes {MIN_TRIALS:,} to {MAX_TRIALS:,} trials")


def validate(
    model: Model, groups: Sequence[Group], first_order: Uncertainty, trials: int
) -> MonteCarlo:
    outputs = np.sort(simulate(model, groups, trials))
    inside = min(int(first_order.coverage_pct / 100 * trials + 0.5), trials - 1)  # clause 7.7

    def interval(start: int) -> tuple[float, float]:
        return float(outputs[start]), float(outputs[start + inside])

    low, high = interval((trials - inside - 1) // 2)
    shortest = interval(int(np.argmin(outputs[inside:] - outputs[: trials - inside])))
    # Clause 8.2, with the tolerance of clause 7.9.2 for two significant digits.
    standard = first_order.standard
    tolerance = 0.5 * 10.0 ** -decimals_for(standard, 2) if standard else 0.0
    value, expanded = first_order.value, first_order.expanded
    agrees = max(abs(value - expanded - low), abs(value + expanded - high)) <= tolerance
    return MonteCarlo(
        float(outputs.mean()), float(outputs.std(ddof=1)), (low, high), shortest, agrees, trials
    )


def simulate(model: Model, groups: Sequence[Group], trials: int) -> Samples:
    check_trials(trials)
    random = generator()
    outputs = np.empty(trials)
    for start in range(0, trials, _BATCH_TRIALS):
        count = min(_BATCH_TRIALS, trials - start)
        values = {
            item.name: item.value + item.standard * deviates
            for group in groups
            for item, deviates in zip(group.inputs, _draw(group, random, count), strict=True)
        }
        with np.errstate(all="ignore"):
            outputs[start : start + count] = model(values)
    if undefined := int(np.count_nonzero(~np.isfinite(outputs))):
        raise InputError(
            f"the model has no finite value in {undefined:,} of {trials:,} Monte Carlo trials; "
            "an input's distribution reaches outside the model's domain"
        )
    return outputs


def _draw(group: Group, random: np.random.Generator, count: int) -> list[Samples]:
    """Each input's deviations from its value, in standard uncertainties."""
    first = group.inputs[0]
    if len(group.inputs) == 1 and first.distribution != "normal":
        return [_bounded(first, random.random(count))]
    normal = random.standard_normal((len(group.inputs), count))
    if len(group.inputs) > 1:  # eigenvectors, since Cholesky fails on a correlation of 1
        values, vectors = np.linalg.eigh(group.matrix)
        normal = (vectors * np.sqrt(values.clip(min=0))) @ normal
    # Finite dof make a scaled t (clause 6.4.9), whose spread is wider than the standard figure.
    spread = (
        1.0 if math.isinf(group.dof) else np.sqrt(group.dof / random.chisquare(group.dof, count))
    )
    return [
        row * spread if item.distribution == "normal" else _bounded(item, _normal_cdf(row))
        for item, row in zip(group.inputs, normal, strict=True)
    ]


def _normal_cdf(deviates: Samples) -> Samples:
    from scipy.special import ndtr

    return np.asarray(ndtr(deviates))


def _bounded(item: Input, probabilities: Samples) -> Samples:
    """The inverse distribution function of a bounded shape."""
    centred = 2 * probabilities - 1
    if item.distribution == "triangular":
        centred = np.sign(centred) * (1 - np.sqrt(1 - np.abs(centred)))
    elif item.distribution == "arcsine":
        centred = np.sin(centred * np.pi / 2)
    return DIVISORS[item.distribution] * centred
