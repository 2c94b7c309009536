"""A proving among its meter's earlier ones."""

from dataclasses import replace

from provebox.evidence import Evidence, Readings, Summary
from provebox.inputs.job import parse_toml
from provebox.kinds.prove.evaluation.arithmetic import Stepwise
from provebox.kinds.prove.evaluation.run_results import number
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import Acceptance, is_plausible
from provebox.kinds.prove.result import Proving, RunResult
from provebox.maths import Number
from provebox.previous import Previous, earlier_results, last_record
from provebox.rounding import exact, fixed, within


def previous_of(job: ProvingJob, evidence: Evidence) -> Previous:
    return Previous(
        noun="factor",
        key="meter.previous_factor",
        tag_key="meter.tag",
        tag=job.meter.tag,
        typed=job.meter.previous_factor is not None,
        last=last_record(earlier_results(evidence.history, evidence.day(job)), evidence.lookup),
        lookup=evidence.lookup,
    )


def with_previous(job: ProvingJob, result: Proving, previous: Previous) -> Proving:
    meter, last = job.meter, previous.last
    if previous.typed or last is None:
        factor = number(meter.previous_factor)
        return replace(result, previous_factor=factor, previous_date=meter.previous_date)
    return replace(
        result,
        previous_factor=last.summary.value,
        previous_date=last.day,
        previous_record=last.number,
    )


def with_history_findings(job: ProvingJob, result: Proving, previous: Previous) -> Proving:
    limit = job.rule.max_shift if result.meter_factor is not None else None
    reasons, warnings = previous.findings(f"The shift limit, {float(limit):g}," if limit else None)
    if previous.typed and previous.last and (recorded := previous.last.summary.value):
        detail = f"has {fixed(recorded, 4)}"
        if result.meter_factor is not None:
            shift = exact(result.meter_factor) - exact(recorded)
            detail += f", from which the shift is {fixed(shift, 4, signed=True)}"
            detail += ", beyond the limit" if limit and not within(shift, limit) else ""
        differs = job.meter.previous_factor != exact(recorded)
        warnings += (*previous.outdated(job.meter.previous_date, differs=differs, detail=detail),)
    return replace(
        result, reasons=(*result.reasons, *reasons), warnings=(*result.warnings, *warnings)
    )


def readings_of(result: Proving) -> Readings:
    runs = result.runs
    return Readings(
        [float(reading) for run in runs for reading in _meter_readings(run)],
        [run.prover_pulses or run.prover_volume for run in runs],
        [
            value
            for run in runs
            for value in (
                run.prover_temperature,
                run.prover_pressure,
                run.meter_temperature,
                run.meter_pressure,
            )
        ],
    )


def _meter_readings(run: RunResult) -> list[Number]:
    """Rounded as a report would, so that a change of the job's `rounding` changes none."""
    rounded = Stepwise(metric=False)
    if run.pulses is not None:
        return [rounded.given("pulses", exact(count)) for count in run.passes or (run.pulses,)]
    return [] if run.ivm is None else [rounded.amount(exact(run.ivm))]


def can_be_true(evidence: Evidence, summary: Summary) -> bool:
    """Release 0.1.0 passed any factor that repeated, even one from a K-factor's wrong unit."""
    if summary.value is None or is_plausible(exact(summary.value)):
        return True
    # This key alone, since the rest of an old job may be refused today.
    allowed = parse_toml(evidence.job_text, evidence.job_name).get("acceptance", {})
    acceptance = Acceptance.model_validate({"factor_range": allowed.get("factor_range")})
    return is_plausible(exact(summary.value), acceptance.factor_range)
