"""A run's figures in the units that the result is given in."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from provebox.kinds.prove.evaluation.arithmetic import working_value
from provebox.kinds.prove.evaluation.factor import Factors
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.conditions import ConditionName
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.result import RunResult
from provebox.maths import Number
from provebox.quantities import Quantity, Unit, parse_unit

_CHAIN = ("ctsp", "cpsp", "ctlp", "cplp", "ccfp", "gsvp", "ivm", "ctlm", "cplm", "ccfm", "isvm")
_BY_THE_MINUTE = ("gal", "L", "UKgal", "lb")


@dataclass(frozen=True)
class Units:
    amount: Unit
    flow: Unit
    temperature: str
    pressure: str


def flow_unit(amount: Unit) -> Unit:
    return parse_unit(f"{amount}/{'min' if amount.symbol in _BY_THE_MINUTE else 'h'}")


def units_of(job: ProvingJob, amount: Unit, runs: Sequence[Run]) -> Units:
    """Conditions follow the base temperature's system; a flow rate keeps the unit it came in."""
    rates = (*(run.flow_rate for run in runs if run.flow_rate), *job.acceptance.flow_rates)
    flow = rates[0].unit if rates else flow_unit(amount)
    return Units(amount, flow, *(("degC", "kPag") if job.is_metric else ("degF", "psig")))


def number(value: Number | None) -> float | None:
    return None if value is None else float(value)


def run_result(
    job: ProvingJob, units: Units, run: Run, factors: Factors | None, *, used: bool
) -> RunResult:
    at = {name: working_value(item.value, job.atmosphere) for name, item in run.conditions.items()}
    at = factors.conditions if factors else at

    def shown(name: ConditionName) -> float | None:
        if name not in at:
            return None
        hot = name.endswith("temperature")
        value = Quantity.of(at[name], "degF" if hot else "psi")
        return float(value.to(units.temperature if hot else units.pressure))

    weight = run.prover_volume if job.prover.type == "scale" else None
    seconds, flow = _time_and_flow(job, units, run, factors)
    return RunResult(
        run=run.label,
        used=used,
        set_aside=run.left_out,
        pulses=number(factors.pulses if factors else run.pulses),
        passes=tuple(map(float, run.passes)) or None,
        pass_time_s=number(seconds),
        flow_rate=number(flow),
        prover_temperature=shown("prover_temperature"),
        prover_pressure=shown("prover_pressure"),
        meter_temperature=shown("meter_temperature"),
        meter_pressure=shown("meter_pressure"),
        shaft_temperature=shown("shaft_temperature"),
        prover_density_kg_m3=number((factors and factors.density) or at.get("prover_density")),
        prover_pulses=number(run.prover_pulses),
        weight=f"{float(weight.value):.8g} {weight.unit}" if weight else None,
        prover_volume=float(factors.prover_amount) if factors else None,
        cbw=number(factors.cbw) if factors else None,
        meter_factor=float(factors.meter_factor) if factors else None,
        **{name: float(getattr(factors, name)) for name in _CHAIN if factors},
    )


def _time_and_flow(
    job: ProvingJob, units: Units, run: Run, factors: Factors | None
) -> tuple[Fraction | None, Fraction | None]:
    """Each gives the other, through what the prover displaces in one pass."""
    seconds, flow = run.pass_time_s, run.flow_rate.to(units.flow) if run.flow_rate else None
    if factors is None:
        return seconds, flow
    if units.flow.measures("mass flow") != job.is_mass:
        if factors.density is None:
            return seconds, flow
        in_pass_si = factors.prover_amount
    else:
        amount = factors.gsvp if job.is_mass else factors.prover_amount
        in_pass_si = amount * units.amount.size
    in_pass = in_pass_si / units.flow.size / (2 if job.prover.type == "bidirectional" else 1)
    return seconds or (in_pass / flow if flow else None), flow or (
        in_pass / seconds if seconds else None
    )
