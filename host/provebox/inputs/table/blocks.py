"""Dealing a table's lines to its blocks, its titles and its asides."""

from collections.abc import Sequence
from dataclasses import replace

from provebox.errors import InputError
from provebox.inputs.grid import Grid, Line
from provebox.inputs.table.asides import Sorter, is_comment, is_rule
from provebox.inputs.table.cells import column_letters, is_blank, is_number
from provebox.inputs.table.choices import Mapper
from provebox.inputs.table.context import by_their_cells, carried_down
from provebox.inputs.table.finding import HEADER_SEARCH_ROWS, Found, find_table, measured_names
from provebox.inputs.table.header import Header, header_at
from provebox.inputs.table.headings import Heading, Labels
from provebox.inputs.table.shape import Block, Entry, Shape, Source

_MOST_HEADERS = 50
_MOST_TITLE_CELLS = 4


def shape_of(grid: Grid, mapper: Mapper, sheet_name: str | None) -> Shape:
    found = find_table(grid, mapper, sheet_name)
    name = f"{grid.name}, sheet '{found.sheet.name}'" if len(grid.sheets) > 1 else grid.name
    word = "column" if found.turned else "line" if grid.delimiter else "row"
    shape = Shape(name, found.sheet.name, word)
    _Reader(shape, found, mapper).read()
    if found.turned and found.turned.beyond is not None:
        shape.asides.append(Line(found.turned.beyond, ()))
    return shape


