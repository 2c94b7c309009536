"""The meter factor of one run. The result, its budget and its Monte Carlo all come from here."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.prove.evaluation.arithmetic import Arithmetic, Stepwise, working_value
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.evaluation.steel import Steel
from provebox.kinds.prove.job.conditions import ConditionName
from provebox.kinds.prove.job.keys import counted_in
from provebox.kinds.prove.job.main import Fluid, ProvingJob
from provebox.liquids.air import CONVENTIONAL_AIR_KG_M3, buoyancy_factor
from provebox.liquids.liquid import Liquid, line_psig, own_density, table_for
from provebox.liquids.tables import in_units_of
from provebox.maths import Number
from provebox.quantities import STANDARD_ATMOSPHERE, Quantity, Unit
from provebox.results import Finding

_ONE = Fraction(1)
_STEEL_TEMPERATURES_F = (-60, 400)
_FLOWING_DENSITIES_KG_M3 = (200, 3000)


@dataclass(frozen=True)
class Factors:
    """Amounts are in the K-factor's unit; `conditions` are in degF, psig and kg/m3."""

    conditions: dict[ConditionName, Number]
    pulses: Number | None
    prover_amount: Number  # before any correction, and a volume even in a mass proving
    ctsp: Number
    cpsp: Number
    ctlp: Number
    cplp: Number
    cbw: Number | None  # a weighing's, for the buoyancy of the air
    ccfp: Number
    density: Number | None
    gsvp: Number
    ivm: Number
    ctlm: Number
    cplm: Number
    ccfm: Number
    isvm: Number
    meter_factor: Number
    data: Number  # what the average-data method judges: the meter's count per prover volume


def arithmetic_of(job: ProvingJob) -> Arithmetic:
    return Stepwise(job.is_metric) if job.rounding == "stepwise" else Arithmetic()


def amount_unit(job: ProvingJob, runs: Sequence[Run]) -> Unit:
    """The K-factor's unit, or else that of the meter's register."""
    if unit := counted_in(job.meter):
        return unit
    units = [run.meter_volume.unit for run in runs if run.meter_volume]
    if not (units and units[0].measures("volume")):
        raise InputError("meter.k_factor: is missing; add it, with its unit")
    return units[0]


def in_job_units(
    job: ProvingJob, run: Run | None = None, side: str = ""
) -> AbstractContextManager[None]:
    """A liquid's range is then told in the units that the user gave."""
    read = [item.value for name, item in (run.conditions if run else {}).items() if side in name]
    keys = ("base_density", "observed_density", "observed_temperature", "observed_pressure")
    typed = [getattr(job.fluid, key, None) for key in keys]
    return in_units_of(*read, *typed, job.base_temperature, atmosphere=job.atmosphere)


