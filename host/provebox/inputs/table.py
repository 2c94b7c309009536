"""A table's rows by column name, with units, and errors that name the row."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import TypeVar

from provebox.errors import InputError, located
from provebox.inputs.dates import date_order, parse_date
from provebox.inputs.grid import Grid, Line, Sheet
from provebox.inputs.headers import Columns, Heading, HeadingMatcher, words
from provebox.quantities import Quantity, Unit, parse_number, parse_unit
from provebox.quantities.numbers import readings, split_number
from provebox.quantities.units import ONE, find_unit

Choice = TypeVar("Choice", bound=str)

_HEADER_SEARCH_ROWS = 50
_NO_VALUE = {"", "-", "--", "–", "—", "n/a", "na", "#n/a", "null", "none", "nan"}
_SUMMARY = re.compile(
    r"(grand |sub ?)?(totals?|sum|summary|average|avg|mean|median|min|minimum|max|maximum|range|"
    r"std ?dev|stdev|standard deviation|count|repeatability)\b",
    re.IGNORECASE,
)


class Table:
    """The one sheet of `grid` that has the command's columns."""

    def __init__(self, grid: Grid, columns: Columns) -> None:
        self._matcher = HeadingMatcher(columns)
        sheet, start = self._find_header(grid, columns)
        self.name = f"{grid.name}, sheet '{sheet.name}'" if len(grid.sheets) > 1 else grid.name
        self.skipped: list[str] = []  # the places of summary rows and notes
        self._line_word = "line" if grid.delimiter else "row"
        self._delimiter = grid.delimiter
        self._header = sheet.lines[start]
        self._headings = [self._matcher.match(cell) for cell in self._header.cells]
        body = self._after_unit_row(sheet.lines[start + 1 :])
        self._index = self._index_columns()
        self._marks: dict[str | None, set[str]] = {}
        self._date_orders: dict[str, str | None] = {}
        self.rows = [Row(self, line) for line in self._data_lines(body)]
        if not self.rows:
            raise InputError(f"{self.name}: there are no rows under the header")

    def has(self, column: str) -> bool:
        return column in self._index

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if not self.has(column)]:
            names = ", ".join(f"'{column}'" for column in missing)
            raise InputError(f"{self.place(self._header)}: the header has no column {names}")

    def unit(self, column: str) -> Unit | None:
        """The unit in the column's heading."""
        self.require(column)
        heading = self._headings[self._index[column]]
        with located(f"{self.place(self._header)}, column '{heading.text}'"):
            return parse_unit(heading.unit_text) if heading.unit_text else None

    def place(self, line: Line) -> str:
        return f"{self.name}, {self._line_word} {line.number}"

    def cell(self, line: Line, column: str) -> str:
        index = self._index.get(column, len(line.cells))
        return line.cells[index] if index < len(line.cells) else ""

    def decimal_mark(self, column: str) -> str | None:
        """What the column's other numbers show, or else the file's; None if that is unclear."""
        marks = self._marks_in(column) or self._marks_in(None)
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        # A semicolon is the delimiter where the comma is decimal, so 1.234 may be a thousand.
        commas = any("," in self.cell(row.line, column) for row in self.rows)
        self._marks[column] = {".", ","} if commas or self._delimiter == ";" else {"."}
        return self.decimal_mark(column)

    def date_order(self, column: str) -> str | None:
        if column not in self._date_orders:
            self._date_orders[column] = date_order(self.cell(r.line, column) for r in self.rows)
        return self._date_orders[column]

    def _marks_in(self, column: str | None) -> set[str]:
        if column not in self._marks:
            names = [column] if column else self._index
            cells = {self.cell(row.line, name) for row in self.rows for name in names}
            found = (readings(split_number(cell)[0]) for cell in cells)
            self._marks[column] = {next(iter(marks)) for marks in found if len(marks) == 1}
        return self._marks[column]

    def _find_header(self, grid: Grid, columns: Columns) -> tuple[Sheet, int]:
        def score(line: Line) -> int:
            return len({self._matcher.match(cell).column for cell in line.cells} - {None})

        found = []
        for sheet in grid.sheets:
            scores = [score(line) for line in sheet.lines[:_HEADER_SEARCH_ROWS]]
            if any(scores):
                found.append((max(scores), sheet, scores.index(max(scores))))
        if not found:
            raise InputError(f"{grid.name}: no header row names any of: {', '.join(columns)}")
        best = [item for item in found if item[0] == max(item[0] for item in found)]
        if len(best) > 1:
            names = " and ".join(f"'{sheet.name}'" for _, sheet, _ in best)
            raise InputError(f"{grid.name}: the sheets {names} each hold a table; keep one")
        return best[0][1:]

    def _after_unit_row(self, body: Sequence[Line]) -> Sequence[Line]:
        """Take the units from a row of their own under the header, where there is one."""
        cells = [cell.strip("[]() ") for cell in body[0].cells] if body else []
        units = [find_unit(cell) for cell in cells]
        if None in units or set(units) <= {ONE} or any(map(readings, cells)):
            return body
        for index, (heading, cell) in enumerate(zip(self._headings, cells, strict=False)):
            self._headings[index] = Heading(heading.text, heading.column, heading.unit_text or cell)
        return body[1:]

    def _index_columns(self) -> dict[str, int]:
        index: dict[str, int] = {}
        place = self.place(self._header)
        for position, heading in enumerate(self._headings):
            if heading.column in index:
                first = self._headings[index[heading.column]].text
                raise InputError(
                    f"{place}: '{first}' and '{heading.text}' are both the column "
                    f"'{heading.column}'; rename or remove one"
                )
            if heading.column:
                index[heading.column] = position
        for heading in self._headings:  # a misspelt optional column would be dropped unseen
            meant = None if heading.column else self._matcher.nearest(heading)
            if meant and meant not in index:
                raise InputError(f"{place}: unknown column '{heading.text}'; is it '{meant}'?")
        return index

    def _data_lines(self, body: Iterable[Line]) -> list[Line]:
        lines = [line for line in body if line.cells != self._header.cells and not _is_rule(line)]
        last = max((n for n, line in enumerate(lines) if not self._is_aside(line)), default=-1)
        kept = []
        for n, line in enumerate(lines):
            complete = all(self.cell(line, column) for column in self._index)
            if self._is_aside(line) and (n > last or not complete or self._is_comment(line)):
                self.skipped.append(self.place(line))
            elif self._delimiter and len(line.cells) > len(self._header.cells):
                raise InputError(
                    f"{self.place(line)}: {len(line.cells)} cells under "
                    f"{len(self._header.cells)} headings; is a number split at its comma?"
                )
            else:
                kept.append(line)
        return kept

    @staticmethod
    def _is_comment(line: Line) -> bool:
        """Not #3, which is a label, nor #DIV/0!, which is a number gone wrong."""
        return bool(re.match(r"#(\s|#\s|$)", line.cells[0]))

    def _is_aside(self, line: Line) -> bool:
        """Whether the line reads as a summary, a comment or a note."""
        filled = [cell for cell in line.cells if cell]
        note = len(self._index) > 1 and len(filled) == 1 and not split_number(filled[0])[0]
        return note or self._is_comment(line) or bool(_SUMMARY.match(filled[0]))


