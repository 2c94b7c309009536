"""A proving as a document: short on a terminal, two pages as a report, then its appendix."""

from collections.abc import Callable, Sequence

from provebox.document import (
    Block,
    Cell,
    Document,
    Fields,
    Note,
    Plot,
    Series,
    digits,
    figure,
    uncertainty_text,
)
from provebox.evidence import Earlier, Evidence
from provebox.kinds.prove.document import particulars, passes
from provebox.kinds.prove.document.curve import at_main_rate, curve_blocks, curve_headline
from provebox.kinds.prove.document.runs import (
    DECISION_RULE,
    brief_budget,
    runs_plot,
    runs_table,
    set_aside_note,
)
from provebox.kinds.prove.document.trace import AMOUNTS, CORRECTIONS, trace_blocks, worked
from provebox.kinds.prove.evaluation.delivery import error_text
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.result import Proving, RunResult
from provebox.previous import earlier_results
from provebox.quantities import parse_unit
from provebox.rounding import fixed, significant

Column = tuple[str, Callable[[RunResult], Cell]]

_MOST_EARLIER = 24


def present(job: ProvingJob, result: Proving, evidence: Evidence) -> Document:
    job, day = job.with_registers(parse_unit(result.volume_unit)), evidence.day(job)
    earlier = earlier_results(evidence.history, day)
    budget, whole_budget = brief_budget(result.uncertainty) if result.uncertainty else ([], [])
    blocks: list[Block] = [
        *_rounding_note(job, result),
        *curve_blocks(job, result),
        *_run_tables(job, result),
        *([] if result.curve else _runs_plot(result)),
        *_history_plot(result, earlier, day.isoformat()),
        *passes.main_plots(result, evidence),
        *_further_results(job, result),
        particulars.meter_fields(job),
        particulars.prover_fields(job),
        particulars.liquid_fields(job, result),
        particulars.criteria_fields(job, result, earlier),
        *particulars.verification_fields(job),
        *budget,
        DECISION_RULE,
        *whole_budget,
        *_shared_note(result),
        *passes.sheet_readings(evidence),
        *trace_blocks(job, result),
        *passes.appendix(job, result),
    ]
    return Document("Meter proving report", tuple(_headline(job, result)), tuple(blocks))


def _headline(job: ProvingJob, result: Proving) -> list[tuple[str, Cell]]:
    items, at = curve_headline(job, result), at_main_rate(result)
    items.append((f"Meter factor{at}", figure(result.meter_factor, 4) or "none"))
    if result.uncertainty:
        label = "Unrounded, with" if _rounds_otherwise(result) else "With"
        items.append((f"{label} its uncertainty{at}", uncertainty_text(result.uncertainty)))
    if result.error:
        limit = f" (limit {job.acceptance.max_error})" if job.acceptance.max_error else ""
        items.append((f"Meter error{at}", error_text(result.error) + limit))
    if result.composite_factor:
        items.append((f"Composite factor{at}", figure(result.composite_factor, 4)))
    if result.repeatability_pct is not None and (limit_pct := result.repeatability_limit_pct):
        allowed = f" (limit {limit_pct:g} %)"
        items.append((f"Repeatability{at}", f"{fixed(result.repeatability_pct, 3)} %{allowed}"))
    if job.rule.test == "formula" and result.random_uncertainty_pct is not None:
        allowed = f"(limit {float(100 * job.rule.limit):g} %)"
        items.append(
            ("Random uncertainty", f"{fixed(result.random_uncertainty_pct, 3)} % {allowed}")
        )
    if result.shift is not None and result.shift_pct is not None:
        shift = f"{fixed(result.shift, 4, signed=True)} ({fixed(result.shift_pct, 3)} %)"
        items.append((f"Shift{at}", f"{shift} from {figure(result.previous_factor, 4)}"))
    return items


def _rounds_otherwise(result: Proving) -> bool:
    factor, whole = result.meter_factor, result.uncertainty
    return bool(factor and whole and fixed(whole.value, 4) != fixed(factor, 4))


def _rounding_note(job: ProvingJob, result: Proving) -> list[Note]:
    if not (result.meter_factor and result.uncertainty and _rounds_otherwise(result)):
        return []
    how = "rounded at each step, as a proving report is" * (job.rounding == "stepwise")
    text = (
        f"The meter factor to apply is {fixed(result.meter_factor, 4)}. It is "
        f"{how or 'rounded once, at the end'}. The same readings with no rounding give "
        f"{fixed(result.uncertainty.value, 5)}, and the uncertainty is worked on that."
    )
    return [Note("", (text,))]


