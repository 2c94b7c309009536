"""A proving as a document: short on a terminal, two pages as a report, then its appendix."""

from collections.abc import Callable, Sequence
from statistics import mean

from provebox.document import (
    Block,
    Cell,
    Document,
    Note,
    Placement,
    Plot,
    Rows,
    Series,
    digits,
    figure,
    uncertainty_text,
)
from provebox.evidence import Earlier, Evidence
from provebox.proving.evaluation import earlier_factors
from provebox.proving.job.proving_job import ProvingJob
from provebox.proving.presenting import particulars
from provebox.proving.presenting.budgets import brief_budget
from provebox.proving.presenting.trace import AMOUNTS, CORRECTIONS, trace_blocks, worked
from provebox.proving.result import Proving, RunResult
from provebox.rounding import fixed, significant

Column = tuple[str, Callable[[RunResult], Cell]]

_MOST_EARLIER = 24


def present(job: ProvingJob, result: Proving, evidence: Evidence) -> Document:
    day = evidence.day(job)
    earlier = earlier_factors(evidence.history, day)
    budget, whole_budget = brief_budget(result.uncertainty) if result.uncertainty else ([], [])
    blocks: list[Block] = [
        particulars.meter_fields(job),
        particulars.prover_fields(job),
        particulars.liquid_fields(job, result),
        particulars.criteria_fields(job, result, earlier),
        *particulars.verification_fields(job),
        *_run_tables(job, result),
        *_runs_plot(result),
        *_history_plot(result, earlier, day.isoformat()),
        *budget,
        *whole_budget,
        *_shared_note(result),
        *trace_blocks(job, result),
    ]
    title = f"Proving of {job.meter.tag}" if job.meter.tag else "Meter proving"
    return Document(title, tuple(_headline(job, result)), tuple(blocks))


def _headline(job: ProvingJob, result: Proving) -> list[tuple[str, Cell]]:
    items: list[tuple[str, Cell]] = [("Meter factor", figure(result.meter_factor, 4) or "none")]
    if result.uncertainty:
        items.append(("With its uncertainty", uncertainty_text(result.uncertainty)))
    if result.composite_factor:
        items.append(("Composite factor", figure(result.composite_factor, 4)))
    if result.repeatability_pct is not None:
        limit = result.repeatability_limit_pct
        allowed = "" if limit is None else f" (limit {limit:g} %)"
        items.append(("Repeatability", f"{fixed(result.repeatability_pct, 3)} %{allowed}"))
    if result.random_uncertainty_pct is not None:
        rule = job.rule
        allowed = f" (limit {float(100 * rule.limit):g} %)" if rule.test == "formula" else ""
        items.append(
            ("Random uncertainty", f"{fixed(result.random_uncertainty_pct, 3)} %{allowed}")
        )
    if result.shift is not None and result.shift_pct is not None:
        shift = f"{fixed(result.shift, 4, signed=True)} ({fixed(result.shift_pct, 3)} %)"
        items.append(("Shift", f"{shift} from {figure(result.previous_factor, 4)}"))
    if result.proved_k_factor and job.meter.k_factor:
        k_factor = f"{significant(result.proved_k_factor, 5)} {job.meter.k_factor.unit}"
        items.append(("Proved K-factor", k_factor))
    if result.meter_accuracy:
        items.append(("Meter accuracy", figure(result.meter_accuracy, 4)))
    return items


def _table(
    title: str, columns: Sequence[Column], runs: Sequence[RunResult], placement: Placement
) -> Rows:
    """Without the columns that no run has a figure for."""
    kept = [(heading, cell) for heading, cell in columns if any(cell(run) for run in runs)]
    return Rows(
        title,
        ("run", *(heading for heading, _ in kept)),
        tuple((run.run, *(cell(run) or "" for _, cell in kept)) for run in runs),
        tuple(index for index, run in enumerate(runs) if not run.used),
        placement,
    )


