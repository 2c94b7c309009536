"""A long budget, cut so that the main pages stay short."""

from dataclasses import replace

from provebox.document import Block, Cell, Note, Rows, budget_blocks, digits, figure
from provebox.uncertainty.types import Uncertainty

DECISION_RULE = Note(
    "Decision rule",
    (
        "Simple acceptance: each limit is held against the figure itself, with no allowance for "
        "its uncertainty. A limit that is met exactly passes.",
    ),
    "report",
)

_LARGEST = 5


def brief_budget(uncertainty: Uncertainty, unit: str = "") -> tuple[list[Block], list[Block]]:
    """The largest inputs with the plot and the Monte Carlo check; and the whole table."""
    whole, *rest = budget_blocks(uncertainty, unit)
    lines = sorted(uncertainty.budget.items(), key=lambda item: -item[1].contribution)
    rows: list[tuple[Cell, ...]] = [
        (name, digits(line.contribution), figure(line.share_pct, 1), "assumed" * line.assumed)
        for name, line in lines[:_LARGEST]
    ]
    if others := [line for _, line in lines[_LARGEST:]]:
        combined = sum(line.contribution**2 for line in others) ** 0.5
        share = sum(line.share_pct for line in others)
        rows.append((f"{len(others)} others", digits(combined), figure(share, 1), ""))
    headings = ("input", f"contribution [{unit}]" if unit else "contribution", "share [%]", "note")
    largest = Rows("Largest uncertainties", headings, tuple(rows))
    return [largest, *rest], [replace(whole, placement="appendix")]
