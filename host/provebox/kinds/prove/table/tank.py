"""The volume in a tank, from whichever of its readings a table has."""

from provebox.errors import InputError, located
from provebox.inputs.table import Row, Table
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.shape import Source
from provebox.inputs.table.slots import glimpses
from provebox.kinds.prove.job.prover import Prover
from provebox.kinds.prove.job.vessel import is_on_the_neck
from provebox.quantities import Quantity

_WHOLE, _NECK = "prover volume", "scale reading"
_SIGNS = (
    {"+", "plus", "over", "above", "high"},
    {"-", "−", "minus", "under", "below", "low", "short"},
)


def gives_a_sign(source: Source) -> bool:
    """A column that says only which side of zero the neck stood on."""
    marks = {source.cell(entry.line).casefold() for entry in source.entries} - {""}
    named = bool(source.heading.words & {"sign", "scale"})
    below = marks & _SIGNS[1] - (set() if named or "+" in marks else {"-"})
    return bool(below) and marks <= _SIGNS[0] | _SIGNS[1]


def beware_of_neck(tank: Prover, table: Table) -> None:
    table.beware(_NECK, gives_a_sign)
    if table.is_filled(_NECK) or tank.base_volume is None:
        return
    base = tank.base_volume
    read = [(row.glance(_WHOLE), row.glance("meter volume")) for row in table.rows]
    if not all(
        whole and whole.unit.measures("volume") and whole.si == base.si for whole, _ in read
    ):
        return

    def could_be_the_neck(source: Source) -> bool:
        """With every run at the tank's very size, an error that is not the meter's is its own."""
        found = [each.quantity if each else None for each in glimpses(source)]
        for value, (_, meter) in zip(found, read, strict=False):
            if (
                value
                and value.value
                and value.unit.measures("volume")
                and is_on_the_neck(value, base)
            ):
                error = abs(meter.si - base.si) if meter else 0
                if abs(abs(value.si) - error) > abs(value.si) / 10:
                    return bool(source.heading.words & {"error", "deviation", "difference", "diff"})
        return False

    table.beware(_NECK, could_be_the_neck)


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
    half_digit = row.digit(_WHOLE) / 2
    if table.is_constant(_WHOLE) and (
        base is None or abs(base.to(stated.unit) - stated.value) <= half_digit
    ):
        if base or len(table.rows) > 1:
            table.remark(_WHOLE, "the tank's size, to which the scale reading is added")
            return volume
    elif base and abs(volume.to(stated.unit) - stated.value) <= 2 * half_digit:
        table.remark(_NECK, f"it agrees with '{table.heading(_WHOLE)}'")
        return stated
    raise InputError(
        f"{row.place}: '{table.heading(_WHOLE)}', {stated}, is neither the job's base_volume nor "
        f"that with '{table.heading(_NECK)}' added; correct the slip, or for one of them "
        + remedy(table.heading(_WHOLE))
    )


def _by_neck(tank: Prover, row: Row, reading: Quantity, base: Quantity | None) -> Quantity:
    if base is None:
        raise InputError("prover.base_volume: is missing; a scale reading is added to it")
    with located(row.place):
        above = tank.above_zero(reading, base)
    return Quantity(base.value + above.to(base.unit), base.unit)
