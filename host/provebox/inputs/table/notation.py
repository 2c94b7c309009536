"""How a table writes its numbers and dates, judged from whole columns."""

from collections.abc import Sequence
from fractions import Fraction

from provebox.inputs.dates import date_order
from provebox.inputs.table.cells import known_unit
from provebox.inputs.table.shape import Source
from provebox.quantities import Quantity
from provebox.quantities.numbers import readings, split_number

# In SI. No loop carries 4012 mA and no liquid is at 15000 °C, so those marks are decimal.
_BEYOND_BELIEF = {"current": Fraction(1, 2), "temperature": Fraction(3000)}


class Notation:
    def __init__(self, sources: Sequence[Source], delimiter: str) -> None:
        self._sources, self._delimiter = sources, delimiter
        self._shown: dict[Source, set[str]] = {}
        self._marks: dict[Source, str | None] = {}
        self._orders: dict[Source, str | None] = {}

    def decimal_mark(self, source: Source) -> str | None:
        """What the column's other numbers show, or else the file's; None if that is unclear."""
        if source not in self._marks:
            measured = (s for s in self._sources if (c := s.heading.column) and c.is_measured)
            minor = (s for s in self._sources if s.heading.column)
            marks = (
                self._shown_by(source)
                or set().union(*map(self._shown_by, measured))
                or set().union(*map(self._shown_by, minor))
            )
            # A semicolon is the delimiter where the comma is decimal, so 1.234 may be a thousand.
            if not (marks or self._delimiter == ";" or any("," in cell for cell in source.cells)):
                marks = {"."}
            self._marks[source] = next(iter(marks)) if len(marks) == 1 else None
        return self._marks[source]

    def date_order(self, source: Source) -> str | None:
        if source not in self._orders:
            self._orders[source] = date_order(source.cells)
        return self._orders[source]

    def _shown_by(self, source: Source) -> set[str]:
        if source not in self._shown:
            found = (_possible(cell, source.heading.unit_text) for cell in set(source.cells))
            self._shown[source] = {marks[0] for marks in found if len(marks) == 1}
        return self._shown[source]


def _possible(cell: str, unit_text: str) -> list[str]:
    """The decimal marks under which the cell is a number that could have been read."""
    number, own_unit = split_number(cell)
    found = readings(number)
    unit = known_unit(own_unit or unit_text) if len(set(found.values())) > 1 else None
    for measure, most in _BEYOND_BELIEF.items():
        if unit and unit.measures(measure):
            return [mark for mark, value in found.items() if Quantity(abs(value), unit).si < most]
    return list(found)
