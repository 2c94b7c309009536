"""Which runs meet the rule, and whether more runs could."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import takewhile
from typing import Literal

from provebox.kinds.prove.evaluation.scatter import random_uncertainty, spread, table_limit
from provebox.kinds.prove.job.rules import Rule
from provebox.rounding import within

Stop = Literal["success", "max-runs", "impossible"]

# Each run's place in the sequence, by its index. None holds a place but cannot be used.
Sequenced = Mapping[int, Fraction | None]


@dataclass(frozen=True)
class Selection:
    """The runs that meet the rule, or if none do, those that come nearest."""

    runs: tuple[int, ...]
    met: bool


def range_limit(rule: Rule, count: int) -> Fraction | None:
    return {"range": rule.limit, "table": table_limit(count), "formula": None}[rule.test]


def _repeats(rule: Rule, values: Sequence[Fraction], count: int) -> bool:
    """Whether `count` runs would, if their range were that of `values`."""
    limit = range_limit(rule, count)
    if limit is None:
        return within(random_uncertainty(values, count), rule.limit)
    return within(spread(values), limit)


def _usable(sequence: Sequenced, indexes: Sequence[int]) -> dict[int, Fraction]:
    return {index: value for index in indexes if (value := sequence[index]) is not None}


def _tightest(values: Mapping[int, Fraction], count: int) -> dict[int, Fraction]:
    """The `count` values of least range, or nothing if there are fewer."""
    ascending = sorted(values.items(), key=lambda item: item[1])
    groups = [dict(ascending[n : n + count]) for n in range(len(ascending) - count + 1)]
    return min(groups, key=lambda group: spread(list(group.values())), default={})


def select(rule: Rule, sequence: Sequenced) -> Selection:
    order = list(sequence)
    if rule.takes_every_run:
        unbroken = takewhile(lambda index: sequence[index] is not None, reversed(order))
        everything = _usable(sequence, sorted(unbroken))
        values = list(everything.values())
        met = len(values) >= rule.runs and _repeats(rule, values, len(values))
        return Selection(tuple(everything), met)
    tried = []
    for end in range(rule.runs, len(order) + 1):
        window = _usable(sequence, order[max(end - rule.out_of, 0) : end])
        if group := _tightest(window, rule.runs):
            if _repeats(rule, list(group.values()), rule.runs):
                return Selection(tuple(sorted(group)), True)
            tried.append(group)
    latest = _usable(sequence, order[-rule.out_of :])
    nearest = min(tried, key=lambda group: spread(list(group.values())), default=latest)
    return Selection(tuple(sorted(nearest)), False)


def can_succeed(rule: Rule, sequence: Sequenced, runs_left: int) -> bool:
    """Whether the rule would be met if every run that is left were perfect."""
    order = list(sequence)
    if rule.takes_every_run:
        values = list(_usable(sequence, order).values())
        count = len(values) + runs_left
        return count >= rule.runs and (not values or _repeats(rule, values, count))
    if runs_left >= rule.runs:
        return True
    kept = _usable(sequence, order[runs_left - rule.out_of :])
    group = _tightest(kept, rule.runs - runs_left)
    return bool(group) and _repeats(rule, list(group.values()), rule.runs)


def reason_to_stop(rule: Rule, sequence: Sequenced, attempts: int) -> Stop | None:
    if select(rule, sequence).met:
        return "success"
    if attempts >= rule.max_runs:
        return "max-runs"
    return None if can_succeed(rule, sequence, rule.max_runs - attempts) else "impossible"
