"""What the first-order law leaves out (GUM 5.1.2, note), from steps of one standard uncertainty."""

import math
from collections.abc import Sequence

import numpy as np

from provebox.uncertainty.types import Input, Model, Uncertainty

_ROUNDING = 1e-13  # of the result, below which a difference is only arithmetic noise


def standard_with_curvature(
    model: Model, inputs: Sequence[Input], first_order: Uncertainty
) -> float:
    """The standard uncertainty with the next terms, those of independent normal inputs.

    It is not finite where a step leaves the model's domain.
    """
    varied = [item for item in inputs if item.standard]
    count = len(varied)
    one, (rows, columns) = np.eye(count), np.triu_indices(count, 1)
    steps = np.vstack([one, -one, one[rows] + one[columns]])
    values = {item.name: np.full(len(steps), item.value) for item in inputs}
    for item, step in zip(varied, steps.T, strict=True):
        values[item.name] += item.standard * step
    with np.errstate(all="ignore"):
        changes = np.broadcast_to(model(values), len(steps)) - first_order.value
        up, down, both = np.split(changes, [count, 2 * count])
        slopes, bends, twists = (up - down) / 2, up + down, both - up[rows] - up[columns]
        straight = np.array([first_order.budget[item.name].contribution for item in varied])
        extra = float(slopes @ slopes - straight @ straight + bends @ bends / 2 + twists @ twists)
    if math.sqrt(abs(extra)) <= _ROUNDING * abs(first_order.value):
        return first_order.standard
    return math.sqrt(abs(first_order.standard * first_order.standard + extra))
