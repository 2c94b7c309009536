"""What every liquid's correction table offers, and how one is run backwards."""

from collections.abc import Callable
from typing import Literal, Protocol

from provebox.errors import InputError
from provebox.maths import Number
from provebox.results import Finding
from provebox.rounding import exact

Commodity = Literal["crude", "refined", "lubricant", "special", "ngl", "water"]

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


def require_range(what: str, value: float, limits: tuple[float, float], unit: str, of: str) -> None:
    low, high = limits
    if not exact(low) <= exact(value) <= exact(high):
        raise InputError(
            f"the {what}, {value:.7g} {unit}, is outside the {low:g} to {high:g} {unit} of {of}"
        )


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
