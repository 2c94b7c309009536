"""The volume in a tank, from whichever of its readings a table has."""

from provebox.errors import InputError, located
from provebox.inputs.table import Row, Table
from provebox.inputs.table.choices import remedy
from provebox.proving.job.neck import is_on_the_neck
from provebox.proving.job.prover import Prover
from provebox.quantities import Quantity

_WHOLE, _NECK = "prover volume", "scale reading"


def tank_volume(tank: Prover, table: Table, row: Row) -> Quantity:
    base = tank.base_volume
    if not table.is_filled(_WHOLE) and table.has(_NECK):
        return _by_neck(tank, row, row.quantity(_NECK, "volume", "length"), base)
    stated = row.quantity(_WHOLE, "volume", "mass", "length")
    if not table.is_filled(_NECK):
        by_neck = stated.unit.measures("length") or (base and is_on_the_neck(stated, base))
        return _by_neck(tank, row, stated, base) if by_neck or tank.scale_zero else stated
    # Beside a neck reading, the volume is either the tank's size or the sheet's own sum.
    volume = _by_neck(tank, row, row.quantity(_NECK, "volume", "length"), base or stated)
    sizes = {each.value for other in table.rows if (each := other.glance(_WHOLE))}
    half_digit = row.digit(_WHOLE) / 2
    if len(sizes) == 1 and (base is None or abs(base.to(stated.unit) - stated.value) <= half_digit):
        if base or len(table.rows) > 1:
            table.remark(_WHOLE, "the tank's size, to which the scale reading is added")
            return volume
    elif base and abs(volume.to(stated.unit) - stated.value) <= 2 * half_digit:
        table.remark(_NECK, f"it agrees with '{table.heading(_WHOLE)}'")
        return stated
    raise InputError(
        f"{row.place}: '{table.heading(_WHOLE)}', {stated}, is neither the job's base_volume nor "
        f"that with '{table.heading(_NECK)}' added; correct the slip, or for one of them "
        + remedy(table.heading(_WHOLE), _WHOLE)
    )


def _by_neck(tank: Prover, row: Row, reading: Quantity, base: Quantity | None) -> Quantity:
    if base is None:
        raise InputError("prover.base_volume: is missing; a scale reading is added to it")
    with located(row.place):
        above = tank.above_zero(reading, base)
    return Quantity(base.value + above.to(base.unit), base.unit)
