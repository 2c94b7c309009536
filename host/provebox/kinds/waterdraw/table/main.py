"""The fills of a water draw, read from its table and sorted into runs."""

from collections.abc import Iterator
from dataclasses import replace

from provebox.errors import InputError, located
from provebox.inputs.doubts import unused_key
from provebox.inputs.table import Row, Table
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.unread import headed
from provebox.kinds.prove.job.vessel import is_whole_volume
from provebox.kinds.prove.table.columns import DIRECTIONS
from provebox.kinds.prove.table.leaving_out import Flags, in_sequence, remarked
from provebox.kinds.prove.table.main import MOST_ROWS
from provebox.kinds.prove.table.tank import gives_a_sign
from provebox.kinds.prove.table.weights import net_weight
from provebox.kinds.waterdraw.evaluation.fills import NO_AIR, Draw, Fill, check_fill, own_neck
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob, Weighing
from provebox.quantities import Quantity
from provebox.quantities.units import ONE
from provebox.results import Finding
from provebox.rounding import round_significant

_OWN_NECK = "prover scale reading"


def read_draws(job: WaterDrawJob, table: Table) -> tuple[list[Draw], list[Finding]]:
    if len(table.rows) > MOST_ROWS:
        raise InputError(f"{table.name}: more than {MOST_ROWS:,} rows; give one water draw's fills")
    by_run: dict[str, list[Row]] = {}
    for row in table.rows:
        by_run.setdefault(row.text("run"), []).append(row)
    if job.weighing and not (job.weighing.has_air or table.is_filled("air pressure")):
        raise InputError(f"{NO_AIR}, or give the table a column 'air pressure'")
    _refuse_copies(table)
    table.beware("weight" if job.weighing else "scale reading")
    if job.prover.type == "tank":
        table.beware("prover temperature")
    if job.prover.type == "tank" and not table.has("prover pressure"):
        table.beware("prover pressure")
    table.beware("fill", headed("fills count times quantity qty", but_for=1))
    table.beware("scale reading", gives_a_sign)
    flags = Flags(table)
    draws = [_draw(job, table, label, rows, flags) for label, rows in by_run.items()]
    order, gaps = in_sequence(list(by_run))
    warnings = [
        *gaps,
        *remarked(table.rows, flags),
        *_of_whole_volumes(job, table),
        *_of_typed_air(job, table),
        *_of_unused_scales(job, table),
    ]
    return [replace(draws[index], missing_before=gap) for index, gap in order], warnings


def _refuse_copies(table: Table) -> None:
    """Rows that were pasted again would be taken for more fills, and double the volume."""
    first: dict[object, int] = {}
    for index, row in enumerate(table.rows):
        earlier = first.setdefault((row.line.cells, row.labels), index)
        if any(other.text("run") != row.text("run") for other in table.rows[earlier:index]):
            raise InputError(f"{row.place}: a copy of {table.rows[earlier].where}; remove it")


def _of_whole_volumes(job: WaterDrawJob, table: Table) -> list[Finding]:
    """A scale that is marked with a round size may not show the certified volume at that mark."""
    shown = [
        value for row in table.rows if job.measure and (value := row.glance(_scale_column(table)))
    ]
    unsure = [
        measure
        for measure in job.measure
        if measure.scale_zero is None
        and round_significant(measure.volume.value, 3) != measure.volume.value
        and any(is_whole_volume(value, measure.volume) for value in shown)
    ]
    return [
        Finding(
            "whole-volume",
            f"The volumes in {measure.name} are taken as they were read. If its scale shows a "
            f"round size where it holds {measure.volume}, give that size as its scale_zero.",
        )
        for measure in unsure
    ]


def _of_unused_scales(job: WaterDrawJob, table: Table) -> Iterator[Finding]:
    for measure in job.measure:
        read = (row.glance(_scale_column(table)) for row in table.rows)
        yield from measure.unused_scale(f"measure {measure.name}", read)
    if job.prover.type == "tank" and table.is_filled(_OWN_NECK):
        yield from job.prover.unused_scale("prover", (row.glance(_OWN_NECK) for row in table.rows))


def _of_typed_air(job: WaterDrawJob, table: Table) -> Iterator[Finding]:
    columns = {"air_temperature": "air temperature", "air_pressure": "air pressure"}
    for key, column in (columns | {"elevation": "air pressure"}).items():
        if job.weighing and getattr(job.weighing, key):
            if job.weighing.air_density:
                yield unused_key(f"weighing.{key}", "air_density is given")
            elif table.is_filled(column):
                yield unused_key(f"weighing.{key}", "the table has its own column")


