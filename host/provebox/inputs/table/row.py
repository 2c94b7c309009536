"""One reading's values by column name, with units, and errors that name the row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from statistics import mean

from provebox.errors import InputError, located
from provebox.inputs.dates import parse_date
from provebox.inputs.table.cells import glimpse, is_blank, is_number
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.columns import Columns
from provebox.inputs.table.headings import in_words
from provebox.inputs.table.notation import Notation
from provebox.inputs.table.shape import Shape, Source
from provebox.inputs.table.slots import Excuses, Slot, slack_of
from provebox.inputs.table.splitting import Record
from provebox.inputs.table.turning import SEVERAL
from provebox.inputs.table.words import Choice, choice_of
from provebox.quantities import Quantity, Unit, parse_number, parse_unit
from provebox.quantities.numbers import readings, split_number
from provebox.quantities.quantity import mean_quantity, on_scale
from provebox.quantities.units import ONE


@dataclass
class Ledger:
    """What a table's rows share, and where they mark each source that is read."""

    shape: Shape
    columns: Columns
    notation: Notation
    excuses: Excuses
    read: dict[Source, str] = field(default_factory=dict)  # with any remark on how

    def missing(self, names: str) -> InputError:
        unknown = [s.name for s in self.shape.sources if not s.heading.column and s.cells]
        message = (
            f"{self.shape.place(self.shape.blocks[0].header)}: the header has no column {names}"
        )
        if unknown:
            listed = ", ".join(f"'{name}'" for name in unknown[:12])
            first = "COLUMN" if " or " in names else names.split("'")[1]
            message += f'. If it is one of {listed}, say so with --column "HEADING={first}"'
        return InputError(message)


