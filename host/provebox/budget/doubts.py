"""What a budget job gives to no effect, and its likely slips."""

import math
from collections.abc import Iterator, Mapping

from provebox.budget.expression import Node, Operation, names_in, nodes_in
from provebox.budget.job import BudgetJob
from provebox.inputs.doubts import impossible_level, unlikely, unused_key
from provebox.quantities import Unit
from provebox.quantities.unit_table import ANGLE
from provebox.quantities.units import ONE
from provebox.results import Finding
from provebox.uncertainty.doubts import doubted
from provebox.uncertainty.stated import Measured
from provebox.uncertainty.types import Uncertainty

_DEGREES_IN_A_RADIAN = 180 / math.pi


def job_warnings(job: BudgetJob, uncertainty: Uncertainty) -> Iterator[Finding]:
    used = set(names_in(job.tree))
    if unused := [name for name in job.inputs if name not in used]:
        yield Finding("unused-input", f"The model does not use: {', '.join(unused)}.")
    varied = {name for name in used & job.inputs.keys() if uncertainty.budget[name].standard}
    for name, measured in job.inputs.items():
        if name in used:
            yield from _of_input(f"inputs.{name}", measured, is_exact=name not in varied)
    for number, group in enumerate(job.correlation, start=1):
        if idle := [name for name in group.inputs if name not in varied]:
            key = f"correlation.{number} for {', '.join(idle)}"
            yield unused_key(key, "an input that is exact, or not in the model, cannot covary")
    yield from _percentages(job, used)
    yield from _angles(job, *job.units())


def _of_input(key: str, measured: Measured, *, is_exact: bool) -> Iterator[Finding]:
    yield from doubted(key, measured)
    yield from impossible_level(key, measured.quantity)
    amount = measured.amount
    if amount and not measured.quantity.value and any(share for share, _ in amount.relative):
        yield unused_key(f"The share in {key}", "the value is zero; give the uncertainty in units")
    elif is_exact and (idle := sorted({"dof", "distribution"} & measured.model_fields_set)):
        yield unused_key(f"{key}.{idle[0]}", "the uncertainty is zero")


def _percentages(job: BudgetJob, used: set[str]) -> Iterator[Finding]:
    """On an efficiency of 0.9, 1 % may have been meant as 0.01."""
    names = [
        name
        for name, given in job.inputs.items()
        if name in used and given.quantity.unit == ONE and 0 < abs(given.quantity.value) < 1
        if (written := given.standard or given.expanded or given.limit) and written.bare_percentages
    ]
    if names:
        yield Finding(
            "percent-of-value",
            f"The % of {', '.join(names)} is taken as a share of the value. "
            "Write % reading to say so, or a plain number if it is not.",
        )


def _angles(job: BudgetJob, units: Mapping[str, Unit], result: Unit) -> Iterator[Finding]:
    nodes = list(nodes_in(job.tree))
    in_degrees = any(ANGLE in dict(u.own) and "deg" in u.symbol for u in (*units.values(), result))
    if in_degrees and (any(map(_converts_degrees, nodes)) or (180 in nodes and "pi" in nodes)):
        yield unlikely("model", "degrees are converted for you, and it seems to convert them again")
    for node in nodes:
        match node:
            case Operation("sin" | "cos" | "tan", (str(name),)) if units.get(name) == ONE:
                if abs((value := job.inputs[name].quantity).value) > math.tau:
                    what = f"{value} is taken in radians; write deg or rad after it"
                    yield unlikely(f"inputs.{name}", what)


def _converts_degrees(node: Node) -> bool:
    factors = (_DEGREES_IN_A_RADIAN, 1 / _DEGREES_IN_A_RADIAN)
    return isinstance(node, float) and any(math.isclose(node, f, rel_tol=5e-3) for f in factors)
