"""A modelled meter that fills a job's tank or loads its scale, and the hands at its nozzle."""

import random
from dataclasses import replace

from provebox.evidence import Json
from provebox.kinds.prove.evaluation.arithmetic import Arithmetic
from provebox.kinds.prove.evaluation.factor import Chain
from provebox.kinds.prove.evaluation.runs import Condition, Run
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName
from provebox.kinds.prove.live.filling import conditions_of, rate_of, register_unit
from provebox.kinds.prove.live.sheet import SheetStep
from provebox.quantities import Quantity
from provebox.workflows.guided.prove.filling import GuidedFilling
from provebox_hil.fitted.sheet import Rig, SheetHands, on_its_scale
from provebox_hil.generator.scenario import Meter, Scenario

USUAL_FACTOR = 1.0012

_LOAD_KG, _TARE_KG = 500.0, 120.5
_DELIVERY_S = 10.0
_SCATTER = 2e-5


def line_for(filling: GuidedFilling, scenario: Scenario | None) -> Scenario:
    """Its meter stands still until a delivery."""
    factor = float(filling.job.meter.previous_factor or USUAL_FACTOR)
    line = scenario or Scenario(meter=Meter(true_factor=min(max(factor, 0.5), 2)))
    return replace(line, meter=replace(line.meter, stops_at_s=0.0))


class Nozzle(SheetHands):
    """Meter and prover are at the base temperature, unless the job types other conditions."""

    def __init__(self, filling: GuidedFilling, rig: Rig, scenario: Scenario) -> None:
        super().__init__(filling, rig)
        self._filling, self._job, self._scenario = filling, filling.job, scenario
        self._chain = Chain(self._job, register_unit(self._job), Arithmetic())
        liquid = self._chain.liquid
        usual = {
            "temperature": self._job.base_temperature,
            "pressure": Quantity.of(0, "psig"),
            "density": Quantity.of(
                liquid.base_density if liquid and liquid.has_density else 840, "kg/m3"
            ),
        }
        self._conditions: dict[ConditionName, Quantity] = {
            name: ((source := self._job.conditions.source(name)) and source.value)
            or usual[MEASURE_OF[name]]
            for name in conditions_of(self._job)
        }

    def _delivered(self, run: int) -> Quantity:
        size = self._job.prover.base_volume or Quantity.of(_LOAD_KG, "kg")
        beyond = random.Random(f"{self._scenario.seed}/{run}").uniform(-2e-3, 2e-3)
        return Quantity.of(float(size.value) * (1 + beyond), size.unit)

    def _indicated(self, run: int) -> Quantity:
        unit = register_unit(self._job)
        conditions = {name: Condition(value) for name, value in self._conditions.items()}
        trial = Run(
            label="",
            meter_volume=Quantity.of(1, unit),
            prover_volume=self._delivered(run),
            conditions=conditions,
        )
        error = random.Random(f"{self._scenario.seed}/meter/{run}").gauss(0, _SCATTER)
        factor = self._scenario.meter.true_factor * (1 + error)
        return Quantity.of(float(self._chain.factors(trial).meter_factor) / factor, unit)

    def _do(self, step: SheetStep) -> Json:
        return {}

    def _readings(self, step: SheetStep) -> dict[str, Quantity]:
        job, delivered, indicated = self._job, self._delivered(step.run), self._indicated(step.run)
        read: dict[str, Quantity] = {
            job.conditions.instrument_of(n): v for n, v in self._conditions.items()
        }
        rate = rate_of(self._filling.sheet, step.run)
        if rate is not None:
            read["flow_rate"] = job.acceptance.flow_rates[rate]
        if step.key.endswith("/deliver") and self._filling.counts_pulses and job.meter.k_factor:
            self._set_inputs(read)
            self._filling.box.wait(1)  # until no conversion of the old value is left
            seconds = (
                float(indicated.si / read["flow_rate"].si) if rate is not None else _DELIVERY_S
            )
            self._deliver(float(indicated.si * job.meter.k_factor.si), seconds)
        read |= {"opening_reading": Quantity.of(0, indicated.unit), "closing_reading": indicated}
        if base := job.prover.base_volume:
            return read | {
                "scale_reading": on_its_scale(job.prover, base, float(delivered.si - base.si))
            }
        gross = Quantity.of(_TARE_KG + float(delivered.value), "kg")
        return read | {"tare": Quantity.of(_TARE_KG, "kg"), "gross_weight": gross}

    def _deliver(self, pulses: float, seconds: float) -> None:
        box = self._filling.box
        self._rig.work("deliver", pulses=pulses, seconds=seconds)
        until_s = box.status().uptime_s + seconds
        while (status := box.status()).uptime_s < until_s or (
            status.meter and status.meter.flowing
        ):
            self._filling.look()
