"""What can be shown of a table before it is read, and so also when it is refused."""

from contextlib import suppress
from dataclasses import dataclass, replace

from provebox.errors import InputError
from provebox.inputs.grid import Choices, Grid
from provebox.inputs.table.cells import is_number
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.headings import HeadingMatcher
from provebox.inputs.table.selection import HeldJob, jobs_in, select
from provebox.inputs.table.shape import Shape, Source
from provebox.inputs.table.table import lay_out
from provebox.quantities import Unit
from provebox.quantities.numbers import split_number

# The lines of text that two tables must share for a mapping of one to fit the other.
Layout = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Preview:
    """`sheet` is None if no table was found. `sources` hold the selected rows, if any are."""

    sheet: str | None = None
    sources: tuple[Source, ...] = ()
    jobs: tuple[HeldJob, ...] = ()


def preview_of(grid: Grid, columns: Columns, of_job: Choices, tag: str | None) -> Preview:
    """It never refuses: a choice that cannot be followed is left out, so that it can be mended."""
    own = grid.choices
    for ours, theirs in (
        (own, of_job),
        (replace(own, columns={}), of_job),
        (replace(own, columns={}), replace(of_job, columns={})),
    ):
        try:
            shape, _ = lay_out(replace(grid, choices=ours), columns, theirs)
        except InputError:
            continue
        sources, jobs = shape.sources, jobs_in(shape, columns)
        with suppress(InputError):
            select(shape, columns, own.select or of_job.select, tag)
        kept = shape.sources or sources
        shown = (source for source in kept if source.heading.text or source.cells)
        return Preview(shape.sheet, tuple(shown), tuple(jobs))
    return Preview()


def layout_of(grid: Grid, columns: Columns, of_job: Choices) -> Layout | None:
    """Each heading in its place, and all else that says what a column is or what unit it has."""
    try:
        shape, mapper = lay_out(grid, columns, of_job)
    except InputError:
        return None
    return (
        *((s.place, s.heading.text, *_units(s, mapper.matcher)) for s in shape.sources),
        *_beside_the_headings(grid, shape),
        *(("job", *pair) for pair in sorted(of_job.columns.items())),
    )


def _units(source: Source, matcher: HeadingMatcher) -> list[str]:
    """A blank form is used for any range, so a unit that was given for one fits no other."""
    heading = source.heading
    if not (heading.chosen and heading.column and heading.column.is_number):
        return []
    units = {split_number(cell)[1] for cell in source.cells if is_number(cell)}
    if not matcher.match(heading.text).unit_text:
        units |= {f"range in {like}" for like in heading.column.like if isinstance(like, Unit)}
    return sorted(filter(None, units))


def _beside_the_headings(grid: Grid, shape: Shape) -> list[tuple[str, ...]]:
    """Groups above and units below that were not understood, and so are in no heading."""
    lines = next(sheet.lines for sheet in grid.sheets if sheet.name == shape.sheet)
    found = []
    for block in shape.blocks if shape.line_word != "column" else ():
        at = lines.index(block.header)
        names = [source.heading.text for source in block.sources if source.heading.text]
        above = lines[at - 1].cells if at else ()
        if above and (not above[0] or len(set(names)) < len(names)):
            found.append(("above", *above))
        found += [("below", *line.cells) for line in lines[at + 1 : at + 2]]
    return [cells for cells in found if not any(map(is_number, cells))]
