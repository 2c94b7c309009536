"""The base volume that one fill stands for. The result and its budget both come from here."""

from dataclasses import dataclass
from fractions import Fraction

from provebox.kinds.prove.evaluation.arithmetic import Perturbed, working_value
from provebox.kinds.prove.evaluation.steel import Steel, expansion_factor
from provebox.kinds.waterdraw.evaluation.fills import Draw, Fill, Switching
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob, Weighing
from provebox.liquids.air import air_at_elevation_kg_m3, buoyancy_factor, dry_air_kg_m3
from provebox.liquids.water import COMPRESSIBILITY_PER_PSI, water_cpl, water_density_kg_m3
from provebox.maths import Number

_ONE = Fraction(1)


@dataclass(frozen=True)
class Worked:
    """`drawn` and `volume` are in the job's unit; `water` is CTDW, or for a weighing CBW."""

    drawn: Number
    water: Number
    ctstm: Number
    ctsp: Number
    cpsp: Number
    cplp: Number
    volume: Number


def volume_input(measure: Measure) -> str:
    """Measures that state no uncertainty share one, as one laboratory's measures would."""
    return f"measure_volume:{measure.name}" if measure.uncertainty else "measure_volume"


def air_density_kg_m3(weighing: Weighing, fill: Fill) -> float:
    if weighing.air_density:
        return float(weighing.air_density.si)
    temperature = fill.readings["air_temperature"]
    if barometer := fill.readings.get("air_pressure"):
        return dry_air_kg_m3(float(barometer.si), float(temperature.si))
    assert weighing.elevation
    return air_at_elevation_kg_m3(float(weighing.elevation.to("ft")), float(temperature.to("degR")))


class DrawChain:
    def __init__(self, job: WaterDrawJob, arithmetic: Perturbed) -> None:
        self._job, self._given = job, arithmetic.given
        self._base_f = int(job.base_temperature.to("degF"))
        self._steel = Steel(job.prover, self._base_f, arithmetic)
        self._size = float(job.unit.size)

    def run_volume(self, draw: Draw, direction: str | None = None) -> Number:
        fills = [fill for fill in draw.fills if direction in (None, fill.direction)]
        drawn = sum(self.fill(fill).volume for fill in fills)
        for each in draw.switchings:
            drawn -= self._overrun(each) if direction in (None, each.direction) else 0
        if draw.neck is None:
            return drawn
        # The tank's volume is stated at its own zero, so what stood above that comes off.
        return drawn - self._given("prover_scale_reading", draw.neck.si) / self._size

    def _overrun(self, switching: Switching) -> Number:
        """What flows while the valve moves at the end, less what flowed so at the start."""
        given, (first, second) = self._given, switching.delays_s or (Fraction(0), Fraction(0))
        late_s = given("output_delay", second - first) + given("valve_delay", Fraction(0))
        late_s += given("valve_difference", self._job.live.valve_difference.si)
        return float(switching.flow_m3_s) * late_s / self._size

    def fill(self, fill: Fill) -> Worked:
        given, atmosphere = self._given, self._job.atmosphere
        at = {
            name: given(name, working_value(value, atmosphere))
            for name, value in fill.readings.items()
        }
        prover_f, psig = at["prover_temperature"], at.get("prover_pressure", 0.0)
        if isinstance(fill.into, Measure):
            drawn, water, ctstm = self._measured(fill.into, at)
        else:
            drawn, water, ctstm = *self._weighed(fill.into, fill, at), 1.0
        ctsp = self._steel.cts(prover_f, at.get("shaft_temperature"))
        cpsp = self._steel.cps(psig)
        cplp = water_cpl(psig, COMPRESSIBILITY_PER_PSI * given("water_compressibility", _ONE))
        drawn = drawn * given("drainage", _ONE) * given("detectors", _ONE) / self._size
        volume = drawn * water * ctstm / (ctsp * cpsp * cplp)
        return Worked(drawn, water, ctstm, ctsp, cpsp, cplp, volume)

    def _measured(self, measure: Measure, at: dict[str, Number]) -> tuple[Number, Number, Number]:
        measure_f = at["measure_temperature"]
        certified = float(measure.volume.si) * self._given(volume_input(measure), _ONE)
        ctdw = water_density_kg_m3(measure_f) / water_density_kg_m3(at["prover_temperature"])
        per_f = float(measure.cubic_expansion.to("/degF")) * self._given("measure_expansion", _ONE)
        base_f = int((measure.base_temperature or self._job.base_temperature).to("degF"))
        return certified + at["scale_reading"], ctdw, expansion_factor(per_f, measure_f, base_f)

    def _weighed(
        self, weighing: Weighing, fill: Fill, at: dict[str, Number]
    ) -> tuple[Number, Number]:
        """The reading as a volume of water, and its correction for the buoyancy of the air."""
        water = water_density_kg_m3(at["prover_temperature"]) + self._given(
            "water_density", Fraction(0)
        )
        air = air_density_kg_m3(weighing, fill) * self._given("air_density", _ONE)
        reference = float(weighing.reference_weight_density.si)
        field = float(weighing.field_weight_density.si)
        return at["weight"] / water, buoyancy_factor(air, water, reference, field)
