"""Telling a table's readings from its summaries and notes."""

import re
from collections.abc import Sequence
from fractions import Fraction
from statistics import mean, median

from provebox.inputs.grid import Line
from provebox.inputs.table.cells import Glimpse, glimpse, is_blank, is_number
from provebox.inputs.table.headings import Heading
from provebox.inputs.table.turning import SEVERAL
from provebox.inputs.table.words import choice_of

_MEANS = (
    "averages?|avg|mean|median|moyenne|mittel|mittelwert|durchschnitt|promedio|m[eé]dia|"
    "gemiddelde?|gjennomsnitt|medelvärde|średnia|среднее"
)
_FIGURES = (
    r"(grand |sub ?)?totals?|sum|summe|summary|range|spread|std\.? ?dev|stdev|standard deviation|"
    "count|repeatability|round trip|итого"
)
_SUMMARY = re.compile(rf"({_MEANS}|{_FIGURES}|min|minimum|max|maximum)\b", re.IGNORECASE)
_ONLY_A_MEAN = re.compile(rf"({_MEANS})\b", re.IGNORECASE)
_ONLY_A_FIGURE = re.compile(rf"({_FIGURES})[\W\d]*", re.IGNORECASE)
_NUMBER_OR_DATE = re.compile(r"(?i)(#|r|run ?)?[\d\s.,:/T-]+|\d\d?.[a-z]{3,9}.\d{2,4}")
_MEANT_AS_A_NUMBER = re.compile(r"[^\w\s]*\d|#[A-Z]")
_SPREAD = re.compile(r"(?i)spread|std|standard|count|repeatability|range$")
_MOST_SUMMED = 200  # rows; a summary of more is known by its label and its gaps alone


def is_comment(line: Line) -> bool:
    """Not #3, which is a label, nor #DIV/0!, which is a number gone wrong."""
    return bool(re.match(r"#(\s|#\s|$)", line.cells[0]))


def is_rule(line: Line) -> bool:
    """A row of dashes or the like, which holds nothing."""
    return not "".join(line.cells).strip("-–—=_:` ")


