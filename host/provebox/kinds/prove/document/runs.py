"""Runs and budgets as tables and plots, for provings and water draws alike."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import mean
from typing import Protocol, TypeVar

from provebox.document import (
    Block,
    Cell,
    Note,
    Placement,
    Plot,
    Rows,
    Series,
    budget_blocks,
    digits,
    figure,
)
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


class Listed(Protocol):
    @property
    def run(self) -> str: ...
    @property
    def used(self) -> bool: ...
    @property
    def set_aside(self) -> str | None: ...


Item = TypeVar("Item", bound=Listed)


def runs_table(
    title: str,
    columns: Sequence[tuple[str, Callable[[Item], Cell]]],
    runs: Sequence[Item],
    placement: Placement = "main",
) -> Rows:
    """Without the columns that no run has a figure for."""
    kept = [(heading, cell) for heading, cell in columns if any(cell(run) for run in runs)]
    return Rows(
        title,
        ("run", *(heading for heading, _ in kept)),
        tuple((run.run, *(cell(run) or "" for _, cell in kept)) for run in runs),
        tuple(index for index, run in enumerate(runs) if not run.used),
        placement,
    )


def set_aside_note(runs: Sequence[Listed]) -> list[Note]:
    reasons = tuple(f"Run {run.run}: {run.set_aside}" for run in runs if run.set_aside)
    return [Note("Set aside", reasons)] if reasons else []


def sheet_remarks(read_by: Mapping[str, str] | None, notes: tuple[str, ...] | None) -> list[Note]:
    """How the readings of guided work were taken, and the technician's notes."""
    names: dict[str, list[str]] = {}
    for name, source in (read_by or {}).items():
        names.setdefault(source, []).append(name.replace("_", " "))
    said = [
        f"{'Typed in' if source == 'typed' else f'From {source}'}: {', '.join(listed)}."
        for source, listed in names.items()
    ]
    return [
        *[Note("", (" ".join(said),), "report")] * bool(said),
        *([Note("Notes during the work", notes)] if notes else []),
    ]


def runs_plot(
    runs: Sequence[tuple[float | None, bool]], limit_pct: float | None, y_label: str
) -> list[Plot]:
    """Each run's value and whether it was used. The band is centred on the range it limits."""
    points = [(float(n), value, used) for n, (value, used) in enumerate(runs, start=1) if value]
    if len(points) < 2:
        return []

    def series(label: str, *, wanted: bool) -> Series:
        chosen = [(n, value) for n, value, used in points if used == wanted]
        x, y = tuple(n for n, _ in chosen), tuple(value for _, value in chosen)
        return Series(label, x, y, "points" if wanted else "hollow")

    drawn = [series("used", wanted=True), series("not used", wanted=False)]
    values = drawn[0].y or drawn[1].y
    if drawn[0].y:
        drawn.append(Series("mean", (), (mean(values),)))
    if limit_pct:
        middle, half = (max(values) + min(values)) / 2, min(values) * limit_pct / 200
        drawn.append(Series(f"band of {limit_pct:g} %", (), (middle + half,), "limit"))
        drawn.append(Series("", (), (middle - half,), "limit"))
    return [Plot("Runs against their limits", "run", y_label, tuple(s for s in drawn if s.y))]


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
