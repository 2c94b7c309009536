"""A sheet whose names run down a column, turned so that they run along a header."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from provebox.inputs.grid import MAX_COLUMNS, Line, Sheet
from provebox.inputs.table.cells import is_number
from provebox.inputs.table.choices import Mapper
from provebox.quantities.units import find_unit

SEVERAL = " / "  # between the values that one run has in neighbouring cells

_NAME_COLUMNS = 6
_WIDEST_RUN = 8  # columns; what lies beyond such a gap is another table
_USUAL_RUN = 4


@dataclass(frozen=True)
class Turned:
    """The first line is the header. A line's number is now the index of the sheet's column."""

    lines: tuple[Line, ...]
    rows: tuple[int, ...]  # the sheet's row of each heading
    beyond: int | None  # the first column with numbers that was left out


def turn(sheet: Sheet, mapper: Mapper) -> Turned | None:
    if len(sheet.lines) > MAX_COLUMNS:
        return None
    attempts = (_turned_at(sheet.lines, column, mapper) for column in range(_NAME_COLUMNS))
    return next(filter(None, attempts), None)


def _cell(line: Line, index: int) -> str:
    return line.cells[index] if index < len(line.cells) else ""


def _turned_at(lines: Sequence[Line], at: int, mapper: Mapper) -> Turned | None:
    def role(line: Line) -> str | None:
        column = mapper.heading(_name(line, at)).column
        return column.role if column else None

    read = [line for line in lines if role(line) in ("reading", "setting")]
    sure = [line for line in read if not mapper.heading(_name(line, at)).weak]
    cells = ((n, cell) for line in sure or read for n, cell in enumerate(line.cells))
    starts = sorted({n for n, cell in cells if n > at and is_number(cell)})
    kept = next(
        (n for n, (a, b) in enumerate(pairwise([at, *starts])) if b - a > _WIDEST_RUN), None
    )
    starts, beyond = starts[:kept], None if kept is None else starts[kept]
    if not starts:
        return None
    width = min((b - a for a, b in pairwise(starts)), default=_USUAL_RUN)
    starts = sorted({*starts, *range(starts[0], starts[-1], width)})  # a run may have no reading
    names, rows, values, title, section = [], [], [], "", ""
    for line in lines:
        ends = [*starts[1:], starts[-1] + width]
        own = [_joined(line.cells[start:end]) for start, end in zip(starts, ends, strict=True)]
        name = _name(line, at)
        if not any(own):
            title = name if mapper.matcher.title(name) else title
            section = name
            continue
        if role(line) is None and mapper.heading(f"{section} {name}").column:  # "PROVER", "Temp"
            name = f"{section} {name}"
        labels = mapper.matcher.title(own[0])
        if len(labels) == 1 and role(line) is None:  # "Item, Run 1, Run 2"
            name = labels[0][0]
            own = [dict(mapper.matcher.title(cell)).get(name, cell) for cell in own]
        names.append(f"{title} {name}".strip())
        rows.append(line.number)
        values.append(own)
    columns = zip(starts, zip(*values, strict=True), strict=True)
    body = (Line(start, cells) for start, cells in columns if any(cells))
    return Turned((Line(at, tuple(names)), *body), tuple(rows), beyond)


def _name(line: Line, at: int) -> str:
    """With the unit from the next column, where the sheet keeps units there."""
    name, beside = _cell(line, at), _cell(line, at + 1).strip("[]() ")
    unit = find_unit(beside)
    return f"{name} [{beside}]" if name and unit and unit.symbol and not is_number(beside) else name


def _joined(cells: Sequence[str]) -> str:
    return SEVERAL.join(filter(is_number, cells)) or next(filter(None, cells), "")