class Row:
    """Each reading method refuses an empty cell; ask `has` first where one is allowed."""

    def __init__(self, table: Table, line: Line) -> None:
        self._table = table
        self.line = line

    @property
    def place(self) -> str:
        return self._table.place(self.line)

    def has(self, column: str) -> bool:
        return self._table.cell(self.line, column).casefold() not in _NO_VALUE

    def text(self, column: str) -> str:
        self._table.require(column)
        if not self.has(column):
            raise InputError(f"{self.place}: '{column}' is empty; fill it in or remove the row")
        return self._table.cell(self.line, column)

    def number(self, column: str) -> Fraction:
        """A plain number. A heading that gives it a unit is refused, not ignored."""
        text, unit = self.text(column), self._table.unit(column)
        with located(f"{self.place}, '{column}'"):
            if unit not in (None, ONE):
                raise InputError(f"this column is a plain number, but its heading says {unit}")
            return parse_number(text, self._table.decimal_mark(column))

    def integer(self, column: str) -> int:
        number = self.number(column)
        if number.denominator != 1:
            raise InputError(f"{self.place}, '{column}': {float(number)} is not a whole number")
        return number.numerator

    def quantity(self, column: str, *measures: str) -> Quantity:
        """In the cell's own unit, or else the heading's. With no `measures`, it may have none."""
        text, unit = self.text(column), self._table.unit(column)
        number, own_unit = split_number(text)
        with located(f"{self.place}, '{column}'"):
            if own_unit and not (number and find_unit(own_unit)):
                raise InputError(f"{text[:60]!r} is not a number, or a number with a known unit")
            if measures and not (own_unit or unit):
                raise InputError(f"no unit; put it in the heading, as in '{column} [unit]'")
            value = parse_number(number, self._table.decimal_mark(column))
            chosen = parse_unit(own_unit) if own_unit else unit or ONE
            if unit and unit.datum and not chosen.datum and chosen.measures("pressure"):
                raise InputError(f"say whether {text!r} is gauge or absolute, as the heading does")
            return Quantity(value, chosen).expect(*measures)

    def choice(self, column: str, spellings: Mapping[Choice, Sequence[str]]) -> Choice:
        """The key whose name or other spellings the cell matches."""
        text = self.text(column)
        for choice, others in spellings.items():
            if _squeezed(text) in {_squeezed(choice), *map(_squeezed, others)}:
                return choice
        raise InputError(f"{self.place}, '{column}': {text!r} is not {' or '.join(spellings)}")

    def date(self, column: str) -> date:
        text = self.text(column)
        with located(f"{self.place}, '{column}'"):
            return parse_date(text, self._table.date_order(column))


def _is_rule(line: Line) -> bool:
    """A row of dashes or the like, which holds nothing."""
    return not "".join(line.cells).strip("-–—=_:` ")


def _squeezed(text: str) -> str:
    return "".join(words(text)) or text.casefold()