def _further_results(job: ProvingJob, result: Proving) -> list[Fields]:
    items: list[tuple[str, Cell]] = []
    if result.proved_k_factor and job.meter.k_factor:
        k_factor = f"{significant(result.proved_k_factor, 5)} {job.meter.k_factor.unit}"
        items.append(("Proved K-factor", k_factor))
    if result.meter_accuracy:
        items.append(("Meter accuracy", figure(result.meter_accuracy, 4)))
    if result.repeatability_pct is not None and result.random_uncertainty_pct is not None:
        scatter = ("Random uncertainty", result.random_uncertainty_pct)
        label, share = (
            ("Repeatability", result.repeatability_pct) if job.rule.test == "formula" else scatter
        )
        items.append((label, f"{fixed(share, 3)} %"))
    if result.flow_rate:
        items.append(("Flow rate", f"{significant(result.flow_rate, 4)} {result.flow_unit}"))
    return [Fields(f"Further results{at_main_rate(result)}", tuple(items))] if items else []


def factor_decimals(job: ProvingJob) -> int:
    return 5 if job.rounding == "stepwise" else 6


def condition_columns(job: ProvingJob, degrees: str, pressure: str) -> list[Column]:
    temperature_decimals, pressure_decimals = _condition_decimals(job)
    return [
        (f"Tp [{degrees}]", _plain("prover_temperature", temperature_decimals)),
        (f"Pp [{pressure}]", _plain("prover_pressure", pressure_decimals)),
        (f"Tm [{degrees}]", _plain("meter_temperature", temperature_decimals)),
        (f"Pm [{pressure}]", _plain("meter_pressure", pressure_decimals)),
    ]


def _condition_decimals(job: ProvingJob) -> tuple[int, int]:
    return (2, 0) if job.is_metric else (1, 1)


def _plain(name: str, decimals: int) -> Callable[[RunResult], Cell]:
    return lambda run: figure(getattr(run, name), decimals)


def _run_tables(job: ProvingJob, result: Proving) -> list[Block]:
    if not result.runs:
        return []
    has_mean = result.average and not result.curve and sum(run.used for run in result.runs) > 1
    runs = [*result.runs, *([result.average] if result.average and has_mean else [])]
    degrees, pressure, unit = result.temperature_unit, result.pressure_unit, result.volume_unit
    temperature_decimals = _condition_decimals(job)[0]

    def step(name: str) -> Callable[[RunResult], Cell]:
        return lambda run: worked(job, run, name)

    def factor(run: RunResult) -> Cell:
        decimals = factor_decimals(job)
        return figure(result.mean_factor if run is result.average else run.meter_factor, decimals)

    readings: list[Column] = [
        ("pulses", _plain("pulses", 3)),
        (f"meter [{unit}]", lambda run: None if run.pulses else digits(run.ivm, 6)),
        ("scale", lambda run: run.weight),
        *condition_columns(job, degrees, pressure),
        ("factor", factor),
        ("used", lambda run: "" if run is result.average else "yes" if run.used else "no"),
    ]
    has_volume = job.prover.type == "tank" and not job.is_mass
    further: list[Column] = [
        (f"flow [{result.flow_unit}]", lambda run: digits(run.flow_rate, 4)),
        (f"Td [{degrees}]", _plain("shaft_temperature", temperature_decimals)),
        ("density [kg/m3]", _plain("prover_density_kg_m3", 2)),
        ("master pulses", _plain("prover_pulses", 3)),
        (f"tank [{unit}]", lambda run: digits(run.prover_volume, 6) if has_volume else None),
    ]
    idle: tuple[str, ...] = (
        ("ctlp", "cplp", "ctlm", "cplm", "ccfm", "ivm") if job.is_mass else ("ivm",)
    )
    idle += ("ctsp", "cpsp", "ctlp", "cplp", "ccfp") if job.prover.type == "scale" else ()
    corrections: list[Column] = [
        (f"{label} [{unit}]" if name in AMOUNTS else label, step(name))
        for name, label in CORRECTIONS.items()
        if name not in idle
    ]
    return [
        runs_table("Runs", readings, runs),
        *set_aside_note(runs),
        *passes.remarks(job, result),
        runs_table("Corrections", [*further, *corrections], runs, "report"),
    ]


def _runs_plot(result: Proving) -> list[Plot]:
    points = [(run.meter_factor, run.used) for run in result.runs]
    return runs_plot(points, result.repeatability_limit_pct, "meter factor")


def _history_plot(result: Proving, earlier: Sequence[Earlier], today: str) -> list[Plot]:
    past = [(item.day.isoformat(), item.summary.value or 0.0) for item in earlier[-_MOST_EARLIER:]]
    if not past and result.previous_factor and result.previous_date:
        past = [(result.previous_date.isoformat(), result.previous_factor)]
    if not past:
        return []
    series = [Series("earlier", tuple(x for x, _ in past), tuple(y for _, y in past), "hollow")]
    if result.meter_factor and result.uncertainty:
        errors = (result.uncertainty.expanded,)
        series.append(Series("this proving", (today,), (result.meter_factor,), "points", errors))
    return [Plot("Factor history", "date", "meter factor", tuple(series))]


def _shared_note(result: Proving) -> list[Note]:
    paragraphs = tuple(
        f"One instrument reads {' and '.join(names)}. It is one input, listed as {names[0]}."
        for names in result.shared_instruments
    )
    return [Note("Shared instruments", paragraphs, "appendix")] if paragraphs else []
