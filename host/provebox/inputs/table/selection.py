"""Picking one job's rows from a table that holds several."""

import re
from collections.abc import Sequence

from provebox.errors import InputError
from provebox.inputs.table.cells import is_blank, is_number
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.shape import Block, Entry, Shape, Source
from provebox.inputs.table.words import squeezed

_MOST_LISTED = 8
_TELLING_CELLS = 3


def select(shape: Shape, columns: Columns, wanted: Sequence[str], tag: str | None) -> str | None:
    """Keeps the rows that hold all of `wanted`, or else the job's `tag`. Says which, if not all."""
    for block in shape.blocks:
        if _is_a_job_to_a_row(block, columns):
            readings = [
                s for s in block.sources if s.heading.column and s.heading.column.role == "reading"
            ]
            block.entries[:] = [
                e for e in block.entries if any(not is_blank(s.cell(e.line)) for s in readings)
            ]
    everything = [(block, entry) for block in shape.blocks for entry in block.entries]
    subjects = _subjects(shape, columns)
    kept = everything
    for text in wanted:
        found = [(b, e) for b, e in kept if _holds(shape, b, e, text, subjects[id(e)])]
        if not found:
            raise InputError(
                f"{shape.name}: no row has '{text}'. {_listing(shape, kept, subjects)}"
            )
        kept = found
    if len({squeezed(subjects[id(entry)]) for _, entry in kept}) > 1 and tag:
        kept = [(b, e) for b, e in kept if squeezed(subjects[id(e)]) == squeezed(tag)] or kept
    several = len({squeezed(subjects[id(entry)]) for _, entry in kept}) > 1
    if several or sum(_is_a_job_to_a_row(block, columns) for block, _ in kept) > 1:
        raise InputError(
            f"{shape.name}: it holds the readings of several jobs; pick one with --select and any "
            f"of its cells, or its {shape.line_word}. {_listing(shape, kept, subjects)}"
        )
    if len(kept) == len(everything):
        return None
    chosen = {id(entry) for _, entry in kept}
    for block in shape.blocks:
        block.entries[:] = [entry for entry in block.entries if id(entry) in chosen]
    shape.blocks[:] = [block for block in shape.blocks if block.entries]
    by = " and ".join(wanted) or f"the job's tag, {tag}"
    return f"{len(kept)} of its {len(everything)} rows, picked by {by}"


def _is_a_job_to_a_row(block: Block, columns: Columns) -> bool:
    """Runs side by side, unless the rows are their legs or passes."""
    headings = [source.heading for source in block.sources]
    rows_are_parts = any(
        h.column and not h.labels and (h.column.choices or h.column.across) for h in headings
    )
    return not rows_are_parts and any(columns.whole_row in dict(h.labels) for h in headings)


def _subjects(shape: Shape, columns: Columns) -> dict[int, str]:
    """Each entry's tag. A merged cell leaves it blank in all its rows but the first."""
    found = {}
    for block in shape.blocks:
        named = [
            s
            for s in block.sources
            if s.heading.column and s.heading.column.name == columns.subject
        ]
        named.sort(key=lambda source: (not source.heading.chosen, source.heading.weak))
        own = named[0].cells[0] if named and named[0].cells else ""
        for entry in block.entries:
            own = cell if named and not is_blank(cell := named[0].cell(entry.line)) else own
            found[id(entry)] = own or dict(entry.labels).get(columns.subject or "", "")
    return found


def _holds(shape: Shape, block: Block, entry: Entry, wanted: str, subject: str) -> bool:
    name, _, value = wanted.rpartition("=")
    if re.fullmatch(r"(line|row)[\s=]*\d+", wanted.strip(), re.IGNORECASE):
        return squeezed(wanted).lstrip("linerow") == str(entry.line.number)
    if name:
        sources = [source for source in block.sources if squeezed(name) in _names(source)]
        cells = [source.cell(entry.line) for source in sources]
        cells += [text for label, text in entry.labels if squeezed(label) == squeezed(name)]
    else:
        cells = [*entry.line.cells, entry.title, subject, shape.where(entry.line)]
    value = value.strip().casefold()
    # A day picks its rows whatever their time.
    return any(
        re.fullmatch(rf"{re.escape(value)}([\st]\d\d?:.*)?", cell.casefold()) for cell in cells
    )


def _names(source: Source) -> set[str]:
    return {squeezed(source.heading.text), squeezed(source.heading.meaning)}


def _listing(shape: Shape, rows: Sequence[tuple[Block, Entry]], subjects: dict[int, str]) -> str:
    """Each job by its first row, with the cells that best tell it from the others."""
    lines: dict[tuple[str, ...], str] = {}
    for block, entry in rows:
        dates = [cell for cell in entry.line.cells if re.match(r"\d+[-/.]\d+[-/.]\d+", cell)]
        words = [cell for cell in entry.line.cells if len(cell) > 3 and not is_number(cell)]
        side_by_side = any(source.heading.labels for source in block.sources)
        known = (subjects[id(entry)], entry.title, *dates[:1], *(words if side_by_side else ()))
        telling = tuple(dict.fromkeys(filter(None, known)))[:_TELLING_CELLS]
        lines.setdefault(telling or (shape.where(entry.line),), shape.where(entry.line))
    told = [
        f"{where} ({', '.join(cells)[:70]})" for cells, where in lines.items() if cells != (where,)
    ]
    more = f"; and {len(told) - _MOST_LISTED} more" if len(told) > _MOST_LISTED else ""
    return f"It has: {'; '.join(told[:_MOST_LISTED])}{more}" if told else ""
