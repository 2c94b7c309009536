"""Correlated inputs, sorted into groups that are independent of each other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from provebox.errors import InputError, suggestion
from provebox.uncertainty.types import Correlations, Input


@dataclass(frozen=True)
class Group:
    inputs: tuple[Input, ...]
    matrix: NDArray[np.float64]

    @property
    def dof(self) -> float:
        """Welch-Satterthwaite takes a group as one term; its least figure is the cautious one."""
        return min(item.dof for item in self.inputs)


def independent_groups(inputs: Sequence[Input], correlations: Correlations) -> list[Group]:
    members = {item.name: [item] for item in inputs}
    for (first, second), coefficient in correlations.items():
        for name in (first, second):
            if name not in members:
                raise InputError(f"correlation: no input '{name}'; {suggestion(name, members)}")
        if first == second:
            raise InputError(f"correlation: '{first}' is paired with itself")
        if coefficient and members[first] is not members[second]:
            joined = members[first] + members[second]
            members.update((item.name, joined) for item in joined)
    distinct = {id(group): group for group in members.values()}
    return [_group(group, correlations) for group in distinct.values()]


def _group(inputs: list[Input], correlations: Correlations) -> Group:
    names = [item.name for item in inputs]
    matrix = np.eye(len(names))
    for (first, second), coefficient in correlations.items():
        if first in names and second in names:
            row, column = names.index(first), names.index(second)
            matrix[row, column] = matrix[column, row] = coefficient
    if len(names) > 1 and np.linalg.eigvalsh(matrix)[0] < -1e-9:  # GTC would not notice
        raise InputError(f"the correlations of {', '.join(names)} cannot all hold at once")
    return Group(tuple(inputs), matrix)
