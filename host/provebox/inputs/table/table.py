"""A table's rows, and the account of how each of its columns was read."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from provebox.errors import InputError, located
from provebox.inputs.doubts import unused_key
from provebox.inputs.grid import Choices, Grid
from provebox.inputs.table.blocks import shape_of
from provebox.inputs.table.choices import Mapper
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.headings import HeadingMatcher
from provebox.inputs.table.notation import Notation
from provebox.inputs.table.row import Ledger, Row
from provebox.inputs.table.selection import select
from provebox.inputs.table.shape import Shape, Source
from provebox.inputs.table.slots import OTHER_QUANTITY, Excuses
from provebox.inputs.table.splitting import records_of
from provebox.inputs.table.unread import Need, doubt_about, misspelt, of_its_quantity
from provebox.inputs.table.words import as_tag
from provebox.results import EMPTY, ColumnUse, Finding

_NO_CHOICES = Choices()
_MOST_PLACES = 20

HELD_AGAINST_JOB = "held against the job"


def lay_out(grid: Grid, columns: Columns, of_job: Choices = _NO_CHOICES) -> tuple[Shape, Mapper]:
    """The table's shape and headings, before any row is read. A preview needs no more."""
    mapper = Mapper(HeadingMatcher(columns), of_job, grid.choices)
    try:
        return shape_of(grid, mapper, grid.choices.sheet or of_job.sheet), mapper
    except InputError as error:
        if str(error).startswith(grid.name):
            raise
        raise InputError(f"{grid.name}: {error}") from None