class Row:
    """Each reading method refuses an empty cell; ask `has` first where one is allowed."""

    def __init__(self, ledger: Ledger, record: Record) -> None:
        self._ledger, self._record = ledger, record
        self.line, self.labels = record.line, tuple(record.labels.items())

    @property
    def where(self) -> str:
        """Such as "line 4", or "line 4 (as-left)"."""
        told = " ".join(in_words(self._record.side))
        return self._ledger.shape.where(self.line) + (f" ({told})" if told else "")

    @property
    def place(self) -> str:
        return f"{self._ledger.shape.name}, {self.where}"

    @property
    def cells(self) -> tuple[str, ...]:
        """The whole line's, unless other runs share it."""
        is_shared = self._ledger.columns.whole_row in dict(self._record.side)
        return () if is_shared else self.line.cells

    def offers(self, column: str) -> bool:
        """Whether the row has a place for it, filled or not."""
        return column in self._record.slots or column in self._record.labels

    def has(self, column: str) -> bool:
        return column in self._record.labels or bool(self._filled(column))

    def text(self, column: str) -> str:
        if filled := self._filled(column):
            self._slot(column)
            return filled[0].cell(self.line)
        if column in self._record.labels:
            return self._record.labels[column]
        raise self._lacks(column)

    def number(self, column: str) -> Fraction:
        """A plain number. A heading that gives it a unit is refused, not ignored."""
        if not self._filled(column):
            with located(f"{self.place}, '{column}'"):
                if column in self._record.labels:
                    return parse_number(self._record.labels[column], ".")
            raise self._lacks(column)
        return self._value(column, (), plain=True).value

    def integer(self, column: str) -> int:
        number = self.number(column)
        if number.denominator != 1:
            raise InputError(f"{self.place}, '{column}': {float(number)} is not a whole number")
        return number.numerator

    def quantity(self, column: str, *measures: str) -> Quantity:
        """In the cell's own unit, or else the heading's. With no `measures`, it may have none."""
        if not self._filled(column):
            raise self._lacks(column)
        return self._value(column, measures)

    def optional(self, column: str, *measures: str) -> Quantity | None:
        """As `quantity`; but None where it is empty or has no unit, which the account then says."""
        filled = self._filled(column)
        for source in filled:
            if not (source.heading.unit_text or split_number(source.cell(self.line))[1]):
                self._ledger.excuses[source] = "it has no unit"
                return None
        return self.quantity(column, *measures) if filled else None

    def glance(self, column: str) -> Quantity | None:
        """For a cross-check that must never stop the table: None unless it is a clear number."""
        sources = self._filled(column)
        if not sources or not is_number(sources[0].cell(self.line)):
            return None
        try:
            return self._value(column, ())
        except InputError:
            return None

    def digit(self, column: str) -> Fraction:
        """The size of the last digit that was written."""
        seen = (glimpse(source.cell(self.line), "") for source in self._filled(column))
        return max((each.digit for each in seen if each), default=Fraction(0))

    def choice(self, column: str, spellings: Mapping[Choice, Sequence[str]]) -> Choice:
        """The key whose name or other spellings the cell matches."""
        text = self.text(column)
        if choice := choice_of(text, spellings):
            return choice
        raise InputError(f"{self.place}, '{column}': {text!r} is not {' or '.join(spellings)}")

    def date(self, column: str) -> date:
        text, slot = self.text(column), self._record.slots.get(column)
        sources = slot.sources if slot else ()
        with located(f"{self.place}, '{column}'"):
            return parse_date(
                text, self._ledger.notation.date_order(sources[0]) if sources else None
            )

    def _filled(self, column: str) -> list[Source]:
        slot = self._record.slots.get(column)
        sources = slot.sources if slot else ()
        return [source for source in sources if not is_blank(source.cell(self.line))]

    def _lacks(self, column: str) -> InputError:
        if column not in self._record.slots:
            return self._ledger.missing(f"'{column}'")
        return InputError(f"{self.place}: '{column}' is empty; fill it in or remove the row")

    def _slot(self, column: str) -> Slot:
        slot, ledger = self._record.slots[column], self._ledger
        if slot.fault:
            raise InputError(f"{ledger.shape.place(ledger.shape.blocks[0].header)}: {slot.fault}")
        for source in slot.sources:
            ledger.read.setdefault(source, "")
        return slot

    def _value(self, column: str, measures: Sequence[str], *, plain: bool = False) -> Quantity:
        slot, declared = self._slot(column), self._ledger.columns[column]

        def values(source: Source) -> list[Quantity]:
            text = source.cell(self.line)
            if is_blank(text):
                raise InputError(
                    f"{self.place}: '{source.name}' is empty; fill it in or remove the row"
                )
            several = declared.parts and not declared.counts_up
            with located(f"{self.place}, '{column}'"):
                texts = text.split(SEVERAL) if several else [text]
                return [self._parsed(source, each, measures, plain=plain) for each in texts]

        def of_parts() -> Quantity:
            parts = [value for source in slot.parts for value in values(source)]
            if not declared.counts_up:
                return mean_quantity(parts)
            opening, closing = parts
            with located(f"{self.place}, '{column}'"):
                return Quantity(closing.value - opening.to(closing.unit), closing.unit)

        if slot.whole is None:
            return of_parts()
        found = values(slot.whole)
        whole = mean_quantity(found) if len(found) > 1 else found[0]
        cells = [source.cell(self.line) for source in slot.parts]
        if slot.parts and not any(map(is_blank, cells)):
            self._hold_against_parts(column, slot.whole, whole, slot.parts)
        return whole

    def _hold_against_parts(
        self, column: str, source: Source, whole: Quantity, parts: Sequence[Source]
    ) -> None:
        """The sheet's own mean or difference is used only if its parts bear it out."""
        declared = self._ledger.columns[column]
        seen = [
            each
            for part in parts
            for text in part.cell(self.line).split(SEVERAL)
            if (each := glimpse(text, part.heading.unit_text or whole.unit.symbol))
            and each.quantity.unit.converts_to(whole.unit)
        ]
        if len(seen) < len(parts):
            return
        in_unit = [on_scale(each.quantity, whole.unit) for each in seen]
        worked = in_unit[1] - in_unit[0] if declared.counts_up else mean(in_unit)
        digits = [Quantity(each.digit, each.quantity.unit).difference(whole.unit) for each in seen]
        allowed = self.digit(column) / 2 + slack_of(declared, whole.unit)
        if abs(worked - whole.value) > allowed + max(digits) * declared.counts_up:
            names = " and ".join(f"'{part.name}'" for part in parts)
            raise InputError(
                f"{self.place}: '{source.name}' is {whole}, but by {names} it is "
                f"{float(worked):.8g}; correct the slip, or for one of them "
                + remedy(source.name, column)
            )
        self._ledger.excuses.update(dict.fromkeys(parts, f"it agrees with '{source.name}'"))

    def _parsed(
        self, source: Source, text: str, measures: Sequence[str], *, plain: bool
    ) -> Quantity:
        unit = self._unit_of(source, plain=plain)
        number, own_unit = (text, "") if plain else split_number(text)
        if own_unit and not is_number(text):
            raise InputError(f"{text[:60]!r} is not a number, or a number with a known unit")
        if measures and not (own_unit or unit):
            raise InputError(
                f"no unit; put it in the heading, as in '{source.name} [unit]', "
                f'or give it with --column "{source.name}={source.heading.meaning} [unit]"'
            )
        is_ambiguous = len(set(readings(number).values())) > 1
        mark = self._ledger.notation.decimal_mark(source) if is_ambiguous else None
        chosen = parse_unit(own_unit) if own_unit else unit or ONE
        if own_unit and unit and not chosen.is_known and not chosen.converts_to(unit):
            raise InputError(f"{text[:60]!r} is not a number, or a number with a known unit")
        if unit and unit.datum and not chosen.datum and chosen.measures("pressure"):
            raise InputError(f"say whether {text!r} is gauge or absolute, as the heading does")
        return Quantity(parse_number(number, mark), chosen).expect(*measures)

    @staticmethod
    def _unit_of(source: Source, *, plain: bool) -> Unit | None:
        text = source.heading.unit_text
        if not text or (plain and text in ("N", "n")):  # a count, and no newton
            return None
        with located(f"in the heading '{source.name}'"):
            unit = parse_unit(text)
        if plain and unit != ONE:
            raise InputError(f"this column is a plain number, but its heading says {unit}")
        return unit
