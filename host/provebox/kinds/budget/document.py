"""A budget as people read it."""

from provebox.document import Document, Fields, budget_blocks, uncertainty_text
from provebox.evidence import Evidence
from provebox.kinds.budget.job.main import BudgetJob
from provebox.kinds.budget.result import BudgetResult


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
