"""What every liquid's correction table offers, and how one is run backwards."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, Protocol

from provebox.errors import InputError
from provebox.maths import Number
from provebox.quantities import Quantity, Unit
from provebox.results import Finding
from provebox.rounding import exact

Commodity = Literal[
    "crude", "refined", "lubricant", "special", "ngl", "water", "ethanol", "ammonia", "propylene"
]

_BISECTIONS = 60


class CorrectionTable(Protocol):
    """`ctl` and `cpl` are relative to 60 °F, and take uncertain numbers and trials too."""

    @property
    def title(self) -> str: ...

    def ctl(self, density_60: Number, temperature_f: Number) -> Number: ...

    def cpl(self, density_60: Number, temperature_f: Number, pressure_psig: Number) -> Number: ...

    def density_at_60(self, density: float, temperature_f: float, pressure_psig: float) -> float:
        """The inverse. Raises InputError outside the table."""

    def check(
        self, density_60: float, temperature_f: float, pressure_psig: float
    ) -> tuple[Finding, ...]:
        """Raise InputError outside the table; return what a user should know inside it."""


@dataclass(frozen=True)
class Figures:
    """A value, or the two ends of a range, in the unit that a table works in."""

    unit: str
    values: tuple[float, ...]

    def told(self, units: Sequence[Unit], atmosphere: Quantity | None) -> str:
        given = [Quantity.of(value, self.unit) for value in self.values]
        unit = next((unit for unit in units if unit.converts_to(given[0].unit)), given[0].unit)
        if unit.datum == "absolute":
            values = [value.absolute(unit, atmosphere) for value in given]
        else:
            values = [value.to(unit) for value in given]
        digits = 7 if len(values) == 1 else 6
        return " to ".join(f"{float(value):.{digits}g}" for value in sorted(values)) + f" {unit}"


class OutsideTable(InputError):
    """Its figures stay apart from its words, so that `in_units_of` can tell them again."""

    def __init__(self, words: str, *figures: Figures) -> None:
        self._words, self._figures = words, figures
        super().__init__(self.told((), None))

    def told(self, units: Sequence[Unit], atmosphere: Quantity | None) -> str:
        return self._words.format(*(item.told(units, atmosphere) for item in self._figures))


@contextmanager
def in_units_of(*given: Quantity | None, atmosphere: Quantity | None = None) -> Iterator[None]:
    """Tell a range error in the units of what the user gave. It goes inside any `located`."""
    try:
        yield
    except OutsideTable as error:
        units = [quantity.unit for quantity in given if quantity]
        raise InputError(error.told(units, atmosphere)) from None


def require_range(what: str, value: float, limits: tuple[float, float], unit: str, of: str) -> None:
    low, high = limits
    if not exact(low) <= exact(value) <= exact(high):
        words = f"the {what}, {{}}, is outside the {{}} of {of}"
        raise OutsideTable(words, Figures(unit, (value,)), Figures(unit, limits))


def bisect(rising: Callable[[float], float], target: float, limits: tuple[float, float]) -> float:
    """The least argument within `limits` at which the function reaches `target`."""
    low, high = limits
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < target else (low, middle)
    return high


def unchecked(what: str) -> Finding:
    return Finding(
        "unchecked-formula", f"{what} has had no published figure to be checked against."
    )
