"""Numbers with units, held as exact fractions."""

from provebox.quantities.amount import Amount, parse_amount
from provebox.quantities.numbers import parse_number
from provebox.quantities.quantity import STANDARD_ATMOSPHERE, Quantity, parse_quantity
from provebox.quantities.unit_table import STANDARD_GRAVITY_M_S2, WATER_60F_KG_M3
from provebox.quantities.units import Unit, parse_unit

__all__ = [
    "STANDARD_ATMOSPHERE",
    "STANDARD_GRAVITY_M_S2",
    "WATER_60F_KG_M3",
    "Amount",
    "Quantity",
    "Unit",
    "parse_amount",
    "parse_number",
    "parse_quantity",
    "parse_unit",
]
