"""What a scale held, from its net reading or from the gross weight and the tare."""

from provebox.errors import InputError
from provebox.inputs.table import Row, Table
from provebox.inputs.table.choices import remedy
from provebox.quantities import Quantity


def net_weight(table: Table, row: Row, column: str = "weight") -> Quantity:
    if not table.has("gross weight"):
        is_net = table.has(column) and "net" in table.heading(column).casefold()
        if table.has("tare") and not is_net:
            weight, tare = table.heading(column), table.heading("tare")
            raise InputError(
                f"{table.name}: beside '{tare}', '{weight}' may be net or gross. If it is the "
                f'gross weight, say so with --column "{weight}=gross weight"; '
                f"if not, {remedy(tare)}"
            )
        return row.quantity(column, "mass")
    gross = row.quantity("gross weight", "mass")
    net = Quantity(gross.value - row.quantity("tare", "mass").to(gross.unit), gross.unit)
    if (stated := row.glance(column)) and stated.unit.measures("mass"):
        table.remark(column, "held against the gross weight less the tare")
        if abs(net.to(stated.unit) - stated.value) > max(row.digit(column), row.digit("tare")):
            raise InputError(
                f"{row.place}: the gross weight less the tare is {net}, but "
                f"'{table.heading(column)}' is {stated}; correct the slip, or "
                + remedy(table.heading(column))
            )
    return net
