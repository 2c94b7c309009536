"""Three ways to work one chain of formulas: exactly, as a report rounds, and with errors added."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from provebox.maths import Number
from provebox.quantities import Quantity
from provebox.rounding import round_decimals, round_significant, round_to_step

# The units that the formulas work in; any other quantity is in SI units.
_WORKING_UNITS = {"temperature": "degF", "pressure": "psi", "expansion": "/degF"}


def working_value(quantity: Quantity, atmosphere: Quantity | None = None) -> Fraction:
    if quantity.unit.measures("pressure"):
        return quantity.gauge("psi", atmosphere)
    unit = _working_unit(quantity)
    return quantity.si if unit is None else quantity.to(unit)


def working_slope(quantity: Quantity) -> float:
    """The working value's change when `quantity` rises by one of its own unit."""
    step = Quantity(Fraction(1), quantity.unit)
    if quantity.unit.is_api_gravity:
        return -float(step.difference("kg/m3", at=quantity))
    unit = _working_unit(quantity)
    return float(quantity.unit.size if unit is None else step.difference(unit))


def _working_unit(quantity: Quantity) -> str | None:
    measures = quantity.unit.measures
    return next((unit for measure, unit in _WORKING_UNITS.items() if measures(measure)), None)


class Arithmetic:
    """Exact fractions throughout, so that like conditions cancel to the last digit."""

    def given(self, name: str, value: Fraction) -> Number:
        """The input `name`, in its working unit."""
        return value

    def factor(self, value: Number) -> Number:
        return Fraction(value)

    def amount(self, value: Number) -> Number:
        return value


@dataclass(frozen=True)
class Stepwise(Arithmetic):
    """The discrimination of a proving report; docs/methods/proving.md lists it."""

    metric: bool

    def given(self, name: str, value: Fraction) -> Number:
        if name.endswith("pulses"):
            return round_decimals(value, 3)
        if name in ("prover_temperature", "meter_temperature", "shaft_temperature"):
            return _on_step(value, "degF", *(("0.05", "degC") if self.metric else ("0.1", "degF")))
        if name in ("prover_pressure", "meter_pressure"):
            return _on_step(value, "psi", *(("1", "kPa") if self.metric else ("0.1", "psi")))
        return value

    def factor(self, value: Number) -> Number:
        return round_decimals(value, 5) or value  # only a slip of units rounds to nothing

    def amount(self, value: Number) -> Number:
        return round_significant(value, 6)


def _on_step(value: Fraction, unit: str, step: str, step_unit: str) -> Fraction:
    rounded = round_to_step(Quantity.of(value, unit).to(step_unit), Fraction(step))
    return Quantity.of(rounded, step_unit).to(unit)


@dataclass(frozen=True)
class Perturbed(Arithmetic):
    """Unrounded, with an uncertain number or an array of trials added to each named input."""

    errors: Mapping[str, Number]

    def given(self, name: str, value: Fraction) -> Number:
        return float(value) + self.errors.get(name, 0.0)

    def factor(self, value: Number) -> Number:
        return value
