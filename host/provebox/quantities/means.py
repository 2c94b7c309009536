"""Readings of one quantity, brought to one unit and averaged."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import mean

from provebox.quantities.quantity import Quantity
from provebox.quantities.units import Unit


def on_scale(value: Quantity, unit: Unit, atmosphere: Quantity | None = None) -> Fraction:
    """The reading in `unit`; a line pressure moves to that unit's datum."""
    if not (unit.measures("pressure") and value.unit.measures("pressure")):
        return value.to(unit)
    on_datum = value.absolute if unit.datum == "absolute" else value.gauge
    return on_datum(unit, atmosphere)


def mean_quantity(values: Sequence[Quantity], atmosphere: Quantity | None = None) -> Quantity:
    """In the unit of the first."""
    unit = values[0].unit
    return Quantity(mean(on_scale(value, unit, atmosphere) for value in values), unit)