def _draw(job: WaterDrawJob, table: Table, label: str, rows: list[Row], flags: Flags) -> Draw:
    reason, neck = next(filter(None, map(flags.reason, rows)), None), None
    try:
        ways = [row.text("direction") if row.has("direction") else "" for row in rows]
        firsts = [rows[ways.index(way)] for way in ways]
        fills = tuple(_fill(job, table, *pair) for pair in zip(rows, firsts, strict=True))
        directions = {fill.direction for fill in fills} - {None}
        if directions and len(directions) != (2 if job.prover.type == "bidirectional" else 1):
            drawn = " and ".join(sorted(map(str, directions)))
            raise InputError(
                f"{rows[-1].place}: run {label} is drawn {drawn}, "
                f"which is not one whole run of a {job.prover.type} prover"
            )
        neck = _own_neck(job, table, rows, fills) if table.is_filled(_OWN_NECK) else None
    except InputError:
        if reason is None:
            raise
        fills = ()
    return Draw(label, fills, reason, neck=neck)


def _own_neck(
    job: WaterDrawJob, table: Table, rows: list[Row], fills: tuple[Fill, ...]
) -> Quantity:
    """It is read once, when the tank is full; a sheet may repeat it on each of the run's rows."""
    if job.prover.type != "tank":
        raise InputError(
            f"{table.name}: '{table.heading(_OWN_NECK)}' is a tank's neck reading, but the job's "
            f"prover is {job.prover.type}; correct its type, or {remedy(table.heading(_OWN_NECK))}"
        )
    read = [row for row in rows if row.has(_OWN_NECK)] or rows[-1:]
    values = {row.quantity(_OWN_NECK, "volume", "length") for row in read}
    with located(read[-1].place):
        if len(values) > 1:
            raise InputError("the tank's own scale is read once a run, but this run has several")
        return own_neck(job, values.pop(), fills)


def _fill(job: WaterDrawJob, table: Table, row: Row, first: Row) -> Fill:
    """The prover is read as a pass starts, so a sheet may have that on its `first` row alone."""

    def of_prover(column: str, measure: str) -> Quantity:
        return (row if row.has(column) else first).quantity(column, measure)

    readings = {"prover_temperature": of_prover("prover temperature", "temperature")}
    if job.prover.type != "tank" or table.has("prover pressure"):
        readings["prover_pressure"] = of_prover("prover pressure", "pressure")
    if "shaft_expansion" in job.prover.steel:
        readings["shaft_temperature"] = of_prover("shaft temperature", "temperature")
    into = job.weighing or _measure(job, table, row)
    if isinstance(into, Measure):
        readings["scale_reading"] = _scale_reading(into, table, row)
        readings["measure_temperature"] = row.quantity("measure temperature", "temperature")
    else:
        readings["weight"] = net_weight(table, row)
        readings |= {} if into.air_density else _air(into, table, row)
    flow = row.quantity("flow rate") if row.has("flow rate") else None
    if flow and flow.unit != ONE:  # the rule compares the rates, so they need no unit
        flow = row.quantity("flow rate", "volume flow", "mass flow")
    direction = row.choice("direction", DIRECTIONS) if table.has("direction") else None
    fill = Fill(direction, into, readings, flow)
    with located(row.place):
        check_fill(job, fill)
    return fill


def _air(weighing: Weighing, table: Table, row: Row) -> dict[str, Quantity]:
    """The table's columns come before the job's keys."""
    typed = None if table.is_filled("air temperature") else weighing.air_temperature
    air = {"air_temperature": typed or row.quantity("air temperature", "temperature")}
    if table.is_filled("air pressure"):
        return air | {"air_pressure": row.quantity("air pressure", "pressure")}
    return air | ({"air_pressure": weighing.air_pressure} if weighing.air_pressure else {})


def _scale_column(table: Table) -> str:
    """Beside a neck reading, a measure's volume is its certified one or the sheet's own sum."""
    whole = table.is_filled("measure volume") and not table.is_filled("scale reading")
    return "measure volume" if whole else "scale reading"


def _scale_reading(measure: Measure, table: Table, row: Row) -> Quantity:
    column = _scale_column(table)
    if table.has(_OWN_NECK) and not table.has(column):  # filled to a slicker plate
        return Quantity.of(0, measure.volume.unit)
    reading = row.quantity(column, "volume", "length")
    with located(row.place):
        return measure.above_zero(reading, measure.volume)


def _measure(job: WaterDrawJob, table: Table, row: Row) -> Measure:
    if len(job.measure) == 1 and not table.has("measure"):
        return job.measure[0]
    name = row.text("measure")
    with located(row.place):
        return job.measure_named(name)
