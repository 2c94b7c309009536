"""A modelled prover, meter and transmitters that fit a job, for trying it without a board."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from provebox.device import Plan
from provebox.errors import InputError
from provebox.evidence import Earlier, Json
from provebox.kinds.prove.evaluation.arithmetic import Arithmetic
from provebox.kinds.prove.evaluation.factor import Chain, amount_unit
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName, Source
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.requirements import sources_of, trial_run
from provebox.loops.pt100 import resistance_ohm
from provebox.previous import earlier_results
from provebox.quantities import Quantity
from provebox.steps import Step
from provebox.workflows.filing.evaluation import with_history
from provebox.workflows.guided.prove.main import GuidedProving
from provebox_hil.fitted.filling import USUAL_FACTOR
from provebox_hil.fitted.sheet import current_mA
from provebox_hil.generator.scenario import Detectors, Loop, Meter, MeterB, Prover, Scenario

_USUAL_PASS_S = 4.0
_FREQUENCIES_HZ = (20.0, 20_000.0)  # faster is slow to simulate
_SCATTER = 0.08  # of the rule's limit
_SLIP = 0.002  # at no flow, against the highest
_FURTHER_SHARES = (Fraction(1, 2), Fraction(9, 10), Fraction(1, 10))
_INSIDE = (Fraction(1, 20), Fraction(19, 20))

Values = dict[ConditionName, Quantity]


def model_of(proving: GuidedProving) -> tuple[Scenario, float | None]:
    """The line, and the resistance of the Pt100 if the job has one."""
    job, plan = proving.job, proving.plan
    history = with_history(replace(proving.evidence, simulated=True)).history
    chain = Chain(job, amount_unit(job, ()), Arithmetic())
    trial = _workable_run(job, chain)
    factors = chain.factors(trial)
    assert trial.pulses
    # What a meter with a factor of 1 would give in one pass, or beside the master's pulses.
    nominal = float(trial.pulses * factors.meter_factor)
    true_factor = _true_factor(job, history)
    ratio = None
    if trial.prover_pulses:
        ratio = float(trial.prover_pulses) / nominal * true_factor
        nominal = plan.gate_pulses / min(1, ratio)
    elif job.prover.type == "bidirectional":
        nominal /= 2
    frequency_hz = nominal / _pass_time_s(job, plan, nominal, max(1, ratio or 1))
    scatter = _SCATTER * float(min(job.rule.limit, Fraction("0.0005")))
    jitter = min(0.002, scatter * nominal / 4)
    scenario = Scenario(
        meter=Meter(frequency_hz, jitter=jitter, uneven=2 * jitter, true_factor=true_factor),
        meter_b=MeterB(ratio=ratio or 1) if ratio or job.meter.dual_pulse else None,
        prover=_prover(job, plan, nominal, scatter),
        detectors=Detectors(
            lines=job.prover.detectors,
            edge=job.prover.detector_edge,
            dwell_s=2 * plan.debounce_s,
            bounces=2 if plan.debounce_s >= 1e-3 and nominal / frequency_hz >= 2 else 0,
            bounce_time_s=max(1e-5, min(2e-4, plan.debounce_s / 10)),
        ),
        loops={
            source.input: Loop(current_mA(source, trial.conditions[name].value))
            for name, source in sources_of(job).items()
            if source.input and source.range
        },
    )
    on_pt100 = [name for name, source in sources_of(job).items() if source.input == "pt100"]
    degC = [float(trial.conditions[name].value.to("degC")) for name in on_pt100]
    return scenario, resistance_ohm(degC[0]) if degC else None


class FlowValve:
    """Sets each flow rate of a curve. The meter slips more, the slower it turns."""

    def __init__(self, job: ProvingJob, work: Callable[..., object]) -> None:
        self._job, self._work = job, work

    def act(self, step: Step, value: Fraction | None = None) -> Json:
        k_factor, rates = self._job.meter.k_factor, self._job.acceptance.flow_rates
        if value and k_factor:
            slip = _SLIP * float(1 - value / max(rate.si for rate in rates))
            self._work("set_flow", frequency_hz=float(value * k_factor.si), slip=slip)
        return {}

    def answer(self, step: Step) -> None:
        """A proving takes its own steps."""


def _true_factor(job: ProvingJob, history: Sequence[Earlier]) -> float:
    """That of a meter in good order: where it was, and within the rule's limits."""
    earlier = [item.summary.value for item in earlier_results(history, job.report.date)]
    factor = float(job.meter.previous_factor or (earlier and earlier[-1]) or USUAL_FACTOR)
    if limits := job.rule.factor_range:
        factor = factor if limits[0] < factor < limits[1] else float(sum(limits) / 2)
    return min(max(factor, 0.5), 2)


