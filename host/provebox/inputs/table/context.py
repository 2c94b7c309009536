"""What a heading or a cell leaves open, and its neighbours settle."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from provebox.inputs.grid import Line
from provebox.inputs.table.cells import is_blank, is_number
from provebox.inputs.table.headings import Heading, HeadingMatcher
from provebox.inputs.table.shape import Block, Entry
from provebox.inputs.table.words import choice_of
from provebox.quantities.units import ONE, find_unit


def by_their_cells(
    headings: Sequence[Heading], body: Sequence[Line], matcher: HeadingMatcher
) -> list[Heading]:
    cells = [
        [cell for line in body for cell in line.cells[n : n + 1] if not is_blank(cell)]
        for n in range(len(headings))
    ]
    found = list(headings)
    for n, heading in enumerate(headings):
        if n and heading.words & {"unit", "units"} and len(set(cells[n])) == 1:
            found[n - 1] = _in_unit(found[n - 1], cells[n][0], matcher)
    named = {heading.column.name for heading in headings if heading.column}
    named |= {name for heading in headings for name, _ in heading.labels}
    for n, heading in enumerate(found):
        if not heading.chosen and not _is_borne_out(heading, cells[n], matcher):
            found[n] = _as_label(replace(heading, column=None, labels=()), cells[n], named, matcher)
    return _with_their_readings(found)


def _in_unit(heading: Heading, unit_text: str, matcher: HeadingMatcher) -> Heading:
    """As in "Input, Unit, Output, Unit"."""
    if heading.unit_text or find_unit(unit_text) in (None, ONE):
        return heading
    found = heading if heading.chosen else matcher.match(f"{heading.text} [{unit_text}]")
    return replace(found, text=heading.text, unit_text=unit_text)


def _is_borne_out(heading: Heading, cells: Sequence[str], matcher: HeadingMatcher) -> bool:
    """ "As found" over PASS and FAIL is no reading, and "ID" over 1, 2, 3 is no tag."""
    column = heading.column
    if column is None or not (heading.weak and cells):
        return column is not None
    if column.is_number:
        return any(map(is_number, cells))
    all_differ = column.titled and len(set(cells)) == len(cells) > 1
    is_subject = column.name == matcher.columns.subject
    return not all_differ or (is_subject and not any(map(is_number, cells)))


def _as_label(
    heading: Heading, cells: Sequence[str], named: set[str], matcher: HeadingMatcher
) -> Heading:
    """Any heading over up and down is the direction."""
    for label in matcher.columns.columns:
        if label.choices and label.name not in named:
            said = [choice_of(cell, label.choices) for cell in cells if len(cell) > 1]
            said = list(filter(None, said))
            if len(set(said)) > 1 and 2 * len(said) > len(cells):
                return replace(heading, column=label)
    return heading


def _with_their_readings(headings: list[Heading]) -> list[Heading]:
    """In "Input, As found, Input, As left", each input belongs to the reading after it."""
    counts = Counter(heading.text for heading in headings)
    sides = {h.labels for h in headings if h.labels and h.column and h.column.role == "reading"}
    for n, (heading, after) in enumerate(pairwise(list(headings))):
        shared = heading.column and heading.column.role == "setting" and not heading.labels
        if shared and after.labels in sides and counts[heading.text] == len(sides) > 1:
            headings[n] = replace(heading, labels=after.labels)
    return headings


def carried_down(block: Block) -> list[Entry]:
    """A merged cell, or a label that is written once, stands for the blanks under it."""
    entries = list(block.entries)
    for source in block.sources:
        column, cells = source.heading.column, [source.cell(entry.line) for entry in entries]
        places = column and (column.choices or column.across or column.titled)
        if not (column and places and cells and cells[0]) or source.heading.labels:
            continue
        # Among filled cells a blank is a slip, so each value must have blanks of its own.
        if len(cells) < 3 or any(above and below for above, below in pairwise([*cells, "end"])):
            continue
        value = ""
        for n, cell in enumerate(cells):
            value = cell or value
            entries[n] = replace(entries[n], labels=(*entries[n].labels, (column.name, value)))
    return entries
