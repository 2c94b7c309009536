"""What a kind of job declares of its table: its columns, and the words that name them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from provebox.quantities import Quantity, Unit, parse_unit
from provebox.quantities.units import ONE

# reading: what the row was made to record. setting: what it was read at.
# condition: a number that corrects it. label: text, or a count, that places it.
# flag: a reason to leave the row out. minor: a number that cannot change the main figure.
Role = Literal["reading", "setting", "condition", "label", "flag", "minor"]

OPENING, CLOSING = "opening", "closing"


@dataclass(frozen=True)
class Column:
    """A heading names the column if it has the words of a form, and no others but those of `may`.

    In a form, "a|b" is either word and "@" is a unit like those of `like`. A form that starts
    with "~" or rests on "@" is weak: it gives way to a heading that names the column outright.
    """

    name: str
    role: Role
    forms: Sequence[str] = ()  # left out: the name
    may: str = ""
    like: Sequence[str | Unit] = ()
    # Words that mark one of several readings: a mean is taken, or closing less opening.
    parts: str = ""
    counts_up: bool = False
    slack: str = ""  # two readings as close as this say the same
    is_ideal: Callable[[Sequence[Quantity]], bool] | None = None
    # A label may also stand in headings ("As found", "Run 2", "50 %") or in a block's title.
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    across: Literal["number", "percent"] | None = None
    titled: bool = False
    named: str = ""  # of a label in percent: the words that stand for one, such as "zero"
    in_percent: bool = True  # false where a heading in % means something else

    @property
    def is_number(self) -> bool:
        return self.role not in ("label", "flag")

    @property
    def is_measured(self) -> bool:
        return self.role in ("reading", "setting", "condition")

    def fits(self, unit: Unit | None) -> bool:
        """`unit` is None if it is not known."""
        if unit and not self.in_percent and "%" in unit.symbol:
            return False
        if not self.like or unit == ONE:
            return True
        return unit is not None and any(parse_unit(like).converts_to(unit) for like in self.like)


@dataclass(frozen=True)
class Columns:
    columns: Sequence[Column]
    synonyms: Mapping[str, str] = field(default_factory=dict)  # a word: its other spellings
    harmless: str = (
        ""  # words that mark a column as the sheet's own working, or as beside the point
    )
    bare: str | None = None  # what a heading such as "As found" or "Forward" holds
    counter: str | None = None  # what the 2 in "Up 2" counts
    titles: Sequence[str] = ()  # what a block's bare title gives: the first that the table lacks
    plain_comes_first: bool = False  # "Output" beside "As left" alone is as found
    subject: str | None = None  # rows that differ in this are of different jobs
    whole_row: str | None = None  # with this side by side, each row is a job of its own

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]


def are_round(step: Quantity) -> Callable[[Sequence[Quantity]], bool]:
    """A test for ideal values, which fall on whole steps as real readings do not."""

    def test(values: Sequence[Quantity]) -> bool:
        sizes = [v.si if v.unit != ONE else Quantity(v.value, step.unit).si for v in values]
        return len(sizes) > 1 and all(Fraction(size / step.si).denominator == 1 for size in sizes)

    return test