def _pass_time_s(job: ProvingJob, plan: Plan, pulses: float, master_ratio: float) -> float:
    k_factor, normal = job.meter.k_factor, job.meter.normal_flow_rate
    seconds = _USUAL_PASS_S
    if k_factor and normal and normal.unit.measures("mass flow") == job.is_mass:
        seconds = pulses / float(k_factor.si * normal.si)
    slowest_hz, fastest_hz = _FREQUENCIES_HZ
    seconds = max(min(seconds, pulses / slowest_hz), pulses * master_ratio / fastest_hz)
    return min(max(seconds, 8 * plan.debounce_s), 0.7 * plan.pass_timeout_s)


def _prover(job: ProvingJob, plan: Plan, pulses: float, scatter: float) -> Prover:
    """Its times lie inside the plan's, as those of a prover that the job was written for."""
    clear_s = 4 * plan.debounce_s  # for a detector to be free to hit again
    run_up_s = max(plan.blank_s + clear_s, min(0.3, plan.launch_timeout_s / 4))
    assert job.prover.type != "scale"
    return Prover(
        type=job.prover.type,
        pulses=pulses,
        scatter=scatter,
        launch=job.prover.launch,
        run_up_s=run_up_s,
        return_s=max(1e-6, min(plan.settle_s / 2, plan.launch_timeout_s / 4, 2 * clear_s + 0.2)),
        valve_time_s=min(run_up_s, plan.valve_travel_s) / 4,
    )


def _workable_run(job: ProvingJob, chain: Chain) -> Run:
    """A run at conditions that lie in the transmitters' ranges and in the liquid's table."""
    faults = []
    for values in _candidates(job, chain):
        run = trial_run(job, values)
        try:
            chain.check(run)
        except InputError as error:
            faults.append(error)
        else:
            return run
    raise InputError(f"conditions: the transmitters' ranges do not suit the liquid ({faults[0]})")


def _candidates(job: ProvingJob, chain: Chain) -> Iterator[Values]:
    sources = sources_of(job)
    usual = {
        "temperature": job.meter.normal_temperature or Quantity.of(70, "degF"),
        "pressure": job.meter.normal_pressure or Quantity.of(100, "psig"),
        "density": Quantity.of(chain.liquid.base_density if chain.liquid else 850, "kg/m3"),
    }
    for name, source in sources.items():
        if source.value and name != "shaft_temperature":
            usual[MEASURE_OF[name]] = source.value
    for temperature in (None, *_FURTHER_SHARES):
        for other in (None, *_FURTHER_SHARES):
            yield {
                name: _value(
                    job,
                    source,
                    usual[MEASURE_OF[name]],
                    temperature if MEASURE_OF[name] == "temperature" else other,
                )
                for name, source in sources.items()
            }


def _value(job: ProvingJob, source: Source, usual: Quantity, share: Fraction | None) -> Quantity:
    """At `share` of a transmitter's range; without one, as near to `usual` as it allows."""
    if source.range is None:
        return source.value or usual
    low, high = source.range
    span = high.to(low.unit) - low.value
    if share is None:
        if not low.unit.measures("pressure"):
            wanted = usual.to(low.unit)
        elif low.unit.datum == "absolute":
            wanted = usual.absolute(low.unit, job.atmosphere)
        else:
            wanted = usual.gauge(low.unit, job.atmosphere)
        share = min(max((wanted - low.value) / span, _INSIDE[0]), _INSIDE[1])
    return Quantity(low.value + share * span, low.unit)
