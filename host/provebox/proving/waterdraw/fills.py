"""The fills of a water draw, read from its table and sorted into runs."""

from dataclasses import dataclass

from provebox.errors import InputError, located, suggestion
from provebox.inputs.headers import Columns
from provebox.inputs.table import Row, Table
from provebox.liquids.liquid import line_psig
from provebox.liquids.water import check_water
from provebox.proving.factor import check_plausible
from provebox.proving.run_table import COLUMNS as RUN_COLUMNS
from provebox.proving.run_table import DIRECTIONS, MOST_ROWS, set_aside_reason
from provebox.proving.waterdraw.job import Measure, WaterDrawJob, Weighing
from provebox.quantities import Quantity

_AS_IN_A_PROVING = (
    "run",
    "direction",
    "prover temperature",
    "prover pressure",
    "shaft temperature",
    "flow rate",
    "set aside",
)
COLUMNS: Columns = {
    **{name: RUN_COLUMNS[name] for name in _AS_IN_A_PROVING},
    "measure": ("test measure", "can"),
    "scale reading": ("scale", "neck reading"),
    "measure temperature": ("test measure temperature", "can temperature", "ttm"),
    "weight": ("net weight", "mass", "net mass"),
    "gross weight": ("gross",),
    "tare": ("tare weight",),
    "air temperature": ("ambient temperature",),
}


@dataclass(frozen=True)
class Fill:
    """`readings` holds each quantity under the name of its input in the budget."""

    direction: str | None
    into: Measure | Weighing
    readings: dict[str, Quantity]
    flow_rate: Quantity | None


@dataclass(frozen=True)
class Draw:
    label: str
    fills: tuple[Fill, ...]
    set_aside: str | None


def read_draws(job: WaterDrawJob, table: Table) -> list[Draw]:
    if len(table.rows) > MOST_ROWS:
        raise InputError(f"{table.name}: more than {MOST_ROWS:,} rows; give one water draw's fills")
    by_run: dict[str, list[Row]] = {}
    for row in table.rows:
        by_run.setdefault(row.text("run"), []).append(row)
    return [_draw(job, table, label, rows) for label, rows in by_run.items()]


def _draw(job: WaterDrawJob, table: Table, label: str, rows: list[Row]) -> Draw:
    reason = next(filter(None, map(set_aside_reason, rows)), None)
    try:
        fills = tuple(_fill(job, table, row) for row in rows)
        directions = {fill.direction for fill in fills} - {None}
        if directions and len(directions) != (2 if job.prover.type == "bidirectional" else 1):
            ways = " and ".join(sorted(map(str, directions)))
            raise InputError(
                f"{rows[-1].place}: run {label} is drawn {ways}, "
                f"which is not one whole run of a {job.prover.type} prover"
            )
    except InputError:
        if reason is None:
            raise
        fills = ()
    return Draw(label, fills, reason)


def _fill(job: WaterDrawJob, table: Table, row: Row) -> Fill:
    readings = {"prover_temperature": row.quantity("prover temperature", "temperature")}
    if job.prover.type != "tank" or table.has("prover pressure"):
        readings["prover_pressure"] = row.quantity("prover pressure", "pressure")
    if "shaft_expansion" in job.prover.steel:
        readings["shaft_temperature"] = row.quantity("shaft temperature", "temperature")
    into = job.weighing or _measure(job, table, row)
    if isinstance(into, Measure):
        readings["scale_reading"] = row.quantity("scale reading", "volume")
        readings["measure_temperature"] = row.quantity("measure temperature", "temperature")
    else:
        readings["weight"] = _net_weight(table, row)
        typed = None if table.has("air temperature") else into.air_temperature
        if not into.air_density:
            readings["air_temperature"] = typed or row.quantity("air temperature", "temperature")
    flow = row.quantity("flow rate", "volume flow", "mass flow") if row.has("flow rate") else None
    direction = row.choice("direction", DIRECTIONS) if table.has("direction") else None
    fill = Fill(direction, into, readings, flow)
    with located(row.place):
        _check(job, fill)
    return fill


def _measure(job: WaterDrawJob, table: Table, row: Row) -> Measure:
    if len(job.measure) == 1 and not table.has("measure"):
        return job.measure[0]
    name = row.text("measure")
    for measure in job.measure:
        if measure.name.casefold() == name.casefold():
            return measure
    remedy = suggestion(name, [measure.name for measure in job.measure])
    raise InputError(f"{row.place}: the job has no measure '{name[:60]}'; {remedy}")


def _net_weight(table: Table, row: Row) -> Quantity:
    if not table.has("gross weight") and table.has("tare"):
        raise InputError(f"{table.name}: with 'tare', name the other column 'gross weight'")
    if not table.has("gross weight"):
        return row.quantity("weight", "mass")
    gross = row.quantity("gross weight", "mass")
    return Quantity(gross.value - row.quantity("tare", "mass").to(gross.unit), gross.unit)


def _check(job: WaterDrawJob, fill: Fill) -> None:
    readings, measure = fill.readings, fill.into
    pressure = readings.get("prover_pressure")
    psig = float(line_psig(pressure, job.atmosphere)) if pressure else 0.0
    for name, value in readings.items():
        with located(name.replace("_", " ")):
            if name in ("prover_temperature", "measure_temperature"):
                check_water(float(value.to("degF")), psig)
            elif name.endswith("temperature"):
                check_plausible(value)
    if isinstance(measure, Measure) and abs(readings["scale_reading"].si) >= measure.volume.si / 2:
        raise InputError(
            f"the scale reading, {readings['scale_reading']}, is no neck reading of a measure of "
            f"{measure.volume}; give what the scale shows above or below its zero"
        )
    if any(value.value <= 0 for value in (fill.flow_rate, readings.get("weight")) if value):
        raise InputError("a weight or a flow rate must be above zero")
