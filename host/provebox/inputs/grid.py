"""A table file as rows of text, before any meaning is given to them. Records keep this."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from provebox.errors import InputError
from provebox.inputs.files import MEGABYTE, check_size, decode, read_bytes

MAX_BYTES = 20 * MEGABYTE
MAX_ROWS = 100_000
MAX_COLUMNS = 1000
MAX_CELLS = 2_000_000

_DELIMITERS = "\t;,|"  # a tie goes to the first: decimal commas are as regular as delimiters
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class Line:
    number: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Sheet:
    name: str
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Choices:
    """What the user says of a table: its sheet, which rows, and what each heading is."""

    sheet: str | None = None
    select: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Grid:
    """A text file has one nameless sheet and a `delimiter`; a workbook has no delimiter."""

    name: str
    sheets: tuple[Sheet, ...]
    delimiter: str = ""
    choices: Choices = field(default_factory=Choices)  # those made outside the job


def read_grid(path: Path, choices: Choices | None = None) -> Grid:
    grid = parse_grid(read_bytes(path, MAX_BYTES), str(path))
    return replace(grid, choices=choices or Choices())


def parse_grid(data: bytes, name: str) -> Grid:
    """The content decides the format, not the suffix."""
    check_size(data, name, MAX_BYTES)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from provebox.inputs.workbooks import read_sheets

        return Grid(name, _collect(read_sheets(data, name, MAX_CELLS), name))
    text = decode(data, name)
    if hint := re.match(r'"?sep=(.)"?[^\S\n]*\n', text, re.IGNORECASE):  # Excel's own hint
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _regularity(text, candidate))
    return Grid(name, _collect([("", _text_rows(text, delimiter, name))], name), delimiter)


def _regularity(text: str, delimiter: str) -> int:
    """How many of the first rows this delimiter cuts into the same number of cells."""
    rows = csv.reader(io.StringIO(text[:50_000]), delimiter=delimiter, skipinitialspace=True)
    try:
        widths = Counter(len(row) for row in islice(rows, 100) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)


def _text_rows(text: str, delimiter: str, name: str) -> Iterator[tuple[int, list[str]]]:
    # Strict, or a quote left open would swallow the rows after it without a word.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {number}: {error}; check its quotation marks") from None


def _collect(
    sheets: Iterable[tuple[str, Iterable[tuple[int, list[str]]]]], name: str
) -> tuple[Sheet, ...]:
    collected, row_count, cell_count = [], 0, 0
    for sheet_name, rows in sheets:
        lines = []
        for number, raw in rows:
            cells = [cell.replace("\u200b", "").strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if not cells:
                continue
            row_count, cell_count = row_count + 1, cell_count + len(cells)
            if row_count > MAX_ROWS or len(cells) > MAX_COLUMNS or cell_count > MAX_CELLS:
                raise InputError(
                    f"{name}, row {number}: past the limit of {MAX_ROWS:,} rows, "
                    f"{MAX_COLUMNS} columns or {MAX_CELLS:,} cells"
                )
            lines.append(Line(number, tuple(cells)))
        collected.append(Sheet(sheet_name, tuple(lines)))
    return tuple(collected)
