"""A type test's table of readings."""

from dataclasses import dataclass, replace
from fractions import Fraction

from provebox.errors import InputError, located, suggestion
from provebox.inputs.table import Column, Columns, Row, Table
from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.check.result import Direction
from provebox.kinds.check.table import columns as shared
from provebox.kinds.check.table.main import input_cell, possible_current, refuse_duplicates
from provebox.kinds.check.table.order import traverses
from provebox.kinds.typetest.job import REFERENCE, Influence, TypeTestJob, name_key
from provebox.quantities import Quantity


def columns_of(job: TypeTestJob) -> Columns:
    unit = job.transmitter.unit
    return Columns(
        (
            Column(
                "unit",
                "label",
                ["unit|serial|transducer", "~dut|sample", "~s n"],
                "id serial",
                across="number",
                titled=True,
            ),
            Column("test", "label", ["test", "~influence|condition"], "name type", titled=True),
            Column("cycle", "label", ["cycle|series|run", "~repeat"], across="number"),
            shared.DIRECTION,
            shared.current("current", "~@"),
            Column(
                "output",
                "reading",
                ["output|indicated", "~reading|measured|uut", "~@"],
                "pressure temperature reading value digital transducer",
                [unit, "mA"],
            ),
            Column("change", "condition", ["change|level", "~delta"]),
            shared.applied(unit),
        ),
        harmless=shared.HARMLESS,
        bare="output",
        counter="cycle",
        titles=("test", "unit"),
    )


@dataclass(frozen=True)
class Sample:
    """`influence` is None in the reference test. The error is in percent of span."""

    serial: str
    influence: str | None
    change: Quantity | None
    cycle: int
    direction: Direction
    applied: Fraction
    error_pct: Fraction


def read_samples(job: TypeTestJob, table: Table) -> list[Sample]:
    table.require("unit", "test", "applied", *["cycle"] * table.has("direction"))
    table.require_any("output", "current")
    influences = {name_key(influence.name): influence for influence in job.influence}
    change_units: dict[str, Quantity] = {}
    samples = []
    for row in table.rows:
        test = name_key(row.text("test"))
        if test != REFERENCE and test not in influences:
            remedy = suggestion(test, [REFERENCE, *influences])
            raise InputError(f"{row.place}: the job has no [[influence]] named '{test}'; {remedy}")
        influence = influences.get(test)
        applied = _on_range(job, row, "applied")
        samples.append(
            Sample(
                serial=row.text("unit"),
                influence=influence.name if influence else None,
                change=_change(row, influence, change_units) if influence else None,
                cycle=row.integer("cycle") if table.has("cycle") else 0,
                direction=row.choice("direction", shared.DIRECTIONS)
                if table.has("direction")
                else "up",
                applied=applied,
                error_pct=_error_pct(job, table, row, applied),
            )
        )
    if not table.has("direction"):
        samples = _in_their_order(job, samples, has_cycles=table.has("cycle"))
    keys = [(s.serial, s.influence, s.change, s.cycle, s.direction, s.applied) for s in samples]
    refuse_duplicates(table.rows, keys, "cycle")
    return samples


def _in_their_order(job: TypeTestJob, samples: list[Sample], *, has_cycles: bool) -> list[Sample]:
    def sweep(index: int) -> object:
        return replace(samples[index], applied=Fraction(0), error_pct=Fraction(0))

    found = list(samples)
    for indexes in grouped(range(len(samples)), sweep).values():
        ways = traverses([samples[n].applied for n in indexes], job.transmitter.curve.span)
        for n, (cycle, direction) in zip(indexes, ways, strict=True):
            found[n] = replace(samples[n], direction=direction)
            found[n] = found[n] if has_cycles else replace(found[n], cycle=cycle)
    return found


def _on_range(job: TypeTestJob, row: Row, column: str) -> Fraction:
    value = input_cell(job.transmitter, row, column)
    with located(f"{row.place}, '{column}'"):
        if job.transmitter.crosses_datum(value.unit) and job.atmosphere is None:
            raise InputError(f"{value} and the range differ in datum; give the job an 'atmosphere'")
        return job.transmitter.on_range(value, job.atmosphere)


def _error_pct(job: TypeTestJob, table: Table, row: Row, applied: Fraction) -> Fraction:
    curve = job.transmitter.curve
    column = "output" if row.has("output") or not table.has("current") else "current"
    if column == "output" and not row.quantity(column).unit.measures("current"):
        return 100 * (_on_range(job, row, column) - applied) / curve.span
    current_mA = possible_current(row, row.quantity(column, "current").to("mA"))
    return curve.error_pct(current_mA, applied)


def _change(row: Row, influence: Influence, first: dict[str, Quantity]) -> Quantity | None:
    """In one unit for each influence, so that 40 degC and 72 degF are the same level."""
    change = row.quantity("change") if row.has("change") else influence.change
    with located(f"{row.place}, 'change'"):
        if change is not None and change.value:
            unit = first.setdefault(influence.name, influence.per or change).unit
            change = Quantity(change.difference(unit), unit)
        elif change is not None:
            change = Quantity.of(0, "")
        influence.increments(change)
    return change
