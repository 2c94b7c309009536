"""A result as people read it, in blocks that the terminal, the console and every report draw.

All strings are plain text: each renderer escapes them for its own format.
"""

from dataclasses import dataclass
from typing import Literal

from provebox.results import EMPTY, ColumnUse, Finding, Verdict
from provebox.rounding import Real, fixed, significant, with_uncertainty
from provebox.uncertainty.types import Uncertainty

MISSING = "not recorded"

_MOST_NAMED = 12

# main: everywhere. report: not on the terminal. appendix: at the end of a report, on request.
Placement = Literal["main", "report", "appendix"]
Style = Literal["line", "points", "hollow", "bars", "limit", "warning"]


@dataclass(frozen=True)
class Figure:
    """A number that stays a number in a spreadsheet, and reads as `text` elsewhere."""

    value: float
    text: str

    def __str__(self) -> str:
        return self.text


Cell = str | Figure | None


def figure(value: Real | None, decimals: int, *, signed: bool = False) -> Figure | None:
    return None if value is None else Figure(float(value), fixed(value, decimals, signed=signed))


def digits(value: Real | None, count: int = 2) -> Figure | None:
    """A figure with `count` significant digits, as uncertainties have."""
    return None if value is None else Figure(float(value), significant(value, count))


@dataclass(frozen=True)
class Fields:
    """Labelled values. One that is None is shown as missing."""

    title: str
    items: tuple[tuple[str, Cell], ...]
    placement: Placement = "main"


@dataclass(frozen=True)
class Rows:
    """A table. Headings carry their units, as in "volume [bbl]"; `muted` rows were not used."""

    title: str
    headings: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    muted: tuple[int, ...] = ()
    placement: Placement = "main"


@dataclass(frozen=True)
class Note:
    title: str
    paragraphs: tuple[str, ...]
    placement: Placement = "main"


@dataclass(frozen=True)
class Series:
    """`x` holds numbers, ISO dates, or the labels of bars. `errors` are half-lengths."""

    label: str
    x: tuple[float, ...] | tuple[str, ...]
    y: tuple[float, ...]
    style: Style = "line"
    errors: tuple[float, ...] = ()


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    placement: Placement = "report"


Block = Fields | Rows | Note | Plot


@dataclass(frozen=True)
class Document:
    """The verdict and the `headline` figures come first, then the findings, then the blocks."""

    title: str
    headline: tuple[tuple[str, Cell], ...] = ()
    blocks: tuple[Block, ...] = ()
    verdict: Verdict | None = None
    reasons: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()


def plus_minus(value: Real, expanded: Real, unit: str = "") -> str:
    return "{} ± {} {}".format(*with_uncertainty(value, expanded), unit).strip()


def uncertainty_text(uncertainty: Uncertainty, unit: str = "") -> str:
    return (
        f"{plus_minus(uncertainty.value, uncertainty.expanded, unit)} "
        f"(k = {fixed(uncertainty.k, 2)}, {uncertainty.coverage_pct:g} %)"
    )


def budget_blocks(uncertainty: Uncertainty, unit: str = "") -> tuple[Block, ...]:
    """The budget, largest share first; the plot of its shares; and its Monte Carlo check."""
    lines = sorted(uncertainty.budget.items(), key=lambda item: -item[1].contribution)
    in_unit = f" [{unit}]" if unit else ""
    rows: list[tuple[Cell, ...]] = [
        (
            name,
            digits(line.standard),
            line.unit,
            digits(line.sensitivity if line.share_pct > 1e-15 else 0, 3),
            digits(line.contribution if line.share_pct > 1e-15 else 0),
            _dof(line.dof),
            figure(line.share_pct, 1),
            "assumed" if line.assumed else "",
        )
        for name, line in lines
    ]
    combined = digits(uncertainty.standard)
    rows.append(("combined", "", "", "", combined, _dof(uncertainty.dof), "", ""))
    headings = ("input", "u", "unit", "sensitivity", f"contribution{in_unit}", "dof", "share [%]")
    largest = [(name, line.share_pct) for name, line in lines[:8] if line.share_pct >= 0.05]
    bars = Series("", tuple(n for n, _ in largest), tuple(share for _, share in largest), "bars")
    return (
        Rows("Uncertainty budget", (*headings, "note"), tuple(rows)),
        *([Plot("Shares of the variance", "", "share [%]", (bars,))] if largest else []),
        *_monte_carlo_blocks(uncertainty, unit),
    )


def column_blocks(columns: tuple[ColumnUse, ...]) -> tuple[Block, ...]:
    """What was mapped or not used, where a reader will see it; and the whole account behind."""

    def listed(label: str, names: list[str]) -> list[str]:
        more = f"; and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        return [f"{label}: {'; '.join(names[:_MOST_NAMED])}{more}."] * bool(names)

    mapped = [
        f"{use.heading or use.place} as {use.read_as}" + (f" in {use.unit}" if use.unit else "")
        for use in columns
        if use.mapped and use.used
    ]
    unused = [
        (use.heading or use.place) + (f", as {use.note}" if use.note else "")
        for use in columns
        if not use.used and use.note != EMPTY
    ]
    said = (*listed("Mapped", mapped), *listed("Not used", unused))
    rows = tuple(
        (use.place, use.heading, use.read_as or "not used", use.unit or "", use.note or "")
        for use in columns
    )
    headings = ("place", "heading", "read as", "unit", "note")
    blocks = (
        Note("Columns of the table", said),
        Rows("How the table was read", headings, rows, placement="appendix"),
    )
    return blocks[not said :] if columns else ()


def _dof(dof: float | None) -> Cell:
    return "inf" if dof is None or dof > 1e6 else figure(dof, 0 if dof == int(dof) else 1)


def _monte_carlo_blocks(uncertainty: Uncertainty, unit: str) -> tuple[Block, ...]:
    check = uncertainty.monte_carlo
    if check is None:
        return ()

    def span(ends: tuple[float, float]) -> str:
        low, high = (with_uncertainty(end, check.standard)[0] for end in ends)
        return f"{low} to {high} {unit}".strip()

    items = (
        ("Mean and standard deviation", plus_minus(check.mean, check.standard, unit)),
        ("Symmetric interval", span(check.symmetric)),
        ("Shortest interval", span(check.shortest)),
        ("First-order interval", "confirmed" if check.agrees else "not confirmed: use these"),
    )
    return (Fields(f"Monte Carlo, {check.trials:,} trials (JCGM 101)", items),)
