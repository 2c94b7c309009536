"""A check's table of readings."""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.inputs.headers import Columns
from provebox.inputs.table import Row, Table
from provebox.quantities import Quantity
from provebox.quantities.units import ONE
from provebox.transmitters.instrument import MAX_CURRENT_MA, Transmitter
from provebox.transmitters.job import CheckJob
from provebox.transmitters.log import Log, Observation, RoomReading
from provebox.transmitters.result import Direction, StageName
from provebox.transmitters.sections import humidity_pct

COLUMNS: Columns = {
    "stage": (),
    "series": ("cycle", "run"),
    "direction": (),
    "nominal": ("nominal pressure", "nominal value", "target", "set point"),
    "applied": ("applied pressure", "applied value", "reference", "reference pressure", "input"),
    "current": ("output current", "loop current", "measured current", "output"),
    "voltage": ("output voltage", "measured voltage"),
    "room temperature": ("ambient temperature",),
    "humidity": ("relative humidity", "room humidity"),
    "elapsed": ("elapsed time",),
}
DIRECTIONS: Mapping[Direction, Sequence[str]] = {
    "up": ("u", "rising", "increasing", "ascending", "upscale", "asc", "inc", "↑"),
    "down": ("d", "dn", "falling", "decreasing", "descending", "downscale", "desc", "dec", "↓"),
}
_STAGES: Mapping[StageName, Sequence[str]] = {
    "as-found": ("found", "af", "before", "initial"),
    "as-left": ("left", "al", "after", "final"),
}


def read_log(job: CheckJob, table: Table) -> Log:
    table.require("direction", "applied")
    if not job.test_method.is_field:
        table.require("series", "nominal")
    if not (table.has("current") or table.has("voltage")):
        raise InputError(f"{table.name}: the header has no column 'current' or 'voltage'")
    observations = tuple(_observation(job, table, row) for row in table.rows)
    keys = [(seen.stage, seen.series, seen.direction, seen.nominal) for seen in observations]
    refuse_duplicates(table.rows, keys, "series")
    room = (_room(row) for row in table.rows if row.has("room temperature") or row.has("humidity"))
    return Log(observations, tuple(room))


def refuse_duplicates(rows: Sequence[Row], keys: Sequence[Hashable], counter: str) -> None:
    first: dict[Hashable, Row] = {}
    for row, key in zip(rows, keys, strict=True):
        if first.setdefault(key, row) is not row:
            earlier = first[key].place.rpartition(", ")[2]
            raise InputError(
                f"{row.place}: a duplicate of the point on {earlier}; "
                f"remove one, or give it another {counter} or direction"
            )


def input_cell(transmitter: Transmitter, row: Row, column: str) -> Quantity:
    value = row.quantity(column)
    if value.unit == ONE and transmitter.unit != ONE:
        raise InputError(
            f"{row.place}, '{column}': no unit; "
            f"put it in the heading, as in '{column} [{transmitter.unit}]'"
        )
    return value


def possible_current(row: Row, current_mA: Fraction) -> Fraction:
    """A dead loop may read a hair below zero; more than that is a slip."""
    if not Fraction(-1, 10) <= current_mA <= MAX_CURRENT_MA:
        raise InputError(
            f"{row.place}: {float(current_mA):.6g} mA is no loop current; "
            "check its sign, the column's unit and any resistor's value"
        )
    return current_mA


def _observation(job: CheckJob, table: Table, row: Row) -> Observation:
    indicated = input_cell(job.transmitter, row, "applied")
    with located(f"{row.place}, 'applied'"):
        applied = job.on_range(indicated)
    column = "nominal" if table.has("nominal") else "applied"
    point = input_cell(job.transmitter, row, column)
    with located(f"{row.place}, '{column}'"):
        nominal = job.nominal(point)
    return Observation(
        place=row.place,
        stage=row.choice("stage", _STAGES) if table.has("stage") else "as-found",
        series=row.integer("series") if table.has("series") else 1,
        direction=row.choice("direction", DIRECTIONS),
        nominal=nominal,
        applied=applied,
        reference_unit=indicated.unit,
        current_mA=possible_current(row, _current_mA(job, table, row)),
    )


def _current_mA(job: CheckJob, table: Table, row: Row) -> Fraction:
    """OIML 7.3.3. Where a row has both, the voltage is the reading and the current a copy."""
    has_volts = row.has("voltage") or not table.has("current")
    if has_volts and (job.resistor or not row.has("current")):
        output = row.quantity("voltage", "voltage")
    else:
        output = row.quantity("current", "current", "voltage")  # as under the heading "output"
    if output.unit.measures("current"):
        return output.to("mA")
    if job.resistor is None:
        raise InputError(
            f"{row.place}: a voltage needs the resistor's value; add [resistor] to the job"
        )
    return 1000 * output.si / job.resistor.resistance.quantity.si


def _room(row: Row) -> RoomReading:
    hours = row.quantity("elapsed", "time").to("h") if row.has("elapsed") else None
    temperature = humidity = None
    if row.has("room temperature"):
        temperature = row.quantity("room temperature", "temperature").to("degC")
    if row.has("humidity"):
        cell = row.quantity("humidity", "ratio")
        with located(row.place):
            humidity = humidity_pct(cell)
    return RoomReading(hours, temperature, humidity)
