"""A run and its fills as the evaluation takes them, whether from a table or from a guided draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.prove.evaluation.factor import check_plausible
from provebox.kinds.prove.evaluation.runs import Condition
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob, Weighing, check_barometer
from provebox.liquids.liquid import line_psig
from provebox.liquids.tables import in_units_of
from provebox.liquids.water import check_water
from provebox.quantities import Quantity

NO_AIR = "weighing: the air's density is needed; add air_pressure, elevation or air_density"


@dataclass(frozen=True)
class Fill:
    """`readings` holds each quantity under the name of its input in the budget."""

    direction: str | None
    into: Measure | Weighing
    readings: dict[str, Quantity]
    flow_rate: Quantity | None
    by_box: Mapping[str, Condition] = field(default_factory=dict)  # with their uncertainties


@dataclass(frozen=True)
class Switching:
    """A pass that the box timed. `delays_s` run from each hit to the edge of its own output."""

    direction: str | None
    seconds: Fraction
    flow_m3_s: Fraction  # as the valve switched
    tick_s: Fraction
    delays_s: tuple[Fraction, Fraction] | None


@dataclass(frozen=True)
class Draw:
    label: str
    fills: tuple[Fill, ...]
    set_aside: str | None
    missing_before: int = 0  # runs that the table's numbering passes over
    neck: Quantity | None = None  # how far a tank stood above its own zero
    switchings: tuple[Switching, ...] = ()
    is_void: bool = False  # no person set it aside


def rough_m3(fill: Fill) -> Fraction:
    """Uncorrected, which will do for a flow rate."""
    if isinstance(fill.into, Measure):
        return fill.into.volume.si + fill.readings["scale_reading"].si
    return fill.readings["weight"].si / 997


def own_neck(job: WaterDrawJob, reading: Quantity, fills: Sequence[Fill]) -> Quantity:
    above = job.prover.above_zero(reading, None)
    if abs(above.si) > sum(map(rough_m3, fills)) / 10:
        raise InputError(
            f"{above} is no neck reading of this tank; give what its scale shows above or "
            "below zero, or give the job the size at that zero as prover.scale_zero"
        )
    return above


def check_fill(job: WaterDrawJob, fill: Fill) -> None:
    readings, measure = fill.readings, fill.into
    check_conditions(job, readings)
    if isinstance(measure, Measure) and abs(readings["scale_reading"].si) >= measure.volume.si / 2:
        raise InputError(
            f"the scale reading, {readings['scale_reading']}, is no neck reading of a measure of "
            f"{measure.volume}; give what the scale shows above or below its zero, "
            "or the whole volume"
        )
    if any(value.value <= 0 for value in (fill.flow_rate, readings.get("weight")) if value):
        raise InputError("a weight or a flow rate must be above zero")


def check_conditions(job: WaterDrawJob, readings: Mapping[str, Quantity]) -> None:
    pressure = readings.get("prover_pressure")
    psig = float(line_psig(pressure, job.atmosphere)) if pressure else 0.0
    for name, value in readings.items():
        with (
            located(name.replace("_", " ")),
            in_units_of(value, pressure, atmosphere=job.atmosphere),
        ):
            if name in ("prover_temperature", "measure_temperature"):
                check_water(float(value.to("degF")), psig)
            elif name.endswith("temperature"):
                check_plausible(value)
            elif name == "air_pressure":
                check_barometer(value)
