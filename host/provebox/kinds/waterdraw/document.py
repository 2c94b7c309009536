"""A water draw as a document."""

from provebox.document import (
    MISSING,
    Block,
    Cell,
    Document,
    Fields,
    Note,
    Plot,
    Rows,
    digits,
    figure,
    uncertainty_text,
)
from provebox.evidence import Evidence
from provebox.kinds.prove.document.particulars import joined, text, vessel_items
from provebox.kinds.prove.document.runs import (
    DECISION_RULE,
    brief_budget,
    runs_plot,
    runs_table,
    set_aside_note,
    sheet_remarks,
)
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.rounding import fixed, with_uncertainty

VOLUME_DIGITS = 7

_FORMULAS = {
    "volumetric": "Drawn is the measure's volume plus its scale reading. "
    "A fill's volume is drawn × CTDW × CTStm / (CTSp × CPSp × CPLp).",
    "gravimetric": "Drawn is the weight over the water's density at the prover's temperature. "
    "A fill's volume is drawn × CBW / (CTSp × CPSp × CPLp).",
}
_SYMBOLS = (
    "CTDW corrects the water from the measure's temperature to the prover's, CTStm the measure's "
    "steel, and CBW a weighing for the air's buoyancy. CTSp and CPSp correct the prover's steel "
    "for temperature and pressure, and CPLp the water in it for pressure."
)
_FACTORS = ("CTDW", "CTStm", "CBW", "CTSp", "CPSp", "CPLp")


def present(job: WaterDrawJob, result: WaterDraw, _evidence: Evidence) -> Document:
    unit, prover = result.volume_unit, job.prover
    budget, whole = brief_budget(result.uncertainty, unit) if result.uncertainty else ([], [])
    takeover = [result.for_proving.strip()] if result.for_proving else []
    method = (
        f"{_FORMULAS[result.method]} A run is the sum of its fills, and the base volume is the "
        "mean of the runs used. The method follows vendors' manuals; it has not been compared "
        "with the text of API MPMS 12.2.4 or 4.9."
    )
    blocks: list[Block] = [
        runs_rows(result),
        *set_aside_note(result.runs),
        *sheet_remarks(result.read_by, result.notes),
        *_plot(job, result),
        Fields("Prover", (*vessel_items(prover), ("Method", result.method)), "report"),
        *_sequence(job, result),
        _standards(job, result),
        *budget,
        DECISION_RULE,
        *whole,
        *_fills(result),
        Note("Method", (method, *_worked_line(result), _SYMBOLS), "appendix"),
        *(Note("For a proving job", tuple(keys.splitlines()), "appendix") for keys in takeover),
    ]
    return Document("Water draw report", tuple(_headline(job, result)), tuple(blocks))


def _headline(job: WaterDrawJob, result: WaterDraw) -> list[tuple[str, Cell]]:
    unit, rule = result.volume_unit, job.acceptance
    stated = result.uncertainty
    volume = with_uncertainty(stated.value, stated.expanded)[0] if stated else None
    name = f"{(job.prover.side or 'base').capitalize()} volume at {job.base_temperature}"
    items: list[tuple[str, Cell]] = [(name, f"{volume} {unit}" if volume else "none")]
    if result.uncertainty:
        items.append(("With its uncertainty", uncertainty_text(result.uncertainty, unit)))
    if result.true_volume:
        items.append(
            ("The model's true volume", f"{digits(result.true_volume, VOLUME_DIGITS)} {unit}")
        )
    for label, share in (
        ("Repeatability", result.repeatability_pct),
        ("Forward", result.forward_repeatability_pct),
        ("Reverse", result.reverse_repeatability_pct),
    ):
        if share is not None:
            items.append((label, f"{fixed(share, 4)} % (limit {rule.repeatability})"))
    if result.flow_change_pct is not None:
        change = f"{fixed(result.flow_change_pct, 0)} % (at least {rule.flow_change})"
        items.append(("Change of flow rate", change))
    if result.shift is not None and result.previous_volume:
        share = 100 * result.shift / result.previous_volume
        before = f"{digits(result.previous_volume, VOLUME_DIGITS)} {unit}"
        shift = f"{fixed(share, 4, signed=True)} % from {before}"
        items.append(("Shift", joined(shift, result.previous_date)))
    return items


