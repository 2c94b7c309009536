"""What a job must hold to be proved live. It is checked before anything moves."""

from collections.abc import Mapping
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.prove.evaluation.factor import check_plausible
from provebox.kinds.prove.evaluation.progress import assess
from provebox.kinds.prove.evaluation.runs import Condition, Run
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName, Source
from provebox.kinds.prove.job.main import ProvingJob
from provebox.quantities import Quantity, parse_quantity

_TRIAL_PULSES = Fraction(10_000)


def sources_of(job: ProvingJob) -> dict[ConditionName, Source]:
    """Where each condition that enters the factor comes from."""
    needed = job.needed_conditions(density_read=job.conditions.source("prover_density") is not None)
    found = {name: source for name in needed if (source := job.conditions.source(name))}
    if missing := [name for name in needed if name not in found]:
        raise InputError(
            f"conditions: a live proving needs {', '.join(missing)}; under [conditions] type "
            'each in, or name its loop as { input = "loop1", range = [LOW, HIGH] }. '
            "Or give a table of runs with --runs"
        )
    return found


def typed_values(job: ProvingJob, changed: Mapping[str, str]) -> dict[ConditionName, Quantity]:
    """Each condition that is typed in. `changed` is by instrument, so `same_as` follows it."""
    values = {}
    for name, source in sources_of(job).items():
        if source.value is not None:
            text = changed.get(job.conditions.instrument_of(name))
            with located(f"conditions.{name}"):
                values[name] = parse_quantity(text, MEASURE_OF[name]) if text else source.value
    return values


def typed_instruments(job: ProvingJob, changed: Mapping[str, str]) -> dict[ConditionName, Quantity]:
    """The readings that a person types, of which one may serve two conditions."""
    return {job.conditions.instrument_of(n): v for n, v in typed_values(job, changed).items()}


def trial_run(job: ProvingJob, values: Mapping[ConditionName, Quantity]) -> Run:
    return Run(
        label="trial",
        place="conditions",
        pulses=_TRIAL_PULSES,
        prover_pulses=_TRIAL_PULSES if job.prover.type == "master-meter" else None,
        conditions={name: Condition(value) for name, value in values.items()},
    )


def check_live(job: ProvingJob) -> None:
    if job.meter.k_factor is None:
        raise InputError("meter.k_factor: is missing; a live proving counts pulses, so add it")
    if job.prover.type == "master-meter" and job.prover.k_factor is None:
        raise InputError("prover.k_factor: is missing; add the master meter's K-factor")
    if job.prover.type == "master-meter" and job.meter.dual_pulse:
        raise InputError("meter.dual_pulse: the master meter takes the meter_b input; remove this")
    check_rates(job)
    check_typed(job, {})


def check_rates(job: ProvingJob) -> None:
    if any(rate.unit.measures("mass flow") != job.is_mass for rate in job.acceptance.flow_rates):
        counted = "mass" if job.is_mass else "volume"
        raise InputError(f"acceptance.flow_rates: the meter counts {counted}, so give them by that")


def check_typed(job: ProvingJob, changed: Mapping[str, str]) -> None:
    sources, typed = sources_of(job), typed_values(job, changed)
    for name, value in typed.items():
        with located(f"conditions.{name}"):
            check_plausible(value, job.atmosphere)
    assess(job, [trial_run(job, typed)] if len(typed) == len(sources) else [])