class Table:
    """The readings in `grid`, one to a row. `tag` is the job's, to pick its rows from several."""

    def __init__(
        self, grid: Grid, columns: Columns, of_job: Choices = _NO_CHOICES, tag: str | None = None
    ) -> None:
        shape, mapper = lay_out(grid, columns, of_job)
        self.name = shape.name
        self._shape, self._matcher = shape, mapper.matcher
        self._header_place = shape.place(shape.blocks[0].header)
        with located(self._header_place):
            self._unmet = mapper.unmet([source.heading.text for source in shape.sources])
        self._idle_sheet = bool(grid.delimiter and (grid.choices.sheet or of_job.sheet))
        self._refuse_split_numbers(grid)
        self._picked = select(shape, columns, grid.choices.select or of_job.select, tag)
        self._refuse_misspelt()
        excuses: Excuses = {}
        self._ledger = Ledger(shape, columns, Notation(shape.sources, grid.delimiter), excuses)
        self._needs: list[Need] = []
        # Readers ask these for each row, and the answers take the whole column.
        self.is_filled = cache(self._is_filled)
        self.is_constant = cache(self._is_constant)
        records = [each for block in shape.blocks for each in records_of(block, columns, excuses)]
        self._names = {name for each in records for name in (*each.slots, *each.labels)}
        self.rows = [Row(self._ledger, record) for record in records]
        if not self.rows:
            raise InputError(f"{self.name}: there are no rows under the header")

    def has(self, column: str) -> bool:
        return column in self._names

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if not self.has(column)]:
            raise self._ledger.missing(", ".join(f"'{column}'" for column in missing))

    def require_any(self, *columns: str) -> str:
        """The first of them that has values."""
        present = [column for column in columns if self.has(column)]
        if not present:
            *others, last = (f"'{column}'" for column in columns)
            raise self._ledger.missing(f"{', '.join(others)} or {last}")
        return next(filter(self.is_filled, present), present[0])

    def is_named(self, column: str) -> bool:
        """Whether a heading or a title names it outright, and not by a word that may mean more."""
        sources = self._sources(column)
        return not sources or not all(source.heading.weak for source in sources)

    def heading(self, column: str) -> str:
        """What the sheet calls it."""
        return next((source.name for source in self._sources(column)), column)

    def unit_of(self, column: str) -> str:
        """As its heading writes it, for cells that are more than a number."""
        return next((source.heading.unit_text for source in self._sources(column)), "")

    def remark(self, column: str, text: str) -> None:
        """Count the column as used, and say in the account what was made of it."""
        for source in self._sources(column):
            if source in self._ledger.read or source not in self._ledger.excuses:
                self._ledger.read[source] = text

    def pass_over(self, column: str, why: str) -> None:
        for source in self._sources(column):
            self._ledger.read.pop(source, None)
            self._ledger.excuses[source] = why

    def beware(self, column: str, could_be: Callable[[Source], bool] | None = None) -> None:
        """Any unknown column of this quantity could give or correct `column`, so it must stop."""
        declared = self._ledger.columns[column]
        self._needs.append(Need(declared, could_be or of_its_quantity(declared)))

    def account(self) -> tuple[ColumnUse, ...]:
        """Call it when all is read. It refuses a table whose unread columns leave a doubt."""
        read, excuses = self._ledger.read, self._ledger.excuses
        for source in self._shape.sources:
            # "Calibrator (mA)" is no applied pressure, but it may well be the output.
            misnamed = excuses.get(source) == OTHER_QUANTITY and source.role == "setting"
            if source not in read and (source not in excuses or misnamed):
                doubt = doubt_about(source, list(read), self._needs, self._matcher)
                if doubt:
                    raise InputError(f"{self._header_place}: {doubt}")
        uses = [
            self._use(source)
            for source in self._shape.sources
            if source.heading.text or source.cells
        ]
        titles = [
            ColumnUse(text, "title", " ".join(name for name, _ in labels), True)
            for text, labels in self._shape.titles.items()
        ]
        return (*uses, *titles)

    def warnings(self) -> Iterator[Finding]:
        if asides := self._shape.asides:
            places = ", ".join(map(self._shape.where, asides[:_MOST_PLACES]))
            more = f", and {len(asides) - _MOST_PLACES} more" * (len(asides) > _MOST_PLACES)
            message = f"Taken as a summary or a note, and not used: {self.name}, {places}{more}."
            yield Finding("rows-skipped", message)
        if self._picked:
            yield Finding("rows-selected", f"{self.name} gave {self._picked}.")
        if self._idle_sheet:
            yield unused_key("The choice of sheet", f"{self.name} is no workbook")
        for name in self._unmet:
            yield unused_key(f"table.columns.'{name}'", "the table has no such heading")

    def _is_filled(self, column: str) -> bool:
        return any(row.has(column) for row in self.rows)

    def _is_constant(self, column: str) -> bool:
        return len({cell for source in self._sources(column) for cell in source.cells}) == 1

    def _sources(self, column: str) -> list[Source]:
        return [
            s for s in self._shape.sources if s.heading.column and s.heading.column.name == column
        ]

    def _use(self, source: Source) -> ColumnUse:
        heading, ledger = source.heading, self._ledger
        use = ColumnUse(
            heading.text, source.place, None, False, heading.unit_text or None, heading.chosen
        )
        if source in ledger.read:
            return replace(
                use, read_as=heading.meaning, used=True, note=ledger.read[source] or None
            )
        if heading.chosen and heading.column is None:
            return replace(use, note="it is declared ignored")
        why = (
            EMPTY if not source.cells else "this job has no use for it" if heading.column else None
        )
        return replace(use, note=ledger.excuses.get(source, why))

    def _refuse_split_numbers(self, grid: Grid) -> None:
        for block in self._shape.blocks if grid.delimiter else ():
            for entry in block.entries:
                if len(entry.line.cells) > len(block.sources):
                    raise InputError(
                        f"{self._shape.place(entry.line)}: {len(entry.line.cells)} cells under "
                        f"{len(block.sources)} headings; is a number split at its comma?"
                    )

    def _refuse_misspelt(self) -> None:
        present = {
            source.heading.meaning for source in self._shape.sources if source.heading.column
        }
        for source in self._shape.sources:
            if fault := misspelt(source, self._matcher, present):
                raise InputError(f"{self._header_place}: {fault}")


def other_tag(table: Table, tag: str | None) -> Iterator[Finding]:
    row = next((row for row in table.rows if row.has("tag")), None)
    if row and tag and table.is_named("tag"):
        found = row.text("tag")
        table.remark("tag", HELD_AGAINST_JOB)
        if as_tag(found) != as_tag(tag):
            yield Finding(
                "job-differs", f"The table is of '{found}', but the job's tag is '{tag}'."
            )