class Sorter:
    """Sorts the lines under one header."""

    def __init__(self, headings: Sequence[Heading]) -> None:
        self._known = [(n, h.column) for n, h in enumerate(headings) if h.column]
        self._measured = [n for n, column in self._known if column.is_measured]

    def asides(self, lines: Sequence[Line]) -> set[int]:
        """The indexes of those that hold no reading of their own."""
        found, readings = set(), list[Line]()
        numbered = sum(self._label(line)[-1:].isdigit() for line in lines) > len(lines) / 2
        last = next((n for n in reversed(range(len(lines))) if self._is_full(lines[n])), len(lines))
        # Where labels are written once for several rows, a row with none is no summary.
        numbered = numbered and all(map(self._label, lines[:last]))
        for index, line in enumerate(lines):
            if (
                is_comment(line)
                or self._is_note(line, trailing=index > last)
                or self._is_summary(line, readings, among_numbered=numbered and index >= last)
            ):
                found.add(index)
            else:
                readings.append(line)
        return found

    def _cells(self, line: Line, *roles: str) -> list[str]:
        cells = line.cells
        return [cells[n] for n, column in self._known if column.role in roles and n < len(cells)]

    def _label(self, line: Line) -> str:
        """The first cell, or the first with any text where the table does not start at the edge."""
        first = self._known[0][0] if self._known else 0
        return next(filter(None, line.cells[: first + 1]), "")

    def _has_reading(self, line: Line) -> bool:
        roles = {column.role for _, column in self._known} & {"reading", "setting"}
        return all(any(map(is_number, self._cells(line, role))) for role in roles)

    def _has_text_for_numbers(self, line: Line) -> bool:
        cells = self._cells(line, "reading", "setting", "condition")
        return any(not is_blank(c) and not is_number(c.partition(SEVERAL)[0]) for c in cells)

    def _is_whole(self, line: Line) -> bool:
        return self._has_reading(line) and not self._has_text_for_numbers(line)

    def _is_full(self, line: Line) -> bool:
        numbers = sum(is_number(line.cells[n]) for n in self._measured if n < len(line.cells))
        return self._is_whole(line) and (numbers > 1 or len(self._measured) < 3)

    def _is_placed(self, line: Line) -> bool:
        """A summary has no direction or stage."""
        labels = [
            (n, column) for n, column in self._known if column.choices and n < len(line.cells)
        ]
        return any(choice_of(line.cells[n], column.choices) for n, column in labels)

    def _is_note(self, line: Line, *, trailing: bool) -> bool:
        filled = [cell for cell in line.cells if cell]
        numbered = bool(_NUMBER_OR_DATE.fullmatch(filled[0]))
        if not self._measured:
            return len(self._known) > 1 and len(filled) == 1 and not numbered
        cells = self._cells(line, "reading", "setting", "condition")
        if not any(map(_MEANT_AS_A_NUMBER.match, cells)):
            flagged = len(filled) > 1 and any(self._cells(line, "flag"))
            return not (flagged and numbered) if trailing else not (flagged or numbered)
        if not trailing or self._is_placed(line) or numbered or _MEANT_AS_A_NUMBER.match(filled[0]):
            return False
        # Under the table, a form's "Tolerance: 0.5" puts a number in some column by chance.
        numbers = sum(map(is_number, cells))
        texts = sum(not is_blank(cell) for cell in cells) - numbers
        return filled[0].endswith(":") or texts > 1 or 2 * numbers <= len(self._measured)

    def _is_summary(self, line: Line, above: Sequence[Line], *, among_numbered: bool) -> bool:
        label = next(filter(None, line.cells))
        if any(map(_ONLY_A_FIGURE.fullmatch, self._cells(line, "label"))) and is_number(label):
            return True  # a run's subtotal, under its legs or fills
        if not _SUMMARY.match(label):
            unnumbered = among_numbered and not re.search(r"\d", self._label(line))
            return unnumbered and not self._is_placed(line) and self._follows(line, above, "mean")
        if not self._is_whole(line) or self._is_mean(line, above):
            return True
        # A range or a deviation is not worked out again, but has no setting of its own either.
        if _ONLY_A_FIGURE.fullmatch(label) and not self._cells(line, "setting"):
            return True
        if self._is_placed(line) and not _ONLY_A_FIGURE.fullmatch(label):
            return False
        if _SPREAD.match(label):
            return True
        conditions = [n for n, column in self._known if column.role == "condition"]
        lacking = any(
            _is_empty(line, n) and above and not _is_empty(above[-1], n) for n in conditions
        )
        return lacking or self._follows(line, above, "any")

    def _is_mean(self, line: Line, above: Sequence[Line]) -> bool:
        """A mean may be of some of the rows only, so any value among theirs will do."""
        return bool(_ONLY_A_MEAN.match(next(filter(None, line.cells)))) and self._follows(
            line, above, "between"
        )

    def _follows(self, line: Line, above: Sequence[Line], how: str) -> bool:
        """Whether the line's readings are worked out from those above it."""
        checked = False
        for index, column in self._known:
            own = _glimpse(line, index)
            if column.role not in ("reading", "setting") or own is None:
                continue
            seen = (_glimpse(other, index) for other in above[-_MOST_SUMMED:])
            values = [each.quantity.value for each in seen if each]
            if len(values) < 2 or not _is_figure_of(own, values, how):
                return False
            checked = True
        return checked


def _is_empty(line: Line, index: int) -> bool:
    return index >= len(line.cells) or is_blank(line.cells[index])


def _glimpse(line: Line, index: int) -> Glimpse | None:
    return None if _is_empty(line, index) else glimpse(line.cells[index], "")


def _is_figure_of(own: Glimpse, values: Sequence[Fraction], how: str) -> bool:
    value, low, high = own.quantity.value, min(values), max(values)
    slack = max(own.digit / 2, abs(value) / 10**12)
    if how == "between":
        return low - slack <= value <= high + slack
    figures = [mean(values), sum(values), *([low, high, median(values)] if how == "any" else [])]
    return any(abs(value - figure) <= slack for figure in figures)
