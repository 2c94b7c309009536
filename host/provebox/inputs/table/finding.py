"""Finding the table in a grid: its sheet, its header, and which way it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from provebox.errors import InputError, suggestion
from provebox.inputs.grid import Grid, Line, Sheet
from provebox.inputs.table.cells import is_number
from provebox.inputs.table.choices import Mapper
from provebox.inputs.table.header import Header, header_at, is_a_name
from provebox.inputs.table.turning import Turned, turn

HEADER_SEARCH_ROWS = 200


@dataclass(frozen=True)
class Found:
    sheet: Sheet
    header: Header
    turned: Turned | None = None

    @property
    def lines(self) -> Sequence[Line]:
        return self.turned.lines if self.turned else self.sheet.lines

    @property
    def rank(self) -> tuple[bool, int]:
        """A blank form, with its headings and no readings, gives way to one that is filled in."""
        headings = self.header.headings
        readings = [n for n, h in enumerate(headings) if h.column and h.column.role == "reading"]
        body = self.lines[self.header.end :]
        filled = any(
            is_number(line.cells[n]) for line in body for n in readings if n < len(line.cells)
        )
        return filled, self.header.score[0]


def find_table(grid: Grid, mapper: Mapper, sheet_name: str | None) -> Found:
    sheets = [_named(grid, sheet_name)] if sheet_name and not grid.delimiter else grid.sheets
    found = [each for sheet in sheets if (each := _in_sheet(sheet, mapper))]
    if not found:
        names = ", ".join(mapper.matcher.columns.names)
        raise InputError(f"{grid.name}: no header row names any of: {names}")
    top = max(each.rank for each in found)
    # Two sheets with readings are never settled by which has the more columns.
    best = [
        each for each in found if each.rank == top or (each.rank[0] and each.rank[1] > top[1] - 2)
    ]
    if len(best) > 1:
        names = " and ".join(f"'{each.sheet.name}'" for each in best)
        raise InputError(
            f"{grid.name}: the sheets {names} each hold a table; pick one with --sheet"
        )
    return best[0]


def _named(grid: Grid, name: str) -> Sheet:
    by_name = {sheet.name.strip().casefold(): sheet for sheet in grid.sheets}
    by_number = {str(number): sheet for number, sheet in enumerate(grid.sheets, start=1)}
    if sheet := (by_number | by_name).get(name.strip().casefold()):
        return sheet
    hint = suggestion(name, [sheet.name for sheet in grid.sheets])
    raise InputError(f"{grid.name}: there is no visible sheet '{name}'; {hint}")


def _in_sheet(sheet: Sheet, mapper: Mapper) -> Found | None:
    lines = sheet.lines
    first = enumerate(lines[:HEADER_SEARCH_ROWS])
    headers = [header_at(lines, n, mapper) for n, line in first if _is_mostly_names(line, mapper)]
    best = max(headers, key=lambda header: (header.score, header.end - header.start), default=None)
    if best and not best.score[0]:  # the user may yet map its columns
        above_numbers = [
            h for h in headers if h.end < len(lines) and any(map(is_number, lines[h.end].cells))
        ]
        best = max(
            above_numbers, key=lambda h: sum(not _is_data(x.text) for x in h.headings), default=None
        )
    found = Found(sheet, best) if best else None
    ours = len(set(measured_names(best))) if best else 0
    if found and found.rank[0] and ours > 1:  # a form above it may have names down its side too
        return found
    if turned := turn(sheet, mapper):
        header = Header(0, 1, tuple(map(mapper.heading, turned.lines[0].cells)))
        other, theirs = Found(sheet, header, turned), len(set(measured_names(header)))
        if found is None or (other.rank > found.rank and theirs > min(ours, 1)):
            return other
    return found


def _is_mostly_names(line: Line, mapper: Mapper) -> bool:
    filled = list(filter(None, line.cells))
    return 2 * sum(is_a_name(cell, mapper) for cell in filled) >= len(filled)


def _is_data(cell: str) -> bool:
    return not cell or is_number(cell)


def measured_names(header: Header) -> Iterator[str]:
    return (h.column.name for h in header.headings if h.column and h.column.is_measured)
