"""Evaluating and showing a `budget` job."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from provebox.budget.doubts import job_warnings
from provebox.budget.expression import names_in, value_of
from provebox.budget.job import BudgetJob
from provebox.document import Document, Fields, budget_blocks, uncertainty_text
from provebox.evidence import Evidence, Kind
from provebox.inputs.table import Table
from provebox.maths import Number
from provebox.quantities import parse_unit
from provebox.results import Finding, Result
from provebox.uncertainty.curvature import standard_with_curvature
from provebox.uncertainty.propagation import propagate
from provebox.uncertainty.types import Input, Model, Uncertainty

_CURVED_BEYOND = 0.05  # about what shows in an uncertainty of two digits


@dataclass(frozen=True, kw_only=True)
class BudgetResult(Result):
    unit: str
    uncertainty: Uncertainty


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


def present(job: BudgetJob, result: BudgetResult, _evidence: Evidence) -> Document:
    given = tuple((name, f"{item.quantity}; {item}") for name, item in job.inputs.items())
    pairs = tuple((" and ".join(pair), f"{r:g}") for pair, r in job.coefficients().items())
    return Document(
        "Measurement uncertainty",
        (("Result", uncertainty_text(result.uncertainty, result.unit)),),
        (
            Fields("Model and inputs", (("Model", job.model), *given), "report"),
            *([Fields("Correlation coefficients", pairs)] if pairs else []),
            *budget_blocks(result.uncertainty, result.unit),
        ),
    )


KIND = Kind(
    "budget", "Uncertainty budget", BudgetJob, BudgetResult, evaluate, present, recorded=False
)
