"""Picking one job's rows from a table that holds several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from provebox.errors import InputError
from provebox.inputs.table.cells import is_blank, is_number
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.shape import Block, Entry, Shape, Source
from provebox.inputs.table.words import Words, as_tag, squeezed

_MOST_LISTED = 8
_TELLING_CELLS = 3
_DAY = re.compile(r"\d+[-/.]\d+[-/.]\d+")

Rows = list[tuple[Block, Entry]]


@dataclass(frozen=True)
class HeldJob:
    """One of a table's jobs: where it starts, the cells that tell it, and what selects it."""

    where: str
    cells: tuple[str, ...]
    select: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.where} ({', '.join(self.cells)[:70]})" if self.cells else self.where


def jobs_in(shape: Shape, columns: Columns) -> list[HeldJob]:
    """Ask before `select`, which leaves only one."""
    subjects = _subjects(shape, columns)
    groups: dict[tuple[str, ...], Rows] = {}
    spellings: dict[Words, str] = {}
    for block, entry in _with_readings(shape, columns):
        subject = spellings.setdefault(as_tag(subjects[id(entry)]), subjects[id(entry)])
        by_subject = (f"{columns.subject}={subject}",) if columns.subject else ()
        alone = _is_a_job_to_a_row(block, columns)
        key = (shape.where(entry.line),) if alone else by_subject
        groups.setdefault(key, []).append((block, entry))
    return [
        HeldJob(shape.where(entry.line), _telling(block, entry, subjects), (*key, *day))
        for key, rows in groups.items()
        for day, (block, entry) in _days(rows, columns).items()
    ]


def select(shape: Shape, columns: Columns, wanted: Sequence[str], tag: str | None) -> str | None:
    """Keeps the rows that hold all of `wanted`, or else the job's `tag`. Says which, if not all."""
    everything = _with_readings(shape, columns)
    subjects = _subjects(shape, columns)
    kept = everything
    for text in wanted:
        found = [(b, e) for b, e in kept if _holds(shape, columns, b, e, text, subjects[id(e)])]
        if not found:
            raise InputError(
                f"{shape.name}: no row has '{text}'. {_listing(shape, kept, subjects)}"
            )
        kept = found
    if len({as_tag(subjects[id(entry)]) for _, entry in kept}) > 1 and tag:
        kept = [(b, e) for b, e in kept if as_tag(subjects[id(e)]) == as_tag(tag)] or kept
    several = len({as_tag(subjects[id(entry)]) for _, entry in kept}) > 1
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


def _with_readings(shape: Shape, columns: Columns) -> Rows:
    """An export also has rows for the jobs that were begun and never run."""
    for block in shape.blocks:
        if _is_a_job_to_a_row(block, columns):
            readings = [source for source in block.sources if source.role == "reading"]
            block.entries[:] = [
                e for e in block.entries if any(not is_blank(s.cell(e.line)) for s in readings)
            ]
    return [(block, entry) for block in shape.blocks for entry in block.entries]


def _days(rows: Rows, columns: Columns) -> dict[tuple[str, ...], tuple[Block, Entry]]:
    """Each day's first row, if the runs are counted afresh on each; otherwise the first of all."""
    firsts: dict[tuple[str, ...], tuple[Block, Entry]] = {}
    for block, entry in rows:
        days = [found[0] for cell in entry.line.cells if (found := _DAY.match(cell))]
        firsts.setdefault(tuple(days[:1]), (block, entry))
    starts = [
        source.cell(entry.line)
        for block, entry in firsts.values()
        for source in block.sources
        if source.heading.meaning == columns.whole_row
    ]
    afresh = len(starts) == len(firsts) > 1 and len(set(starts)) == 1 and () not in firsts
    return firsts if afresh else {(): rows[0]}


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
        named.sort(key=lambda s: (not s.heading.chosen, len(set(s.cells)) < 2, s.heading.weak))
        own = named[0].cells[0] if named and named[0].cells else ""
        for entry in block.entries:
            own = cell if named and not is_blank(cell := named[0].cell(entry.line)) else own
            found[id(entry)] = own or dict(entry.labels).get(columns.subject or "", "")
    return found


def _holds(
    shape: Shape, columns: Columns, block: Block, entry: Entry, wanted: str, subject: str
) -> bool:
    name, equals, value = wanted.partition("=")
    if equals and squeezed(name) == columns.subject and as_tag(value) == as_tag(subject):
        return True  # also under a merged cell, and however each row spells it
    name, _, value = wanted.rpartition("=")
    if re.fullmatch(r"(line|row)[\s=]*\d+", wanted.strip(), re.IGNORECASE):
        return squeezed(wanted).lstrip("linerow") == str(entry.line.number)
    if name:
        sources = [source for source in block.sources if squeezed(name) in _names(source)]
        cells = [source.cell(entry.line) for source in sources]
        cells += [text for label, text in entry.labels if squeezed(label) == squeezed(name)]
    else:
        cells = [
            *entry.line.cells,
            entry.title,
            *entry.title.split(),
            subject,
            shape.where(entry.line),
        ]
    value = value.strip().casefold()
    # A day picks its rows whatever their time.
    return any(
        re.fullmatch(rf"{re.escape(value)}([\st]\d\d?:.*)?", cell.casefold()) for cell in cells
    )


def _names(source: Source) -> set[str]:
    return {squeezed(source.heading.text), squeezed(source.heading.meaning)}


def _telling(block: Block, entry: Entry, subjects: dict[int, str]) -> tuple[str, ...]:
    """The cells that best tell a row's job from the others."""
    dates = [cell for cell in entry.line.cells if _DAY.match(cell)]
    words = [cell for cell in entry.line.cells if len(cell) > 3 and not is_number(cell)]
    side_by_side = any(source.heading.labels for source in block.sources)
    known = (subjects[id(entry)], entry.title, *dates[:1], *(words if side_by_side else ()))
    return tuple(dict.fromkeys(filter(None, known)))[:_TELLING_CELLS]


def _listing(shape: Shape, rows: Rows, subjects: dict[int, str]) -> str:
    """Each job by its first row."""
    firsts: dict[tuple[str, ...], str] = {}
    for block, entry in rows:
        firsts.setdefault(_telling(block, entry, subjects), shape.where(entry.line))
    told = [str(HeldJob(where, cells, ())) for cells, where in firsts.items() if cells]
    more = f"; and {len(told) - _MOST_LISTED} more" if len(told) > _MOST_LISTED else ""
    return f"It has: {'; '.join(told[:_MOST_LISTED])}{more}" if told else ""