def _sequence(job: WaterDrawJob, result: WaterDraw) -> list[Fields]:
    if result.valve is None:
        return []
    test, items = result.leak_test, [("Valve", result.valve)]
    if test:
        fell = f"{test.start} to {test.end} in {test.seconds / 60:g} min"
        items.append(("Leak test", f"{fell} (a fall of {job.live.leak_drop} is allowed)"))
    if delays_ns := [ns for run in result.runs for ns in run.output_delays_ns or ()]:
        span = " to ".join(dict.fromkeys(fixed(end(delays_ns), 0) for end in (min, max)))
        items.append(("Detector to output", f"{span} ns, as stamped"))
    if any(run.pass_times_s for run in result.runs):
        stated = f"{job.live.valve_delay}, with a difference of {job.live.valve_difference}"
        items.append(("Valve's own delay", f"{stated}; stated, and not measured by the box"))
    return [Fields("Sequence", tuple(items), "report")]


def _standards(job: WaterDrawJob, result: WaterDraw) -> Block:
    if weighing := job.weighing:
        is_read = any("air_pressure" in fill.readings for run in result.runs for fill in run.fills)
        by_height = weighing.elevation and not is_read
        air = f"an elevation of {weighing.elevation}" if by_height else "the barometer"
        items = (
            ("Weights' certificate", weighing.certificate),
            ("Reference weights", text(weighing.reference_weight_density)),
            ("Field weights", text(weighing.field_weight_density)),
            ("Air density", text(weighing.air_density) or f"from {air}"),
        )
        return Fields("Weighing", items, "report")
    rows = tuple(
        (
            item.name,
            f"{item.volume} at {item.base_temperature or job.base_temperature}",
            text(item.cubic_expansion),
            item.certificate or MISSING,
        )
        for item in job.measure
    )
    headings = ("measure", "volume", "cubical expansion", "certificate")
    return Rows("Test measures", headings, rows, placement="report")


def runs_rows(result: WaterDraw) -> Rows:
    unit = result.volume_unit
    return runs_table(
        "Runs",
        [
            ("fills", lambda run: figure(len(run.fills), 0)),
            (
                f"flow [{result.flow_unit}]" if result.flow_unit else "flow",
                lambda run: digits(run.flow_rate, 3),
            ),
            (
                "time [s]",
                lambda run: figure(sum(run.pass_times_s), 1) if run.pass_times_s else None,
            ),
            (f"forward [{unit}]", lambda run: digits(run.forward, VOLUME_DIGITS)),
            (f"reverse [{unit}]", lambda run: digits(run.reverse, VOLUME_DIGITS)),
            (f"above its zero [{unit}]", lambda run: digits(run.prover_scale_reading, 4)),
            (f"volume [{unit}]", lambda run: digits(run.volume, VOLUME_DIGITS)),
            ("used", lambda run: "yes" if run.used else "no"),
        ],
        result.runs,
    )


def _plot(job: WaterDrawJob, result: WaterDraw) -> list[Plot]:
    points = [(run.volume, run.used) for run in result.runs]
    limit_pct = float(100 * job.acceptance.repeatability.si)
    return runs_plot(points, limit_pct, f"volume [{result.volume_unit}]")


def _fills(result: WaterDraw) -> list[Rows]:
    fills = [(run.run, fill) for run in result.runs for fill in run.fills]
    if not fills:
        return []
    unit, first = result.volume_unit, fills[0][1]
    factors = [name for name in _FACTORS if getattr(first, name.lower()) is not None]
    readings = Rows(
        "Readings",
        ("run", "fill", *(name.replace("_", " ") for name in first.readings)),
        tuple(
            (run, joined(fill.direction, fill.measure) or "", *fill.readings.values())
            for run, fill in fills
        ),
        placement="appendix",
    )
    worked = Rows(
        "Corrections",
        ("run", f"drawn [{unit}]", *factors, f"volume [{unit}]"),
        tuple(
            (
                run,
                digits(fill.drawn, VOLUME_DIGITS),
                *(figure(getattr(fill, name.lower()), 7) for name in factors),
                digits(fill.volume, VOLUME_DIGITS),
            )
            for run, fill in fills
        ),
        placement="appendix",
    )
    return [readings, worked]


def _worked_line(result: WaterDraw) -> list[str]:
    run = next((run for run in result.runs if run.fills), None)
    if run is None:
        return []
    fill = run.fills[0]

    def product(*factors: float | None) -> str:
        return " × ".join(fixed(factor, 7) for factor in factors if factor is not None)

    drawn, volume = (digits(amount, VOLUME_DIGITS) for amount in (fill.drawn, fill.volume))
    return [
        f"The first fill of run {run.run}: {drawn} × {product(fill.ctdw, fill.ctstm, fill.cbw)} / "
        f"({product(fill.ctsp, fill.cpsp, fill.cplp)}) = {volume} {result.volume_unit}."
    ]
