"""A proving job as a whole, with its [meter], [fluid] and [verification]."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.errors import InputError
from provebox.inputs.fields import (
    POSITIVE,
    Coverage,
    Day,
    Density,
    Expansion,
    Factor,
    Pressure,
    QuantityOf,
    Temperature,
)
from provebox.inputs.job import Job, KeyFault, Section
from provebox.kinds.prove.job.conditions import ConditionName, Conditions, Steadiness
from provebox.kinds.prove.job.keys import (
    Atmosphere,
    BaseTemperature,
    FlowRate,
    Interval,
    KFactor,
    RegisterUnit,
    check_register,
    counted_in,
    counts_mass,
    defaulted,
)
from provebox.kinds.prove.job.prover import Prover
from provebox.kinds.prove.job.rules import Acceptance, Rule
from provebox.kinds.prove.job.uncertainties import ProvingInputs
from provebox.kinds.prove.job.vessel import DISPLACEMENT_TYPES
from provebox.liquids.liquid import check_alpha, check_vapour, own_density
from provebox.liquids.tables import Commodity
from provebox.quantities import Quantity, Unit

Total = Annotated[Quantity, QuantityOf("volume", "mass")]


class Meter(Section):
    tag: str | None = Field(None, description="The name that its records are kept under")
    k_factor: KFactor | None = Field(
        None, description="Nominal pulses per volume, or per mass for a mass proving"
    )
    register_unit: RegisterUnit | None = Field(
        None, description="What its register shows, such as gal or kg"
    )
    type: Literal["turbine", "displacement", "coriolis", "ultrasonic", "other"] | None = Field(
        None, description="How it measures"
    )
    temperature_compensated: bool = Field(False, description="Its output is at base temperature")
    position: Literal["upstream", "downstream"] | None = Field(
        None, description="Its side of a prover that has two volumes"
    )
    condition: Literal["in-service", "new", "repaired"] = Field(
        "in-service", description="No earlier factor binds a new or repaired meter"
    )
    previous_factor: Factor | None = Field(None, description="Left out: the last passing record's")
    previous_date: Day | None = Field(None, description="When that factor was found")
    baseline_factor: Factor | None = Field(None, description="Its first factor, for the report")
    applied_factor: Factor | None = Field(None, description="A factor already in its output")
    proving_interval: Interval | None = Field(None, description="Left out: the rule's")
    normal_pressure: Pressure | None = Field(None, description="Gives the composite factor")
    normal_temperature: Temperature | None = Field(None, description="In normal operation")
    normal_flow_rate: FlowRate | None = Field(None, description="In normal operation")
    dual_pulse: bool = Field(False, description="Live: its second pickoff is on meter_b")
    manufacturer: str | None = Field(None, description="Who made the meter")
    model: str | None = Field(None, description="Its model")
    serial: str | None = Field(None, description="Its serial number")
    size: str | None = Field(None, description="Its nominal size")
    totaliser: Total | None = Field(None, description="Its total at this proving")

    @model_validator(mode="after")
    def _counts_one_thing(self) -> Self:
        check_register(self.register_unit, self.k_factor)
        return self


class Fluid(Section):
    commodity: Commodity = Field(description="Chooses the correction table")
    name: str | None = Field(None, description="The product, for the report")
    base_density: Density | None = Field(None, description="At the base temperature")
    observed_density: Density | None = Field(None, description="A sample's, in place of that")
    observed_temperature: Temperature | None = Field(None, description="The sample's temperature")
    observed_pressure: Pressure | None = Field(None, description="Its pressure, if any")
    hydrometer: bool = Field(False, description="A glass hydrometer's reading, to be corrected")
    alpha: Expansion | None = Field(None, description="A special liquid's expansion at 60 degF")
    vapour_pressure: Annotated[Pressure, POSITIVE] | None = Field(
        None, description="At the line's temperature; below the atmosphere it is only reported"
    )
    vapour_pressure_100f: Annotated[Pressure, POSITIVE] | None = Field(
        None, description="A laboratory's, at 100 degF, in place of that"
    )

    @model_validator(mode="after")
    def _has_one_density(self) -> Self:
        if self.base_density and self.observed_density:
            raise KeyFault("observed_density", "give this or base_density, not both")
        if not (self.has_density or self.commodity == "special"):
            raise KeyFault("base_density", "is missing; add it, or observed_density")
        if self.observed_density and not self.observed_temperature:
            raise KeyFault("observed_temperature", "is missing; observed_density needs it")
        for key in ("observed_temperature", "observed_pressure", "hydrometer"):
            if getattr(self, key) and not self.observed_density:
                raise KeyFault(key, "goes with observed_density")
        try:
            check_alpha(self.commodity, self.alpha)
        except InputError as error:
            raise KeyFault("alpha", str(error)) from None
        try:
            check_vapour(self.commodity, self.vapour_pressure, self.vapour_pressure_100f)
        except InputError as error:
            raise KeyFault("vapour_pressure_100f", str(error)) from None
        return self

    @property
    def has_density(self) -> bool:
        return bool(self.base_density or self.observed_density or own_density(self.commodity, 60))


class Verification(Section):
    """What 43 CFR 3174.11(f) to (i) add to a report. A pair is [test device, transducer]."""

    lease: str | None = Field(None, description="The lease, CA or PA number")
    temperature: tuple[Temperature, Temperature] | None = Field(
        None, description="At the same place"
    )
    pressure_zero: tuple[Pressure, Pressure] | None = Field(None, description="With both vented")
    pressure_span: tuple[Pressure, Pressure] | None = Field(
        None, description="At the transducer's full span"
    )
    pressure_normal: tuple[Pressure, Pressure] | None = Field(
        None, description="At the normal operating pressure"
    )
    density: tuple[Density, Density] | None = Field(None, description="Of a Coriolis meter")
    as_left_flow_rate: FlowRate | None = Field(None, description="If the valve was moved")
    as_left_pressure: Pressure | None = Field(None, description="If the valve was moved")


class ProvingJob(Job):
    base_temperature: BaseTemperature = defaulted("60 degF", "Or 15 degC, or 20 degC")
    method: Literal["average-meter-factor", "average-data"] = Field(
        "average-meter-factor", description="Average the runs' factors, or their data"
    )
    rounding: Literal["stepwise", "final"] = Field(
        "stepwise", description="Round each figure as a report does, or the result alone"
    )
    atmosphere: Atmosphere | None = Field(None, description="Left out: 101.325 kPa")
    coverage: Coverage = defaulted("95.45 %", "Of the expanded uncertainty")
    meter: Meter = defaulted({}, "The meter under test")
    prover: Prover = Field(description="The reference")
    fluid: Fluid | None = Field(None, description="A mass proving with densities needs none")
    acceptance: Acceptance = defaulted({}, "Left out: 5 consecutive runs within 0.05 %")
    conditions: Conditions = defaulted({}, "Typed in, or read by the box")
    steadiness: Steadiness = defaulted({}, "Limits for a live proving")
    uncertainty: ProvingInputs = defaulted({}, "The rest take documented defaults")
    verification: Verification = defaulted({}, "Instrument checks, for the report")

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        meter, prover = self.meter, self.prover
        if counted_in(meter) or prover.type in DISPLACEMENT_TYPES:  # or else the table will tell
            self._check_amounts()
        if (prover.upstream_volume or prover.downstream_volume) and not self.base_volume:
            needed = f"{meter.position}_volume" if meter.position else "the meter's position"
            raise KeyFault("meter", f"the prover's volume depends on the side; add {needed}")
        self.acceptance.check_for(prover.type)
        if self.acceptance.max_runs is not None and self.acceptance.max_runs < self.rule.runs:
            raise KeyFault("acceptance", f"max_runs is less than the {self.rule.runs} runs needed")
        return self

    def _check_amounts(self) -> None:
        if self.fluid is None and not self.is_mass:
            raise KeyFault("fluid", "is missing; add [fluid] with commodity and base_density")
        if self.master_counts_mass and not self.is_mass:
            raise KeyFault("prover", "a master meter of mass can prove only a meter of mass")
        if self.is_mass and self.meter.temperature_compensated:
            raise KeyFault("meter", "mass needs no temperature compensation; remove that key")

    def with_registers(self, meter_unit: Unit | None, prover_unit: Unit | None = None) -> Self:
        """Where there is no K-factor, the readings say whether a register shows volume or mass."""
        changes = {
            name: section.model_copy(update={"register_unit": unit.symbol})
            for name, section, unit in (
                ("meter", self.meter, meter_unit),
                ("prover", self.prover, prover_unit),
            )
            if unit and not counted_in(section)
        }
        job = self.model_copy(update=changes)
        try:
            job._check_amounts()
        except KeyFault as fault:
            raise InputError(f"{fault.key}: {fault}") from None
        return job

    @property
    def is_mass(self) -> bool:
        return counts_mass(self.meter)

    @property
    def master_counts_mass(self) -> bool:
        return self.prover.type == "master-meter" and counts_mass(self.prover)

    @property
    def steel_base_f(self) -> int:
        """The temperature at which the prover has its certified volume."""
        return int((self.prover.base_temperature or self.base_temperature).to("degF"))

    @property
    def is_metric(self) -> bool:
        return self.base_temperature.to("degF") != 60

    @property
    def base_volume(self) -> Quantity | None:
        """The one that applies to this meter."""
        prover = self.prover
        sides = {"upstream": prover.upstream_volume, "downstream": prover.downstream_volume}
        return prover.base_volume or sides.get(self.meter.position or "")

    @property
    def interval(self) -> Quantity | None:
        return self.meter.proving_interval or self.rule.interval

    @property
    def rule(self) -> Rule:
        first_factor = self.meter.condition != "in-service"
        return self.acceptance.rule_for(self.prover.type, first_factor=first_factor)

    def needed_conditions(self, *, density_read: bool) -> tuple[ConditionName, ...]:
        """What each run must bring. `density_read`: a density meter reads the prover's liquid."""
        if self.master_counts_mass:
            return ()
        prover, by_density = self.prover, self.is_mass and (density_read or self.fluid is None)
        if prover.type == "scale":
            weighed: dict[ConditionName, bool] = {
                "meter_temperature": not self.is_mass,
                "prover_density": by_density and not prover.closed_vessel,
            }
            return tuple(name for name, needed in weighed.items() if needed)
        only_liquid = prover.type == "master-meter" and by_density
        needs: dict[ConditionName, bool] = {
            "prover_temperature": not only_liquid,
            "prover_pressure": prover.type in DISPLACEMENT_TYPES
            or (prover.type == "master-meter" and not by_density),
            "meter_temperature": not self.is_mass,
            "meter_pressure": not self.is_mass and prover.type != "tank",
            "shaft_temperature": "shaft_expansion" in prover.steel,
            "prover_density": by_density,
        }
        return tuple(name for name, needed in needs.items() if needed)

    @property
    def optional_conditions(self) -> tuple[ConditionName, ...]:
        """Those that enter the factor where they were read. A tank may be open or closed."""
        pumped: tuple[ConditionName, ...] = () if self.is_mass else ("meter_pressure",)
        if self.prover.type == "tank":
            return ("prover_pressure", *pumped)
        if self.prover.type == "scale":
            is_buoyed = self.fluid is not None and not self.prover.closed_vessel
            return ("prover_temperature", *pumped) if is_buoyed else pumped
        return ()