def _run_tables(job: ProvingJob, result: Proving) -> list[Block]:
    if not result.runs:
        return []
    runs = [*result.runs, *([result.average] if result.average else [])]
    degrees, pressure, unit = result.temperature_unit, result.pressure_unit, result.volume_unit
    temperature_decimals, pressure_decimals = (2, 0) if job.is_metric else (1, 1)

    def plain(name: str, decimals: int) -> Callable[[RunResult], Cell]:
        return lambda run: figure(getattr(run, name), decimals)

    def step(name: str) -> Callable[[RunResult], Cell]:
        return lambda run: worked(job, run, name)

    def factor(run: RunResult) -> Cell:
        decimals = 5 if job.rounding == "stepwise" else 6
        return figure(result.mean_factor if run is result.average else run.meter_factor, decimals)

    readings: list[Column] = [
        ("pulses", plain("pulses", 3)),
        (f"meter [{unit}]", lambda run: None if run.pulses else digits(run.ivm, 6)),
        (f"Tp [{degrees}]", plain("prover_temperature", temperature_decimals)),
        (f"Pp [{pressure}]", plain("prover_pressure", pressure_decimals)),
        (f"Tm [{degrees}]", plain("meter_temperature", temperature_decimals)),
        (f"Pm [{pressure}]", plain("meter_pressure", pressure_decimals)),
        ("factor", factor),
        ("used", lambda run: "" if run is result.average else "yes" if run.used else "no"),
    ]
    has_volume = job.prover.type == "tank" and not job.is_mass
    further: list[Column] = [
        (f"flow [{result.flow_unit}]", lambda run: digits(run.flow_rate, 4)),
        (f"Td [{degrees}]", plain("shaft_temperature", temperature_decimals)),
        ("density [kg/m3]", plain("prover_density_kg_m3", 2)),
        ("master pulses", plain("prover_pulses", 3)),
        (f"tank [{unit}]", lambda run: digits(run.prover_volume, 6) if has_volume else None),
    ]
    idle = ("ctlp", "cplp", "ctlm", "cplm", "ccfm", "ivm") if job.is_mass else ("ivm",)
    corrections: list[Column] = [
        (f"{label} [{unit}]" if name in AMOUNTS else label, step(name))
        for name, label in CORRECTIONS.items()
        if name not in idle
    ]
    blocks: list[Block] = [_table("Runs", readings, runs, "main")]
    if reasons := tuple(f"Run {run.run}: {run.set_aside}" for run in runs if run.set_aside):
        blocks.append(Note("Set aside", reasons))
    if len((more := _table("Further readings", further, runs, "report")).headings) > 1:
        blocks.append(more)
    return [*blocks, _table("Corrections", corrections, runs, "report")]


def _runs_plot(result: Proving) -> list[Plot]:
    """The rule limits only the range, so its band is centred between the extreme runs."""
    points = [(n, run) for n, run in enumerate(result.runs, start=1) if run.meter_factor]
    if len(points) < 2:
        return []

    def series(label: str, *, used: bool) -> Series:
        chosen = [(float(n), run.meter_factor or 0.0) for n, run in points if run.used == used]
        x, y = tuple(n for n, _ in chosen), tuple(value for _, value in chosen)
        return Series(label, x, y, "points" if used else "hollow")

    drawn = [series("used", used=True), series("not used", used=False)]
    factors = drawn[0].y or drawn[1].y
    ends = (points[0][0] - 0.5, points[-1][0] + 0.5)
    if drawn[0].y:
        drawn.append(Series("mean", ends, (mean(factors),) * 2))
    if limit := result.repeatability_limit_pct:
        middle, half = (max(factors) + min(factors)) / 2, min(factors) * limit / 200
        drawn.append(Series(f"band of {limit:g} %", ends, (middle + half,) * 2, "limit"))
        drawn.append(Series("", ends, (middle - half,) * 2, "limit"))
    shown = tuple(item for item in drawn if item.y)
    return [Plot("Runs against their limits", "run", "meter factor", shown)]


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
