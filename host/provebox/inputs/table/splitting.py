"""One reading to a row: columns that stand side by side are dealt out to rows of their own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from provebox.inputs.grid import Line
from provebox.inputs.table.cells import is_blank
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.headings import Labels
from provebox.inputs.table.shape import Block, Entry, Source
from provebox.inputs.table.slots import Excuses, Slot, fill_slot, is_ideal, paired


@dataclass(frozen=True)
class Record:
    """`labels` holds what the headings and titles say of it; `side` what the headings alone do."""

    line: Line
    slots: Mapping[str, Slot]
    labels: Mapping[str, str]
    side: Labels = ()


def records_of(block: Block, columns: Columns, excuses: Excuses) -> Iterator[Record]:
    sides = {
        side: _slots(block, side, columns, excuses) for side in _sides(block, columns, excuses)
    }
    for side in [side for side in sides if side]:  # a form's as-left half may be left blank
        if not any(source.cells for source in _own(sides[side], columns, ("reading",))):
            del sides[side]
    own = {
        side: _own(slots, columns, ("reading", "setting", "condition"))
        for side, slots in sides.items()
    }
    for entry in block.entries:
        for side, slots in sides.items():
            if not side or _is_filled(entry, own[side]):
                yield Record(entry.line, slots, dict(entry.labels + side), side)


def _is_filled(entry: Entry, sources: list[Source]) -> bool:
    return any(not is_blank(source.cell(entry.line)) for source in sources)


def _own(slots: Mapping[str, Slot], columns: Columns, roles: tuple[str, ...]) -> list[Source]:
    """The sources that this side does not share with the others."""
    found = [s for name, slot in slots.items() if columns[name].role in roles for s in slot.sources]
    most = max((len(source.heading.labels) for source in found), default=0)
    return [source for source in found if most and len(source.heading.labels) == most]


def _sides(block: Block, columns: Columns, excuses: Excuses) -> list[Labels]:
    """Each set of labels that a reading stands under."""
    readings = [
        (source, column)
        for source in block.sources
        if (column := source.heading.column) and column.role == "reading"
    ]
    plain = [source for source, _ in readings if not source.heading.labels]
    if any(source.heading.chosen for source in plain):
        excuse = "another column is mapped in its place"
        excuses.update(
            {s: excuse for s, _ in readings if s.heading.labels and not s.heading.chosen}
        )
    labelled = [source for source, _ in readings if source.heading.labels and source not in excuses]
    sides = list(dict.fromkeys(source.heading.labels for source in labelled if source.cells))
    sides = [side for side in sides if not any(set(side) < set(other) for other in sides)]
    # Beside both stages or both ways it can be neither; beside two series it may be a third.
    is_whole = any(columns[name].choices for side in sides for name, _ in side)
    for source, column in readings:
        if sides and source in plain and is_ideal(source, column):
            excuses[source] = "it holds the ideal values"
        elif len(sides) > 1 and source in plain and (is_whole or column.counts_up):
            excuses[source] = "the readings stand side by side"
    others = [source for source in plain if source not in excuses and source.cells]
    if len(sides) == 1 and others:
        ((name, value), *_), column = sides[0], others[0].heading.column
        if columns.plain_comes_first and value in list(columns[name].choices)[1:]:
            return [(), *sides]
        pairs = paired(labelled[0], others[0])
        if (
            pairs
            and column
            and column.counts_up
            and all(3 * a.quantity.value < 2 * b.quantity.value for a, b in pairs)
        ):
            excuses[labelled[0]] = f"it is a part of '{others[0].name}'"
            return [()]
    return sides or [()]


def _slots(block: Block, side: Labels, columns: Columns, excuses: Excuses) -> dict[str, Slot]:
    """Of the sources for one column, those with the most of this side's labels."""
    fitting: dict[str, list[Source]] = {}
    for source in block.sources:
        if (column := source.heading.column) and set(source.heading.labels) <= set(side):
            fitting.setdefault(column.name, []).append(source)
    slots = {}
    for name, sources in fitting.items():
        chosen = [source for source in sources if source.heading.chosen]
        named = [source for source in sources if not source.heading.weak]
        # "As found (psi)" beside "Applied (psi)" is what the transmitter showed, not what it got.
        firm = chosen or (named if columns[name].role != "reading" else []) or sources
        most = max(len(source.heading.labels) for source in firm)
        nearest = [source for source in sources if len(source.heading.labels) == most]
        if columns[name].role != "reading":
            for source in sources:
                if len(source.heading.labels) < most:
                    excuses.setdefault(source, "each side has its own")
        slots[name] = fill_slot(columns[name], nearest, excuses)
    return slots
