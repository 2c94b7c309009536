"""What a live proving adds to its report."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from provebox.document import Block, Cell, Fields, Note, Plot, Rows, digits, figure
from provebox.evidence import Evidence
from provebox.kinds.prove.document.runs import sheet_remarks
from provebox.kinds.prove.job.conditions import MEASURE_OF
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.entries import read_log
from provebox.kinds.prove.live.plots import bounce_plot, flow_plot, period_plot
from provebox.kinds.prove.live.requirements import sources_of, typed_values
from provebox.kinds.prove.live.sheet import as_taken, is_a_sheet
from provebox.kinds.prove.result import PassResult, Proving
from provebox.pulses.timed_pass import TimedPass

Column = tuple[str, Callable[[PassResult], Cell]]

_LEGEND = (
    "Pulses is Nm × T2 / T1. Flow range is the highest flow within the pass less the lowest, "
    "beyond what the pulse spacing explains. Period spread is the standard deviation of the pulse "
    "periods. A pattern repeats after so many pulses, as a rotor's blades do. Quadruple is the "
    "count by quadruple timing against that by double chronometry."
)


def main_plots(result: Proving, evidence: Evidence) -> list[Plot]:
    """The pulse periods of the last pass that has any."""
    last = _last_counted(result)
    if last is None:
        return []
    entry = next(e for e in read_log(evidence.entries).passes if e["index"] + 1 == last.number)
    return period_plot(last.number, TimedPass.from_report(entry["timing"]))


def remarks(job: ProvingJob, result: Proving) -> list[Note]:
    """Which figures the box did not measure, and the technician's notes."""
    if result.passes is None:
        return sheet_remarks(result.read_by, result.notes)
    typed = ", ".join(name.replace("_", " ") for name in typed_values(job, {}))
    said = [f"Typed in, and not measured by the box: {typed}."] * bool(typed)
    notes = [Note("Notes during the proving", result.notes)] if result.notes else []
    return [*(Note("", (text,)) for text in said), *notes]


def sheet_readings(evidence: Evidence) -> list[Rows]:
    """The registers, necks and weights from which a guided run's amounts come."""
    if not is_a_sheet(evidence.entries):
        return []
    rows = tuple(as_taken(evidence.entries))
    return [
        Rows("Readings as they were taken", ("run", "reading", "value"), rows, placement="appendix")
    ]


def appendix(job: ProvingJob, result: Proving) -> list[Block]:
    if not result.passes:
        return []
    last = _last_counted(result)
    plots = [
        *(flow_plot(last.number, last.diagnostics) if last else ()),
        *bounce_plot([(each.number, each.diagnostics) for each in result.passes]),
    ]
    return [
        _table("Passes", _COUNTS, result.passes),
        _table("Pulse quality", _QUALITY, result.passes),
        Note("", (_LEGEND,), "appendix"),
        *(replace(plot, placement="appendix") for plot in plots),
        *_settings(job),
    ]


def _last_counted(result: Proving) -> PassResult | None:
    return next((each for each in reversed(result.passes or ()) if each.nm), None)


def _table(title: str, columns: Sequence[Column], passes: Sequence[PassResult]) -> Rows:
    kept = [(heading, cell) for heading, cell in columns if any(map(cell, passes))]
    rows = tuple((figure(each.number, 0), *(cell(each) for _, cell in kept)) for each in passes)
    void = tuple(index for index, each in enumerate(passes) if not (each.valid and each.run))
    return Rows(title, ("pass", *(heading for heading, _ in kept)), rows, void, "appendix")


def _settings(job: ProvingJob) -> list[Fields]:
    limits, sources = job.steadiness, sources_of(job)
    read_by = []
    for name, source in sources.items():
        ends = f", {source.range[0]} to {source.range[1]}" if source.range else ""
        read_by.append((name.replace("_", " ").capitalize(), (source.input or "typed in") + ends))
    watched = dict.fromkeys(MEASURE_OF[name] for name, source in sources.items() if source.input)
    held = [(name.capitalize(), str(getattr(limits, name))) for name in ("flow", *watched)]
    return [
        *([Fields("Conditions", tuple(read_by), "appendix")] if read_by else []),
        Fields("Steadiness limits", tuple(held), "appendix"),
    ]


def _pattern(each: PassResult) -> Cell:
    pattern = each.diagnostics.pattern
    return f"{pattern.length} pulses, ±{digits(pattern.amplitude_pct)} %" if pattern else None


def _bounce(each: PassResult) -> Cell:
    return ", ".join(f"{1000 * hit.duration_s:.3f}" for hit in each.diagnostics.bounce if hit.line)


def _dual(each: PassResult) -> Cell:
    dual = each.diagnostics.dual
    if dual is None:
        return None
    phase = "" if dual.phase_deg is None else f", {dual.phase_deg:.0f}°"
    return f"{dual.count_difference:+d} pulses{phase}, {dual.order or 'no order'}"


_COUNTS: tuple[Column, ...] = (
    ("run", lambda each: each.run),
    ("direction", lambda each: each.direction),
    ("Nm", lambda each: figure(each.nm, 0)),
    ("T1 [s]", lambda each: figure(each.t1_s, 8)),
    ("T2 [s]", lambda each: figure(each.t2_s, 8)),
    ("pulses", lambda each: figure(each.pulses, 4)),
    ("master pulses", lambda each: figure(each.master_pulses, 4)),
    ("faults", lambda each: ", ".join(each.faults)),
)
_QUALITY: tuple[Column, ...] = (
    ("frequency [Hz]", lambda each: digits(each.frequency_hz, 6)),
    ("flow range [%]", lambda each: figure(each.diagnostics.flow_range_pct, 3)),
    ("period spread [%]", lambda each: figure(each.diagnostics.period_spread_pct, 3)),
    ("pattern", _pattern),
    ("quadruple [%]", lambda e: figure(e.diagnostics.quadruple_difference_pct, 5, signed=True)),
    ("bounce [ms]", _bounce),
    ("second pickoff", _dual),
)
