"""What an experienced hand would notice in a proving. None of it changes the verdict."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from statistics import median

from provebox.inputs.dates import due_date
from provebox.kinds.prove.evaluation.progress import Progress
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.evaluation.scatter import outliers
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import SAME_FLOW, USUAL_SHIFT
from provebox.kinds.prove.job.vessel import FILLED_TYPES
from provebox.kinds.prove.result import Proving, RunResult
from provebox.liquids.tables import unchecked
from provebox.quantities import STANDARD_ATMOSPHERE, Quantity
from provebox.results import Finding
from provebox.rounding import exact, fixed, within

LEAST_WHOLE_PULSES = 10_000

_LEAST_CORIOLIS_PASS_S = Fraction("0.5")
_LEAST_OUTLIER_GAP = Fraction("0.0002")
_NEAR_NORMAL_F = 10
_USUAL_MASS_SHIFT = Fraction("0.005")
_BLM_MASTER_FACTORS = (Fraction("0.99"), Fraction("1.01"))
_THERMOMETER_F = Fraction("0.5")


def cautions(
    job: ProvingJob, runs: Sequence[Run], progress: Progress, result: Proving, day: date
) -> Iterator[Finding]:
    counted = [result.runs[index] for index in progress.judged]
    yield from _odd_runs(progress, result, counted)
    yield from flows_apart({run.label: float(run.bare_flow) for run in runs if run.bare_flow}, "")
    yield from _short_runs(job, [runs[index] for index in progress.judged], counted)
    yield from _conditions(job, result, counted)
    yield from _unlike_normal(job, result)
    yield from _shift(job, result)
    yield from _regulation(job)
    yield from _overdue(job, result, day)
    yield from _weighing(job, progress)
    yield from _later_runs(job, progress, result)
    if result.meter_factor and len(progress.selected) == 1:
        yield Finding("one-run", "The factor rests on one run, so its repeatability is not shown.")
    if aside := [run.label for run in runs if run.set_aside and not run.void]:
        yield Finding("runs-set-aside", f"Set aside by hand: {named_runs(aside)}.")
    if (
        job.is_mass
        and not (job.master_counts_mass or job.prover.type == "scale")
        and any("prover_density" not in runs[index].conditions for index in progress.judged)
    ):
        message = "No prover density was read, so the mass rests on the liquid's table."
        yield Finding("density-inferred", message)


def _later_runs(job: ProvingJob, progress: Progress, result: Proving) -> Iterator[Finding]:
    """Enough runs for a second proving, at what may be another flow rate or after an adjustment."""
    used = progress.selection.runs if progress.selection.met else ()
    later = {index: value for index, value in progress.judged.items() if used and index > used[-1]}
    if len(later) < job.rule.runs:
        return
    usual = median(progress.selected)
    apart = max((value / usual - 1 for value in later.values()), key=abs)
    if not within(apart, job.rule.limit):
        yield Finding(
            "later-runs",
            f"The rule was met before {named_runs([result.runs[index].run for index in later])}, "
            f"which were not used and differ by up to {fixed(100 * abs(apart), 3)} %. "
            "If they are at another flow rate, the table must say so.",
        )


def _weighing(job: ProvingJob, progress: Progress) -> Iterator[Finding]:
    liquid, prover = progress.chain.liquid, job.prover
    if prover.type != "scale" or prover.closed_vessel or liquid is None:
        return
    if (liquid.vapour_psia(liquid.base_f) or 0) > STANDARD_ATMOSPHERE.to("psi"):
        yield Finding(
            "open-vessel",
            "This liquid boils in the open air, but it was corrected as if it were weighed in an "
            "open vessel. If the vessel was closed, the factor is about 0.2 % too high.",
        )


def named_runs(labels: Sequence[str]) -> str:
    shown = ", ".join(labels[:8]) + (" and more" if len(labels) > 8 else "")
    return f"run{'s' * (len(labels) > 1)} {shown}"


def _odd_runs(progress: Progress, result: Proving, runs: Sequence[RunResult]) -> Iterator[Finding]:
    for position in outliers(list(progress.judged.values()), _LEAST_OUTLIER_GAP):
        run = runs[position]
        fate = "is among the runs used" if run.used else "was not used"
        yield Finding("outlier", f"Run {run.run} is an outlier by Dixon's test (95 %), and {fate}.")
    yield from flows_apart(
        {run.run: run.flow_rate for run in runs if run.flow_rate}, result.flow_unit
    )


def flows_apart(flows: Mapping[str, float], unit: str) -> Iterator[Finding]:
    if not flows:
        return
    usual, low, high = median(flows.values()), min(flows.values()), max(flows.values())
    if odd := [run for run, flow in flows.items() if not within(flow / usual - 1, SAME_FLOW)]:
        said = (
            f"The flow of {named_runs(odd)} is more than 10 % from the median, {usual:.5g} {unit}"
        )
    elif not within(high / low - 1, SAME_FLOW):
        said = f"The runs' flows differ by more than 10 %, from {low:.5g} to {high:.5g} {unit}"
    else:
        return
    yield Finding("flow-rate", f"{said.strip()}; a meter's factor depends on its flow.")


def _short_runs(
    job: ProvingJob, runs: Sequence[Run], shown: Sequence[RunResult]
) -> Iterator[Finding]:
    def coarse(run: Run) -> bool:
        counts = [count for count in (run.pulses, run.prover_pulses) if count is not None]
        return run.whole_pulses and min(counts) < LEAST_WHOLE_PULSES

    if few := [run.label for run in runs if coarse(run)]:
        yield Finding(
            "too-few-pulses",
            f"Fewer than {LEAST_WHOLE_PULSES:,} whole pulses in {named_runs(few)}: "
            "so few need interpolation (API MPMS 4.6).",
        )
    if times := [run.pass_time_s for run in shown if run.pass_time_s]:
        yield from short_pass(job, min(times))


def short_pass(job: ProvingJob, seconds: float) -> Iterator[Finding]:
    coriolis = job.meter.type == "coriolis" or (job.is_mass and job.meter.type is None)
    if coriolis and exact(seconds) < _LEAST_CORIOLIS_PASS_S:
        yield Finding(
            "short-pass",
            f"A pass of {seconds:.3g} s is under the 0.5 s that a Coriolis meter needs, as its "
            "pulses lag the flow; lower the flow rate or use a larger prover.",
        )


def _conditions(job: ProvingJob, result: Proving, runs: Sequence[RunResult]) -> Iterator[Finding]:
    limit = job.steadiness.temperature_difference
    apart = [
        run.run
        for run in runs
        if run.meter_temperature is not None
        and run.prover_temperature is not None
        and not within(
            exact(run.meter_temperature) - exact(run.prover_temperature),
            limit.difference(result.temperature_unit),
        )
    ]
    if apart:
        message = f"Meter and prover differ by more than {limit} in {named_runs(apart)}."
        yield Finding("temperature-difference", message)
    if job.prover.type == "small-volume" and not job.prover.shaft_expansion:
        message = "With no shaft_expansion, the detectors are taken to sit on the flow tube."
        yield Finding("no-shaft-correction", message)
    if job.fluid and job.fluid.hydrometer:
        yield unchecked("The correction for a hydrometer's glass")
    pair = job.verification.temperature
    if pair and not within(pair[0].to("degF") - pair[1].to("degF"), _THERMOMETER_F):
        message = "The temperature transducer is more than 0.5 degF from the test thermometer."
        yield Finding("temperature-verification", message)


def _unlike_normal(job: ProvingJob, result: Proving) -> Iterator[Finding]:
    """43 CFR 3174.11(c)(1), which is good practice under any rule."""
    meter, mean, far = job.meter, result.average, []
    if mean is None:
        return
    normal_flow = meter.normal_flow_rate
    if normal_flow and mean.flow_rate:
        flow = Quantity.of(mean.flow_rate, result.flow_unit)
        comparable = flow.unit.dimension == normal_flow.unit.dimension
        if comparable and not within(flow.si / normal_flow.si - 1, SAME_FLOW):
            far.append("flow rate (10 %)")
    if meter.normal_temperature and mean.meter_temperature is not None:
        proved_f = Quantity.of(mean.meter_temperature, result.temperature_unit).to("degF")
        if not within(proved_f - meter.normal_temperature.to("degF"), _NEAR_NORMAL_F):
            far.append("temperature (10 degF)")
    if meter.normal_pressure and mean.meter_pressure is not None and job.acceptance.rule == "blm":
        proved = Quantity.of(mean.meter_pressure, result.pressure_unit)
        normal_psia = meter.normal_pressure.absolute("psi", job.atmosphere)
        if not within(proved.absolute("psi", job.atmosphere) - normal_psia, normal_psia / 10):
            far.append("absolute pressure (10 %)")
    if far:
        yield Finding("not-normal-operation", f"Too far from normal operation: {', '.join(far)}.")


def _shift(job: ProvingJob, result: Proving) -> Iterator[Finding]:
    usual = _USUAL_MASS_SHIFT if job.is_mass else USUAL_SHIFT
    if result.shift is not None and job.rule.max_shift is None and not within(result.shift, usual):
        yield Finding(
            "large-shift",
            f"The factor has moved by {fixed(result.shift, 4, signed=True)}; "
            f"{float(usual):g} is the usual allowance.",
        )


def _regulation(job: ProvingJob) -> Iterator[Finding]:
    if job.acceptance.rule != "blm":
        return
    master, (low, high) = job.prover.meter_factor, _BLM_MASTER_FACTORS
    if job.prover.type in FILLED_TYPES:
        message = f"43 CFR 3174.11(b) does not list {job.prover.type} provers."
        yield Finding("prover-not-allowed", message)
    if master and not low <= master <= high:
        message = "43 CFR 3174.11(b) asks for a master meter's factor within 0.9900 to 1.0100."
        yield Finding("prover-not-allowed", message)


def _overdue(job: ProvingJob, result: Proving, day: date) -> Iterator[Finding]:
    interval, prover = job.interval, job.prover
    if (
        interval
        and result.previous_date
        and day > (due := due_date(result.previous_date, interval))
    ):
        yield Finding(
            "proving-overdue",
            f"This proving was due by {due}, {interval} after that of {result.previous_date}.",
        )
    if (dated := prover.certificate_date) and day > (due := due_date(dated, prover.valid_for)):
        yield Finding("certificate-overdue", f"The prover's certificate ran out on {due}.")
