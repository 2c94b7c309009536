"""The keys of a water draw."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from provebox.errors import InputError
from provebox.inputs.doubts import ATMOSPHERES_KPA
from provebox.inputs.fields import Coverage, Day, QuantityOf, Temperature, Volume
from provebox.inputs.job import Job, KeyFault, Section
from provebox.kinds.prove.job.keys import (
    AirDensity,
    Atmosphere,
    BaseTemperature,
    Share,
    SteelExpansion,
    check_between,
    defaulted,
    plausible,
)
from provebox.kinds.prove.job.uncertainties import SteelInputs, key
from provebox.kinds.prove.job.vessel import Necked, Vessel
from provebox.quantities import Quantity, Unit, parse_unit
from provebox.uncertainty.stated import Stated

WeightDensity = Annotated[Quantity, QuantityOf("density"), plausible(2000, 23000, "kg/m3")]
Elevation = Annotated[Quantity, QuantityOf("length"), plausible(-500, 5000, "m")]


def check_barometer(value: Quantity) -> Quantity:
    if value.unit.datum == "gauge":
        raise InputError(f"{value} is a gauge pressure, but a barometer reads an absolute one")
    return check_between(value, *ATMOSPHERES_KPA, "kPa")


Barometer = Annotated[Quantity, QuantityOf("pressure"), AfterValidator(check_barometer)]


class DrawnProver(Vessel):
    side: Literal["upstream", "downstream"] | None = Field(
        None, description="Which volume is drawn, where the prover has two"
    )
    previous_volume: Volume | None = Field(None, description="Left out: the last passing record's")
    previous_date: Day | None = Field(None, description="The date of that certificate")

    @model_validator(mode="after")
    def _has_a_volume(self) -> Self:
        if self.type == "master-meter":
            raise KeyFault("type", "a master meter has no volume to draw; prove it instead")
        if self.type == "scale":
            raise KeyFault("type", "a scale has no volume to draw; to weigh, use [weighing]")
        return self


class Measure(Necked):
    name: str = Field(min_length=1, description="As the table's measure column has it")
    volume: Volume = Field(description="Its certified volume at the scale's zero")
    cubic_expansion: SteelExpansion = Field(description="Of its steel")
    base_temperature: BaseTemperature | None = Field(
        None, description="Of its certificate, if not the job's"
    )
    certificate: str | None = Field(None, description="The number of its certificate")
    uncertainty: Stated | None = Field(None, description="Of its volume, from that certificate")
    due: Day | None = Field(None, description="The last day on which that is valid")


class Weighing(Section):
    elevation: Elevation | None = Field(None, description="Above sea level, for the air's density")
    air_pressure: Barometer | None = Field(
        None, description="The barometer's, not reduced to sea level; or a column of that name"
    )
    air_temperature: Temperature | None = Field(None, description="Or a column of that name")
    air_density: AirDensity | None = Field(None, description="In place of those")
    reference_weight_density: WeightDensity = defaulted("8000 kg/m3", "Of the reference weights")
    field_weight_density: WeightDensity = defaulted("8000 kg/m3", "Of those that set the scale")
    certificate: str | None = Field(None, description="The number of the weights' certificate")

    @model_validator(mode="after")
    def _has_one_source_of_air(self) -> Self:
        given = [key for key in ("elevation", "air_pressure", "air_density") if getattr(self, key)]
        if given[1:]:
            raise KeyFault(given[0], f"give this or {given[1]}, and not both")
        return self

    @property
    def has_air(self) -> bool:
        return bool(self.elevation or self.air_pressure or self.air_density)


class DrawAcceptance(Section):
    runs: int = Field(3, ge=2, le=100, description="The fewest consecutive runs that must repeat")
    repeatability: Share = defaulted("0.02 %", "Their greatest range")
    flow_change: Share = defaulted("25 %", "How far one run's flow rate must differ")
    max_shift: Share | None = Field(None, description="From the last certificate; fails beyond it")


class DrawInputs(SteelInputs):
    prover_temperature: Stated | None = key("The prover's thermometer", limit="0.1 degF")
    prover_pressure: Stated | None = key("The prover's gauge", limit="1 psi")
    measure_volume: Stated | None = key("Measures that state none", expanded="0.01 % reading", k=2)
    measure_expansion: Stated | None = key("The measures' steel", limit="10 % reading")
    measure_temperature: Stated | None = key("The measures' thermometer", limit="0.1 degF")
    scale_reading: Stated | None = key("One fill's, against its measure", limit="0.002 % reading")
    prover_scale_reading: Stated | None = key("A tank's own neck", limit="0.005 % reading")
    drainage: Stated | None = key("Water left behind, or lost", limit="0.003 % reading")
    detectors: Stated | None = key("Where they stop the draw", limit="0.002 % reading")
    water_compressibility: Stated | None = key("Of 3.2e-6 /psi", limit="10 % reading")
    water_density: Stated | None = key("Weighing: the water's purity", limit="0.02 kg/m3")
    weight: Stated | None = key("Weighing: the scale", expanded="0.005 % reading", k=2)
    air_density: Stated | None = key("Weighing: the air", limit="4 % reading")


class WaterDrawJob(Job):
    base_temperature: BaseTemperature = defaulted("60 degF", "Or 15 degC, or 20 degC")
    volume_unit: str | None = Field(None, description="Left out: the first measure's")
    atmosphere: Atmosphere | None = Field(None, description="Left out: 101.325 kPa")
    coverage: Coverage = defaulted("95.45 %", "Of the expanded uncertainty")
    prover: DrawnProver = Field(description="The prover that is drawn")
    measure: list[Measure] = Field([], description="The test measures of a volumetric draw")
    weighing: Weighing | None = Field(None, description="Makes the draw gravimetric")
    acceptance: DrawAcceptance = defaulted({}, "Left out: 3 runs within 0.02 %")
    uncertainty: DrawInputs = defaulted({}, "The rest take documented defaults")

    @model_validator(mode="after")
    def _has_one_method(self) -> Self:
        if bool(self.measure) == (self.weighing is not None):
            raise KeyFault("measure", "give one [[measure]] a test measure, or else [weighing]")
        if len({item.name.casefold() for item in self.measure}) < len(self.measure):
            raise KeyFault("measure", "two measures have the same name")
        try:
            Quantity.of(1, self.unit).expect("volume")
        except InputError as error:
            raise KeyFault("volume_unit", str(error)) from None
        return self

    @property
    def unit(self) -> Unit:
        if self.measure and not self.volume_unit:
            return self.measure[0].volume.unit
        customary = self.base_temperature.to("degF") == 60
        return parse_unit(self.volume_unit or ("gal" if customary else "L"))
