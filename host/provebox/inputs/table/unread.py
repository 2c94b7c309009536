"""Whether a column that was not read could have changed the result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from provebox.inputs.table.cells import is_number
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.columns import Column
from provebox.inputs.table.headings import HeadingMatcher
from provebox.inputs.table.shape import Source
from provebox.inputs.table.slots import glimpses, is_ideal, paired, repeats, unit_of
from provebox.quantities.units import ONE

Test = Callable[[Source], bool]

# How near two columns of one quantity run, as a share of the larger values.
_NEAR = Fraction(1, 10)
_NEAR_WITH_NO_UNIT = Fraction(1, 20)
_CORRECTIONS = {"correction", "corr", "offset", "adj", "adjustment", "head", "bias"}
_INSTRUMENTS = {"reference", "gauge", "standard", "calibrator", "thermometer", "zero", "head"}
# With one of these, a volume is the sheet's own correction for it.
_CAUSES = {"temperature", "pressure", "shell", "steel", "thermal", "liquid", "buoyancy"}


@dataclass(frozen=True)
class Need:
    """The kind's word that any unread column for which `could_be` holds bears on `column`."""

    column: Column
    could_be: Test


def values_of(source: Source) -> list[Fraction]:
    return [each.quantity.value for each in glimpses(source) if each]


def of_its_quantity(column: Column) -> Test:
    noun = column.name.split()[-1]

    def test(source: Source) -> bool:
        heading, unit = source.heading, unit_of(source)
        if heading.column or _is_harmless(source) or not _has_numbers(source):
            return False
        if column.role == "reading" and heading.words & _CAUSES:
            return False
        return noun in heading.words if unit == ONE else column.fits(unit)

    return test


def headed(words: str, *, but_for: int | None = None) -> Test:
    """Any unknown column of numbers with one of these words, unless all are `but_for`."""

    def test(source: Source) -> bool:
        named = not source.heading.column and source.heading.words & set(words.split())
        return bool(named) and any(value != but_for for value in values_of(source))

    return test


def misspelt(source: Source, matcher: HeadingMatcher, present: Iterable[str]) -> str | None:
    """A misspelt optional column would otherwise be dropped unseen."""
    if source.heading.column or source.heading.chosen or not source.cells:
        return None
    meant = matcher.nearest(source.heading)
    if meant.column is None or meant.weak or meant.meaning in present:
        return None
    cure = remedy(source.name, meant.meaning)
    return f"unknown column '{source.name}'; is it '{meant.meaning}'? Correct it, or {cure}"


def doubt_about(
    source: Source, read: Sequence[Source], needs: Sequence[Need], matcher: HeadingMatcher
) -> str | None:
    """The remedy names no column, since a wrong guess would be copied without a thought."""
    if source.heading.chosen:
        return None
    beside = [(other, other.heading.column) for other in read if other.entries is source.entries]
    measured = [(other, column) for other, column in beside if column and column.is_measured]
    # A third thermometer that agrees with another is still a third thermometer.
    copied = any(repeats(source, o, column) for o, column in measured if not o.heading.part)
    if copied and unit_of(source) != ONE:
        return None
    unread, cure = f"'{source.name}' was not read, and", remedy(source.name)
    for other, column in measured:
        if _corrects(source, other, column):
            return f"{unread} would correct '{other.name}'; apply it in the sheet, or {cure}"
        if not (copied or _is_harmless(source)) and _competes(source, other, column, matcher):
            return f"{unread} competes with '{other.name}' as the {column.name}; {cure}"
    for need in needs:
        if need.could_be(source):
            return f"{unread} may give or correct the column '{need.column.name}'; {cure}"
    return None


def _has_numbers(source: Source) -> bool:
    return 2 * sum(map(is_number, source.cells)) > len(source.cells)


def _is_harmless(source: Source) -> bool:
    """A corrected volume is the sheet's own working, but a corrected reading is a rival."""
    unit = unit_of(source)
    amount = unit is not None and (unit == ONE or unit.measures("volume", "mass"))
    return source.heading.harmless or (amount and "corrected" in source.heading.words)


def _corrects(source: Source, other: Source, column: Column) -> bool:
    words, unit, theirs = source.heading.words, unit_of(source), unit_of(other)
    if column.role == "reading" or not (
        unit and theirs and unit != ONE and unit.converts_to(theirs)
    ):
        return False
    values, of_instrument = set(values_of(source)), bool(words & _INSTRUMENTS)
    if not any(values) or not (words & _CORRECTIONS or (of_instrument and "error" in words)):
        return False
    # A certificate's "correction" at each point is only the error, with its sign turned.
    return column.role == "condition" or of_instrument or len(values) == 1


def _competes(source: Source, other: Source, column: Column, matcher: HeadingMatcher) -> bool:
    heading, unit = source.heading, unit_of(source)
    elsewhere = (
        heading.column not in (None, column) and heading.column and heading.column.fits(unit)
    )
    if elsewhere or not _has_numbers(source) or (is_ideal(source, column) and not heading.labels):
        return False
    named, pairs = matcher.resembles(heading, column), paired(source, other)
    if not pairs or column.role == "condition":
        return bool(pairs) and named
    if column.role == "reading" and (heading.column is column or (named and unit != ONE)):
        return True
    bare = unit == ONE and not named
    near = max(abs(theirs.quantity.value) for _, theirs in pairs)
    near *= _NEAR_WITH_NO_UNIT if bare else _NEAR
    return (len(pairs) > 1 or not bare) and all(
        abs(ours.quantity.value - theirs.quantity.value) <= near for ours, theirs in pairs
    )
