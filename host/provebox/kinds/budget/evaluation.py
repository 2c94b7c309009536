"""A model's uncertainty, and what its job gives to no effect or as a likely slip."""

import math
from collections.abc import Iterator, Mapping, Sequence

from provebox.evidence import Evidence
from provebox.inputs.doubts import impossible_level, unlikely, unused_key
from provebox.inputs.table import Table
from provebox.kinds.budget.job.expression import Node, Operation, names_in, nodes_in, value_of
from provebox.kinds.budget.job.main import BudgetJob
from provebox.kinds.budget.result import BudgetResult
from provebox.maths import Number
from provebox.quantities import Unit, parse_unit
from provebox.quantities.unit_table import ANGLE
from provebox.quantities.units import ONE
from provebox.results import Finding
from provebox.uncertainty.curvature import standard_with_curvature
from provebox.uncertainty.propagation import propagate
from provebox.uncertainty.stated import Measured, doubted
from provebox.uncertainty.types import Input, Model, Uncertainty

_CURVED_BEYOND = 0.05  # about what shows in an uncertainty of two digits

_DEGREES_IN_A_RADIAN = 180 / math.pi


def evaluate(job: BudgetJob, _table: Table | None, evidence: Evidence) -> BudgetResult:
    tree, (written, unit) = job.tree, job.units()
    units = {n: parse_unit("kg/m3") if u.is_api_gravity else u for n, u in written.items()}
    scales = {name: (float(u.size), float(u.zero)) for name, u in units.items() if u.symbol}

    def model(values: Mapping[str, Number]) -> Number:
        in_si = {name: values[name] * size + zero for name, (size, zero) in scales.items()}
        return (value_of(tree, {**values, **in_si}) - float(unit.zero)) / float(unit.size)

    inputs = [measured.input(name, units[name]) for name, measured in job.inputs.items()]
    uncertainty = propagate(
        model,
        inputs,
        coverage=float(job.coverage.si),
        correlations=job.coefficients(),
        trials=evidence.trials,
    )
    warnings = (
        *job_warnings(job, uncertainty),
        *_first_order_warnings(job, model, inputs, uncertainty),
    )
    return BudgetResult(unit=unit.symbol, uncertainty=uncertainty, warnings=warnings)


def _first_order_warnings(
    job: BudgetJob, model: Model, inputs: Sequence[Input], uncertainty: Uncertainty
) -> Iterator[Finding]:
    used = set(names_in(job.tree))
    if uncertainty.monte_carlo is None:
        lines = uncertainty.budget.items()
        if flat := [n for n, line in lines if n in used and line.standard and not line.sensitivity]:
            yield Finding(
                "zero-sensitivity",
                f"To first order the result does not depend on {', '.join(flat)}; "
                "--monte-carlo shows whether higher orders matter.",
            )
        curved = standard_with_curvature(model, inputs, uncertainty)
        if not math.isclose(curved, uncertainty.standard, rel_tol=_CURVED_BEYOND):
            effect = "it has no value one standard uncertainty away"
            if math.isfinite(curved):
                straight = uncertainty.standard
                effect = f"the standard uncertainty is about {curved:.2g}, not {straight:.2g}"
            yield Finding(
                "nonlinear-model",
                f"The model is not straight over its inputs' uncertainties: {effect}. "
                "Use --monte-carlo.",
            )
    elif not uncertainty.monte_carlo.agrees:
        yield Finding(
            "first-order-unconfirmed",
            "The Monte Carlo interval differs from the first-order one: quote the Monte Carlo.",
        )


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
