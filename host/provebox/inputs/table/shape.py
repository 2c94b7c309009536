"""Finding the table in a grid: its sheet, which way it runs, and its blocks under their titles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from provebox.errors import InputError, suggestion
from provebox.inputs.grid import Grid, Line, Sheet
from provebox.inputs.table.asides import Sorter, is_comment, is_rule
from provebox.inputs.table.cells import column_letters, is_blank, is_number
from provebox.inputs.table.choices import Mapper
from provebox.inputs.table.columns import Role
from provebox.inputs.table.header import Header, header_at
from provebox.inputs.table.headings import Heading, Labels
from provebox.inputs.table.turning import Turned, turn

_HEADER_SEARCH_ROWS = 200
_MOST_TITLE_CELLS = 4


@dataclass(frozen=True)
class Entry:
    """A line of data, with what the titles above it say."""

    line: Line
    labels: Labels = ()
    title: str = ""


@dataclass(eq=False)
class Source:
    """One column of the sheet, under one header."""

    heading: Heading
    index: int
    place: str  # "column D"
    entries: list[Entry]

    def cell(self, line: Line) -> str:
        return line.cells[self.index] if self.index < len(line.cells) else ""

    @property
    def cells(self) -> list[str]:
        """Those that are not empty."""
        return [cell for entry in self.entries if not is_blank(cell := self.cell(entry.line))]

    @property
    def name(self) -> str:
        return self.heading.text or self.place

    @property
    def role(self) -> Role | None:
        return self.heading.column.role if self.heading.column else None


@dataclass
class Block:
    """The rows under one header. Blocks that repeat a header are one."""

    header: Line
    sources: list[Source]
    entries: list[Entry]


@dataclass
class Shape:
    name: str
    sheet: str
    line_word: str
    blocks: list[Block] = field(default_factory=list)
    asides: list[Line] = field(default_factory=list)
    titles: dict[str, Labels] = field(default_factory=dict)

    def where(self, line: Line) -> str:
        turned = self.line_word == "column"
        return f"{self.line_word} {column_letters(line.number) if turned else line.number}"

    def place(self, line: Line) -> str:
        return f"{self.name}, {self.where(line)}"

    @property
    def sources(self) -> list[Source]:
        return [source for block in self.blocks for source in block.sources]


@dataclass(frozen=True)
class _Found:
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


def shape_of(grid: Grid, mapper: Mapper, sheet_name: str | None) -> Shape:
    found = _find(grid, mapper, sheet_name)
    name = f"{grid.name}, sheet '{found.sheet.name}'" if len(grid.sheets) > 1 else grid.name
    word = "column" if found.turned else "line" if grid.delimiter else "row"
    shape = Shape(name, found.sheet.name, word)
    _Reader(shape, found, mapper).read()
    if found.turned and found.turned.beyond is not None:
        shape.asides.append(Line(found.turned.beyond, ()))
    return shape


def _find(grid: Grid, mapper: Mapper, sheet_name: str | None) -> _Found:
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


def _in_sheet(sheet: Sheet, mapper: Mapper) -> _Found | None:
    lines = sheet.lines
    texts = [
        n
        for n, line in enumerate(lines[:_HEADER_SEARCH_ROWS])
        if not all(map(_is_data, line.cells))
    ]
    headers = [header_at(lines, index, mapper) for index in texts]
    best = max(headers, key=lambda header: (header.score, header.end - header.start), default=None)
    if best is None:
        return None
    if not best.score[0]:  # the user may yet map its columns
        above_numbers = [
            h for h in headers if h.end < len(lines) and any(map(is_number, lines[h.end].cells))
        ]
        best = max(
            above_numbers, key=lambda h: sum(not _is_data(x.text) for x in h.headings), default=None
        )
    found = _Found(sheet, best) if best else None
    if turned := turn(sheet, mapper):
        header = Header(0, 1, tuple(map(mapper.heading, turned.lines[0].cells)))
        other = _Found(sheet, header, turned)
        # A form above an ordinary table has names down its side too.
        ours, theirs = (len(set(_measured_names(x.header))) if x else 0 for x in (found, other))
        ordinary = found and found.rank[0] and ours > 1
        if found is None or (not ordinary and other.rank > found.rank and theirs > min(ours, 1)):
            return other
    return found


def _is_data(cell: str) -> bool:
    return not cell or is_number(cell)


def _measured_names(header: Header) -> Iterator[str]:
    return (h.column.name for h in header.headings if h.column and h.column.is_measured)


class _Reader:
    """Walks down the sheet, and deals each line to a block, a title or the asides."""

    def __init__(self, shape: Shape, found: _Found, mapper: Mapper) -> None:
        self._shape, self._found, self._mapper = shape, found, mapper
        self._lines, self._matcher = found.lines, mapper.matcher
        self._labels: dict[str, str] = {}
        self._title = ""

    def read(self) -> None:
        headers = self._headers()
        ends = [*(header.start for header in headers[1:]), len(self._lines)]
        self._bare = self._bare_title_column(headers)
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
        self._drop_blank_parts()

    def _headers(self) -> list[Header]:
        """The best one, and each other that names the same readings."""
        best, lines = self._found.header, self._lines
        if self._found.turned:
            return [best]
        needed, names = (
            set(_measured_names(best)),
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
            shared = needed & set(_measured_names(header))
            filled = sum(is_number(below[n]) for n in header.measured if n < len(below))
            if header.headings == best.headings or (len(shared) * 2 >= len(needed) and filled > 1):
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
        for name, value in labels:
            names = list(self._labels)  # a new stage ends the directions that stood under the old
            for inner in names[names.index(name) :] if name in names else ():
                del self._labels[inner]
            self._labels[name] = value
            self._shape.titles[text] = labels
        return bool(labels)

    def _read_block(self, header: Header, end: int) -> None:
        texts = [heading.text for heading in header.headings]
        blocks = self._shape.blocks
        block = next((b for b in blocks if [s.heading.text for s in b.sources] == texts), None)
        if block is None:
            blocks.append(block := self._new_block(header))
        entries = [
            Entry(self._lines[index], tuple(self._labels.items()), self._title)
            for index in range(header.end, end)
            if not is_rule(self._lines[index]) and not self._take_title(index)
        ]
        sorter = Sorter([source.heading for source in block.sources], self._matcher)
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
        for index, heading in enumerate(header.headings):
            word, mark = (
                ("row", str(turned.rows[index])) if turned else ("column", column_letters(index))
            )
            settled = self._mapper.settled(heading.text, mark)
            if not settled.chosen:
                settled = self._by_its_cells(settled, header, index)
            block.sources.append(Source(settled, index, f"{word} {mark}", block.entries))
        return block

    def _by_its_cells(self, heading: Heading, header: Header, index: int) -> Heading:
        """The cells settle what a heading leaves open."""
        column = heading.column
        if column and not (heading.weak and column.is_number):
            return heading
        body = self._lines[header.end : header.end + _HEADER_SEARCH_ROWS]
        cells = [c for line in body for c in line.cells[index : index + 1] if not is_blank(c)]
        if column and (not cells or any(map(is_number, cells))):
            return heading
        # "As found" over PASS and FAIL is no reading; anything over up and down is a direction.
        named = {each.column.name for each in header.headings if each.column}
        named |= {name for each in header.headings for name, _ in each.labels}
        for label in self._matcher.columns.columns:
            found = [self._matcher.choice(label, cell) for cell in cells if len(cell) > 1]
            said = list(filter(None, found))
            if label.name not in named and len(set(said)) > 1 and 2 * len(said) > len(cells):
                return replace(heading, column=label, labels=())
        return replace(heading, column=None, labels=())