class _Reader:
    """Walks down the sheet, and deals each line to a block, a title or the asides."""

    def __init__(self, shape: Shape, found: Found, mapper: Mapper) -> None:
        self._shape, self._found, self._mapper = shape, found, mapper
        self._lines, self._matcher = found.lines, mapper.matcher
        self._labels: dict[str, str] = {}
        self._title = ""
        self._bare: str | None = None
        self._bare_lines: set[int] = set()

    def read(self) -> None:
        headers = self._headers()
        ends = [*(header.start for header in headers[1:]), len(self._lines)]
        self._bare = self._bare_title_column(headers)
        self._enter(self._shape.sheet, self._matcher.title(self._shape.sheet))
        start = headers[0].start
        while start and (
            self._title_of(self._lines[start - 1])
            or (start == headers[0].start and self._is_bare(start - 1))
        ):
            start -= 1
        for index in range(start, headers[0].start):
            self._take_title(index)
        for header, end in zip(headers, ends, strict=True):
            self._read_block(header, end)
        for block in self._shape.blocks:
            block.entries[:] = carried_down(block)
        self._drop_blank_parts()

    def _headers(self) -> list[Header]:
        """The best one, and each other that names the same readings."""
        best, lines = self._found.header, self._lines
        if self._found.turned:
            return [best]
        needed, names = (
            set(measured_names(best)),
            {line.cells for line in lines[best.start : best.end]},
        )
        found = [best]
        for index, line in enumerate(lines):
            if any(map(is_number, line.cells)) or (
                sum(map(bool, line.cells)) < 2 and line.cells not in names
            ):
                continue
            if best.start <= index < best.end:
                continue
            header = header_at(lines, index, self._mapper)
            below = lines[header.end].cells if header.end < len(lines) else ()
            shared = needed & set(measured_names(header))
            filled = sum(is_number(below[n]) for n in header.measured if n < len(below))
            alike = len(shared) * 2 >= len(needed) and filled and sum(map(is_number, below)) > 1
            if header.headings == best.headings or alike:
                found.append(header)
        kept: list[Header] = []
        for header in sorted(
            found, key=lambda h: (h is best, h.score, h.end - h.start), reverse=True
        ):
            if all(header.end <= other.start or other.end <= header.start for other in kept[-50:]):
                kept.append(header)
        return sorted(kept, key=lambda header: header.start)

    def _bare_title_column(self, headers: Sequence[Header]) -> str | None:
        """What titles such as "PT-101" give, if the blocks have them and no column does."""
        has = {heading.column.name for heading in headers[0].headings if heading.column}
        self._bare = next((n for n in self._matcher.columns.titles if n not in has), None)
        above = {n for header in headers if self._is_bare(n := header.start - 1)}
        self._bare_lines = above if len(above) > 1 else set()
        if not self._bare_lines and self._is_bare(headers[0].end):
            self._bare_lines = set(
                filter(self._is_bare, range(headers[0].end, len(self._lines) - 1))
            )
        return self._bare if len(self._bare_lines) > 1 else None

    def _is_bare(self, index: int) -> bool:
        if not 0 <= index < len(self._lines) or is_comment(line := self._lines[index]):
            return False
        filled = [cell for cell in line.cells if cell]
        return len(filled) == 1 and not is_number(filled[0]) and not is_rule(line)

    def _title_of(self, line: Line) -> Labels:
        filled = [cell for cell in line.cells if cell]
        if self._found.turned or len(filled) > _MOST_TITLE_CELLS or sum(map(is_number, filled)) > 1:
            return ()
        if any(map(is_number, filled)) and len(filled) > 2:
            return ()
        labels = self._matcher.title(" ".join(filled))
        return labels or (self._matcher.title(": ".join(filled)) if len(filled) == 2 else ())

    def _take_title(self, index: int) -> bool:
        line = self._lines[index]
        labels, text = self._title_of(line), " ".join(filter(None, line.cells))
        if not labels and self._bare and index in self._bare_lines:
            labels = ((self._bare, text),)
        if labels or self._is_bare(index):
            self._title = text
        self._enter(text, labels)
        return bool(labels)

    def _enter(self, text: str, labels: Labels) -> None:
        for name, value in labels:
            names = list(self._labels)  # a new stage ends the directions that stood under the old
            for inner in names[names.index(name) :] if name in names else ():
                del self._labels[inner]
            self._labels[name] = value
            self._shape.titles[text] = labels

    def _read_block(self, header: Header, end: int) -> None:
        corner, *others = header.headings
        plain = any(h.column and h.column.role == "reading" and not h.labels for h in others)
        labels = self._matcher.title(corner.text) if plain and corner.weak else ()
        body = [line.cells[0] for line in self._lines[header.end : end][:2]]
        if labels and body == ["1", "2"]:  # a title in the corner, over the points' numbers
            self._enter(corner.text, labels)
            header = replace(header, headings=(Heading(""), *others))
        texts = [heading.text for heading in header.headings]
        blocks = self._shape.blocks
        block = next((b for b in blocks if [s.heading.text for s in b.sources] == texts), None)
        if block is None and len(blocks) == _MOST_HEADERS:
            place = self._shape.place(self._lines[header.start])
            raise InputError(f"{place}: past the limit of {_MOST_HEADERS} different headers")
        if block is None:
            blocks.append(block := self._new_block(header))
        entries = [
            Entry(self._lines[index], tuple(self._labels.items()), self._title)
            for index in range(header.end, end)
            if not is_rule(self._lines[index]) and not self._take_title(index)
        ]
        sorter = Sorter([source.heading for source in block.sources])
        asides = sorter.asides([entry.line for entry in entries])
        self._shape.asides += [entries[index].line for index in sorted(asides)]
        block.entries += [entry for index, entry in enumerate(entries) if index not in asides]

    def _drop_blank_parts(self) -> None:
        """A form's as-left block may have its points printed, and no readings."""

        def is_filled(block: Block, entry: Entry) -> bool:
            cells = (s.cell(entry.line) for s in block.sources if s.role in ("reading", "flag"))
            return not all(map(is_blank, cells))

        blocks = self._shape.blocks
        filled = {e.labels for block in blocks for e in block.entries if is_filled(block, e)}
        for block in blocks if filled and self._shape.titles else ():
            self._shape.asides += [e.line for e in block.entries if e.labels not in filled]
            block.entries[:] = [entry for entry in block.entries if entry.labels in filled]

    def _new_block(self, header: Header) -> Block:
        block, turned = Block(self._lines[header.start], [], []), self._found.turned
        word = "row" if turned else "column"
        marks = [
            str(turned.rows[n]) if turned else column_letters(n)
            for n in range(len(header.headings))
        ]
        headings = self._mapper.settled([heading.text for heading in header.headings], marks)
        body = self._lines[header.end : header.end + HEADER_SEARCH_ROWS]
        for index, heading in enumerate(by_their_cells(headings, body, self._matcher)):
            block.sources.append(Source(heading, index, f"{word} {marks[index]}", block.entries))
        return block