class Chain:
    """The formulas of one job, worked in one arithmetic."""

    def __init__(self, job: ProvingJob, unit: Unit, arithmetic: Arithmetic) -> None:
        self._job, self._unit, self._arithmetic = job, unit, arithmetic
        self._base_f = int(job.base_temperature.to("degF"))
        self._steel = Steel(job.prover, job.steel_base_f, arithmetic)
        with located("fluid"), in_job_units(job):
            self.liquid = self._liquid_of(job.fluid) if job.fluid else None

    def check(self, run: Run) -> tuple[Finding, ...]:
        """Refuse a run that lacks a reading or lies outside the liquid's table."""
        job = self._job
        needed = job.needed_conditions(density_read="prover_density" in run.conditions)
        if missing := [name for name in needed if name not in run.conditions]:
            raise InputError(f"the {missing[0].replace('_', ' ')} is missing")
        for name, condition in run.conditions.items():
            with located(name.replace("_", " ")):
                check_plausible(condition.value, job.atmosphere)
        at = self._conditions(run)
        findings: tuple[Finding, ...] = ()
        in_vessel = "prover_temperature" in at and "prover_temperature" in job.optional_conditions
        if (
            self.liquid
            and "prover_density" not in needed
            and (in_vessel or "prover_temperature" in needed)
        ):
            with located("at the prover"), in_job_units(job, run, "prover"):
                findings += self.liquid.check(
                    at["prover_temperature"], at.get("prover_pressure", 0)
                )
        if self.liquid and "meter_temperature" in needed:
            with located("at the meter"), in_job_units(job, run, "meter"):
                findings += self.liquid.check(at["meter_temperature"], at.get("meter_pressure", 0))
        return findings

    def factors(self, run: Run) -> Factors:
        job, rounded = self._job, self._arithmetic
        at = self._conditions(run)
        prover_f, prover_psig = at.get("prover_temperature"), at.get("prover_pressure", 0)
        ctsp = rounded.factor(self._steel.cts(prover_f, at.get("shaft_temperature")))
        cpsp = rounded.factor(self._steel.cps(prover_psig))
        density = self._flowing_density(at)
        ctlp = cplp = ctlm = cplm = rounded.factor(1)
        cbw = rounded.factor(self._buoyancy(at)) if job.prover.type == "scale" else None
        if not job.is_mass:
            if cbw is None:
                ctlp, cplp = self.ctl(prover_f), self.cpl(prover_f, prover_psig)
            cplm = self.cpl(at["meter_temperature"], at.get("meter_pressure", 0))
            if not job.meter.temperature_compensated:
                ctlm = self.ctl(at["meter_temperature"])
        master = rounded.given("master_factor", job.prover.meter_factor or _ONE)
        ccfp = rounded.factor(master * ctsp * cpsp * ctlp * cplp * (1 if cbw is None else cbw))
        ccfm = rounded.factor(ctlm * cplm)

        size = rounded.given("", self._unit.size)
        prover_amount = self._prover_amount_si(run)
        gsvp = rounded.amount(prover_amount * ccfp * (1 if density is None else density) / size)
        pulses = None if run.pulses is None else rounded.given("pulses", run.pulses)
        indicated = self._indicated_si(run, pulses) / size
        ivm = rounded.amount(indicated)
        isvm = rounded.amount(ivm * ccfm)
        meter_factor = rounded.given("", job.meter.applied_factor or _ONE) * gsvp / isvm
        return Factors(
            conditions=at,
            pulses=pulses,
            prover_amount=prover_amount if density is not None else prover_amount / size,
            ctsp=ctsp,
            cpsp=cpsp,
            ctlp=ctlp,
            cplp=cplp,
            cbw=cbw,
            ccfp=ccfp,
            density=density,
            gsvp=gsvp,
            ivm=ivm,
            ctlm=ctlm,
            cplm=cplm,
            ccfm=ccfm,
            isvm=isvm,
            meter_factor=rounded.factor(meter_factor),
            data=indicated / prover_amount,
        )

    def ctl(self, temperature_f: Number) -> Number:
        ctl = self._needed_liquid().ctl(temperature_f)
        return self._arithmetic.factor(self._with_table_error("ctl_table", ctl))

    def cpl(self, temperature_f: Number, pressure_psig: Number) -> Number:
        cpl = self._needed_liquid().cpl(temperature_f, pressure_psig)
        return self._arithmetic.factor(self._with_table_error("cpl_table", cpl))

    def _with_table_error(self, name: str, factor: Number) -> Number:
        """A table that is off for this liquid is off by the same share at meter and prover."""
        return 1 + (factor - 1) * self._arithmetic.given(name, _ONE)

    def _needed_liquid(self) -> Liquid:
        if self.liquid is None:
            raise InputError("fluid: is missing; add [fluid] with commodity and base_density")
        return self.liquid

    def _given(self, name: str, quantity: Quantity) -> Number:
        return self._arithmetic.given(name, working_value(quantity, self._job.atmosphere))

    def _conditions(self, run: Run) -> dict[ConditionName, Number]:
        return {name: self._given(name, item.value) for name, item in run.conditions.items()}

    def _liquid_of(self, fluid: Fluid) -> Liquid:
        table = table_for(
            fluid.commodity,
            self._given("alpha", fluid.alpha) if fluid.alpha else None,
            fluid.vapour_pressure,
            self._job.atmosphere,
            1.0 * self._arithmetic.given("vapour_pressure", _ONE),
            vapour_pressure_100f=fluid.vapour_pressure_100f,
        )
        if fluid.observed_density and fluid.observed_temperature:
            density = self._given("observed_density", fluid.observed_density)
            at_f = self._given("observed_temperature", fluid.observed_temperature)
            at_psig = self._given("", fluid.observed_pressure) if fluid.observed_pressure else 0.0
            if fluid.hydrometer:
                density = density * _glass_correction(at_f, self._base_f)
            return Liquid.observed(table, self._base_f, density, at_f, at_psig)
        base = fluid.base_density or own_density(fluid.commodity, self._base_f)
        if base is None:
            return Liquid.of_alpha_alone(table, self._base_f)
        return Liquid.observed(table, self._base_f, self._given("base_density", base), self._base_f)

    def _flowing_density(self, at: dict[ConditionName, Number]) -> Number | None:
        """What turns the prover's volume into mass: a density meter's reading, or the table's."""
        job = self._job
        if not job.is_mass or job.master_counts_mass or job.prover.type == "scale":
            return None
        if "prover_density" in at:
            return at["prover_density"]
        return self.table_density(at)

    def _buoyancy(self, at: dict[ConditionName, Number]) -> Number:
        air = self._given("air_density", air_at_scale(self._job))
        if self._job.prover.closed_vessel:
            return buoyancy_factor(air, None)
        if self._job.is_mass and "prover_density" in at:
            return buoyancy_factor(air, at["prover_density"])
        liquid = self._needed_liquid()  # 10 °C in it move the factor by about 0.001 %
        warmed = self.ctl(at["prover_temperature"]) if "prover_temperature" in at else 1
        return buoyancy_factor(air, liquid.base_density * warmed)

    def table_density(self, at: dict[ConditionName, Number]) -> Number:
        """What [fluid] gives in the prover, in kg/m3."""
        at_f, at_psig = at["prover_temperature"], at.get("prover_pressure", 0)
        density = self._needed_liquid().base_density * self.ctl(at_f) * self.cpl(at_f, at_psig)
        return self._arithmetic.factor(density)

    def _prover_amount_si(self, run: Run) -> Number:
        job, given = self._job, self._arithmetic.given
        if run.prover_pulses is not None and job.prover.k_factor:
            return given("prover_pulses", run.prover_pulses) / given("", job.prover.k_factor.si)
        if job.prover.type == "scale" and run.prover_volume:
            reading = self._given("prover_reading", run.prover_volume.expect("mass"))
            weighed = reading * given("weight", _ONE)
            if job.is_mass:
                return weighed
            return weighed / self._arithmetic.factor(self._needed_liquid().base_density)
        if job.prover.type in ("master-meter", "tank") and run.prover_volume:
            run.prover_volume.expect("mass" if job.master_counts_mass else "volume")
            volume = self._given("prover_reading", run.prover_volume)
        elif job.prover.type not in ("master-meter", "tank") and job.base_volume:
            volume = given("", job.base_volume.si)
        elif run.prover_pulses is not None:
            raise InputError("prover.k_factor is missing; the prover pulses need it")
        else:
            raise InputError("the prover's reading is missing")
        return volume * given("base_volume", _ONE) * given("detectors", _ONE)

    def _indicated_si(self, run: Run, pulses: Number | None) -> Number:
        k_factor = self._job.meter.k_factor
        if pulses is not None and k_factor:
            return pulses / self._arithmetic.given("", k_factor.si)
        if run.meter_volume is None:
            raise InputError("the meter's reading is missing")
        run.meter_volume.expect("mass" if self._job.is_mass else "volume")
        return self._given("meter_reading", run.meter_volume)


def air_at_scale(job: ProvingJob) -> Quantity:
    """Conventional air, thinned to the job's atmosphere."""
    thinner = job.atmosphere.si / STANDARD_ATMOSPHERE.si if job.atmosphere else 1
    return job.prover.air_density or Quantity.of(CONVENTIONAL_AIR_KG_M3 * thinner, "kg/m3")


def _glass_correction(temperature_f: Number, base_f: int) -> Number:
    """A soda-lime hydrometer, graduated at the base temperature, swells and so floats high."""
    warmer = temperature_f - base_f
    return 1 - 1.278e-5 * warmer - 6.2e-9 * warmer * warmer


def check_plausible(value: Quantity, atmosphere: Quantity | None = None) -> None:
    if value.unit.measures("pressure"):
        line_psig(value, atmosphere)
        return
    hot = value.unit.measures("temperature")
    low, high = _STEEL_TEMPERATURES_F if hot else _FLOWING_DENSITIES_KG_M3
    if not low <= working_value(value) <= high:
        raise InputError(f"{value} is not plausible; check it and its unit")
