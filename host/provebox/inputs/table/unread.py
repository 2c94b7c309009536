"""Whether a column that was not read could have changed the result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from provebox.inputs.table.cells import is_number
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.columns import Column
from provebox.inputs.table.headings import HeadingMatcher
from provebox.inputs.table.shape import Source
from provebox.inputs.table.slots import is_ideal, paired, repeats, unit_of
from provebox.quantities.units import ONE

# How near two columns of one quantity run, as a share of the larger values.
_NEAR = Fraction(1, 10)
_NEAR_WITH_NO_UNIT = Fraction(1, 20)


@dataclass(frozen=True)
class Need:
    """The kind's word that any unread column for which `could_be` holds bears on `column`."""

    column: Column
    could_be: Callable[[Source], bool]


def of_its_quantity(column: Column) -> Callable[[Source], bool]:
    def test(source: Source) -> bool:
        unit = unit_of(source)
        if not _has_numbers(source) or source.heading.column is not None:
            return False
        return column.name.split()[-1] in source.heading.words if unit == ONE else column.fits(unit)

    return test


def misspelt(source: Source, matcher: HeadingMatcher, present: Iterable[str]) -> str | None:
    """A misspelt optional column would otherwise be dropped unseen."""
    if source.heading.column or source.heading.chosen or not source.cells:
        return None
    meant = matcher.nearest(source.heading)
    if meant.column is None or meant.weak or meant.meaning in present:
        return None
    return f"unknown column '{source.name}'; is it '{meant.meaning}'? Correct it, or " + remedy(
        source.name, meant.meaning
    )


def doubt_about(
    source: Source, read: Sequence[Source], needs: Sequence[Need], matcher: HeadingMatcher
) -> str | None:
    heading = source.heading
    if heading.chosen or not source.cells or heading.words & matcher.vocabulary.harmless:
        return None
    beside = [(other, other.heading.column) for other in read if other.entries is source.entries]
    measured = [(other, column) for other, column in beside if column and column.is_measured]
    if any(repeats(source, other, column) for other, column in measured if _is_like(source, other)):
        return None
    for other, column in measured:
        if _competes(source, other, column, matcher):
            return (
                f"'{source.name}' was not read, and competes with '{other.name}' as the "
                f"{column.name}; {remedy(source.name, other.heading.meaning)}"
            )
    for need in needs:
        if need.could_be(source):
            return (
                f"'{source.name}' was not read, and may give or correct the {need.column.name}; "
                + remedy(source.name, need.column.name)
            )
    return None


def _has_numbers(source: Source) -> bool:
    return 2 * sum(map(is_number, source.cells)) > len(source.cells)


def _is_like(source: Source, other: Source) -> bool:
    """A third thermometer that agrees with the meter's is still a third thermometer."""
    column = other.heading.column
    return bool(column and (column.role != "condition" or not other.heading.part))


def _competes(source: Source, other: Source, column: Column, matcher: HeadingMatcher) -> bool:
    heading = source.heading
    if heading.column not in (None, column) or not _has_numbers(source):
        return False
    named = matcher.resembles(heading, column)
    if (column.role == "condition" and not named) or (
        is_ideal(source, column) and not heading.labels
    ):
        return False
    pairs = paired(source, other)
    if not pairs:
        return False
    if heading.column is column and (column.role == "reading" or heading.part):
        return True
    reach = max(abs(theirs.quantity.value) for _, theirs in pairs)
    if column.role == "condition":
        return True
    bare = unit_of(source) == ONE and not named
    near = reach * (_NEAR_WITH_NO_UNIT if bare else _NEAR)
    return (len(pairs) > 1 or not bare) and all(
        abs(ours.quantity.value - theirs.quantity.value) <= near for ours, theirs in pairs
    )
