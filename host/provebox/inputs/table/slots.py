"""Which of a sheet's columns a row's value comes from, where more than one could give it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from provebox.inputs.table.cells import Glimpse, glimpse, is_number, known_unit
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.columns import CLOSING, OPENING, Column
from provebox.inputs.table.shape import Source
from provebox.quantities import Quantity, Unit, parse_quantity
from provebox.quantities.numbers import split_number
from provebox.quantities.quantity import on_scale
from provebox.quantities.units import ONE
from provebox.results import EMPTY

_FIRST_ROWS = 5
_ROWS_COMPARED = 200  # enough to tell what a column is like

OTHER_QUANTITY = "its unit is of another quantity"

# Why a source is left unread with no doubt about it.
Excuses = dict[Source, str]


@dataclass(frozen=True)
class Slot:
    """A `whole`, or its `parts`, or both. The `fault` is raised only if the column is read."""

    whole: Source | None = None
    parts: tuple[Source, ...] = ()
    fault: str | None = None

    @property
    def sources(self) -> tuple[Source, ...]:
        return (self.whole,) if self.whole else self.parts


def unit_of(source: Source) -> Unit | None:
    """The heading's, or else that of the first number. None if it is not understood."""
    first = next(filter(is_number, source.cells[:20]), "")
    return known_unit(source.heading.unit_text or split_number(first)[1])


def glimpses(source: Source, most_rows: int | None = None) -> list[Glimpse | None]:
    return [
        glimpse(source.cell(entry.line), source.heading.unit_text)
        for entry in source.entries[:most_rows]
    ]


def paired(
    one: Source, other: Source, most_rows: int | None = _ROWS_COMPARED
) -> list[tuple[Glimpse, Glimpse]] | None:
    """Row by row, with the first in the second's unit. None if they are different quantities."""
    pairs = []
    for ours, theirs in zip(glimpses(one, most_rows), glimpses(other, most_rows), strict=False):
        if ours and theirs:
            unit, given = theirs.quantity.unit, ours.quantity
            if ONE in (given.unit, unit) and "%" not in given.unit.symbol + unit.symbol:
                given = Quantity(given.value, unit)
            if not given.unit.converts_to(unit) or (
                ONE in (given.unit, unit) and given.unit != unit
            ):
                return None
            pairs.append((_converted(given, ours.digit, unit, theirs.digit), theirs))
    return pairs if one.entries is other.entries else None


def _converted(given: Quantity, digit: Fraction, unit: Unit, its_digit: Fraction) -> Glimpse:
    if given.unit == unit:
        return Glimpse(given, digit)
    value = (
        given.value if unit.is_api_gravity or given.unit.is_api_gravity else on_scale(given, unit)
    )
    return Glimpse(Quantity(value, unit), digit * given.unit.size / unit.size + its_digit)


def slack_of(column: Column, unit: Unit) -> Fraction:
    if not column.slack:
        return Fraction(0)
    slack = parse_quantity(column.slack)
    return slack.difference(unit) if slack.unit.converts_to(unit) else Fraction(0)


def repeats(copy: Source, source: Source, column: Column) -> bool:
    """Whether `copy` only says again what `source` does, rounded or in another unit."""
    if not column.is_number:
        return all(
            copy.cell(e.line).casefold() == source.cell(e.line).casefold() for e in copy.entries
        )
    first = paired(copy, source, _FIRST_ROWS)
    if first is None or not _agree(first, column):  # most differ at once
        return False
    pairs = paired(copy, source, None) or []
    return 0 < len(pairs) == len(copy.cells) and _agree(pairs, column)


def _agree(pairs: Sequence[tuple[Glimpse, Glimpse]], column: Column) -> bool:
    # A spreadsheet drops trailing zeros, so the finest cell shows how the column was rounded.
    digit = min((ours.digit for ours, _ in pairs), default=Fraction(0))
    return all(
        abs(ours.quantity.value - theirs.quantity.value)
        <= max(digit / 2, slack_of(column, theirs.quantity.unit))
        for ours, theirs in pairs
    )


def is_ideal(source: Source, column: Column) -> bool:
    if column.is_ideal is None or not column.fits(unit_of(source)):
        return False
    return column.is_ideal([each.quantity for each in glimpses(source) if each])


def fill_slot(column: Column, sources: Sequence[Source], excuses: Excuses) -> Slot:
    chosen = [source for source in sources if source.heading.chosen]
    if len(chosen) > 1 and column.parts and not column.counts_up:
        parts = [s for s in sources if s.heading.chosen or s.heading.part]
        excuses.update({s: "the mapped columns stand for it" for s in sources if s not in parts})
        return Slot(parts=tuple(parts))
    by_part: dict[str, list[Source]] = {}
    for source in sources:
        by_part.setdefault(source.heading.part, []).append(source)
    picked, faults = {}, []
    for part, rivals in by_part.items():
        picked[part], *others = _best_of(column, rivals, excuses)
        if others:
            faults.append(
                f"'{picked[part].name}' ({picked[part].place}) and '{others[0].name}' "
                f"({others[0].place}) are both the column '{column.name}'; for one of them, "
                + remedy(others[0].place if others[0].name == picked[part].name else others[0].name)
            )
    whole = picked.pop("", None)
    parts = [source for source in picked.values() if source.cells]
    if column.counts_up and parts:
        parts = [picked[end] for end in (OPENING, CLOSING) if end in picked]
        if len(parts) < 2 and whole is None:
            faults.append(f"'{parts[0].name}' needs both an opening and a closing reading")
        parts = parts if len(parts) == 2 or whole is None else []
    if whole and parts and not whole.cells:
        whole = None
    elif whole and parts and whole.heading.chosen and not any(p.heading.chosen for p in parts):
        excuses.update(dict.fromkeys(parts, f"'{whole.name}' is mapped in its place"))
        parts = []
    if not (whole or parts):
        parts = list(picked.values())
    return Slot(whole, tuple(parts), next(iter(faults), None))


def _best_of(column: Column, rivals: list[Source], excuses: Excuses) -> list[Source]:
    """One, unless they truly compete. One that gives way with no excuse is doubted later."""
    if len(rivals) == 1:
        return rivals
    tests: list[tuple[Callable[[Source], bool], str | None]] = [
        (lambda source: source.heading.chosen, "another column is mapped in its place"),
        (lambda source: bool(source.cells), EMPTY),
        (lambda source: not column.is_number or any(map(is_number, source.cells)), None),
        (lambda source: column.fits(unit_of(source)), OTHER_QUANTITY),
        (lambda source: "error" not in source.heading.words, "it is the sheet's own error"),
        (lambda source: "%" not in str(unit_of(source)), "it is in percent"),
        (lambda source: not is_ideal(source, column), "it holds the ideal values"),
        (lambda source: not source.heading.weak, None),
    ]
    for test, excuse in tests:
        kept = list(filter(test, rivals)) or rivals
        excuses.update({source: excuse for source in rivals if excuse and source not in kept})
        rivals = kept
    if column.role == "minor" or (column.titled and not column.choices):
        return rivals[:1]
    for source in rivals:
        others = [other for other in rivals if other is not source]
        if all(map(partial(repeats, source=source, column=column), others)):
            excuses.update(dict.fromkeys(others, f"it repeats '{source.name}'"))
            return [source]
    return rivals
