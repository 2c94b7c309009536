"""A table with its layout undone: blocks of rows, and the columns that stand over them."""

from dataclasses import dataclass, field

from provebox.inputs.grid import Line
from provebox.inputs.table.cells import column_letters, is_blank
from provebox.inputs.table.columns import Role
from provebox.inputs.table.headings import Heading, Labels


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
