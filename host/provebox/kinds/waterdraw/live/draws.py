"""From a guided draw's sheet to its runs and its result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.prove.evaluation.run_results import flow_unit
from provebox.kinds.prove.live.filling import net_weight_of
from provebox.kinds.prove.live.sheet import NOT_FINISHED, Sheet
from provebox.kinds.waterdraw.evaluation.causes import hidden_leak
from provebox.kinds.waterdraw.evaluation.fills import (
    NO_AIR,
    Draw,
    Fill,
    Switching,
    check_fill,
    own_neck,
    rough_m3,
)
from provebox.kinds.waterdraw.evaluation.main import flow_change
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob
from provebox.kinds.waterdraw.live.steps import LEAK_END, LEAK_START, ONE_WAY, Layout
from provebox.kinds.waterdraw.result import DrawResult, LeakTest, WaterDraw
from provebox.quantities import Quantity
from provebox.results import Finding
from provebox.rounding import significant, within


def draws_of(job: WaterDrawJob, sheet: Sheet, *, with_unfinished: bool = False) -> list[Draw]:
    layout, draws = Layout.stored(sheet.layout), []
    for run in range(1, sheet.count + 1):
        reason = sheet.left_out(run)
        if layout.last_key(run) in sheet.done:
            with located(f"run {run}"):
                draws.append(replace(_draw(job, sheet, layout, run), set_aside=reason))
        elif reason or with_unfinished:
            draws.append(Draw(str(run), (), reason or NOT_FINISHED, is_void=run not in sheet.aside))
    return draws


def _draw(job: WaterDrawJob, sheet: Sheet, layout: Layout, run: int) -> Draw:
    fills, switchings = list[Fill](), list[Switching]()
    for way in layout.ways:
        key = f"run/{run}/{way}"
        own = [fill_of(job, sheet, key, n) for n in range(1, len(layout.fills) + 1)]
        flow = own[-1].flow_rate
        if layout.timed:
            switching, flow = _switching(job, sheet, key, own)
            switchings.append(switching)
        fills += [replace(fill, flow_rate=flow) for fill in own]
    neck = sheet.values(layout.last_key(run)).get("prover_scale_reading")
    above = own_neck(job, neck.value, fills) if neck else None
    return Draw(str(run), tuple(fills), None, neck=above, switchings=tuple(switchings))


def fill_of(job: WaterDrawJob, sheet: Sheet, key: str, number: int) -> Fill:
    """`key` is that of its pass."""
    name, way = sheet.layout["fills"][number - 1], key.rpartition("/")[2]
    read = sheet.values(f"{key}/conditions") | sheet.values(f"{key}/fill/{number}")
    into = job.measure_named(name) if name else job.weighing
    if into is None:
        raise InputError("weighing: is missing, but this draw was weighed; put it back")
    if not name:
        read |= sheet.values(f"{key}/tare/{number}")
    readings = {each: value.value for each, value in read.items()}
    flow, _ = readings.pop("flow_rate", None), readings.pop("prover_scale_reading", None)
    if isinstance(into, Measure):
        readings["scale_reading"] = into.above_zero(readings["scale_reading"], into.volume)
    else:
        readings |= {"weight": net_weight_of(read), **_air(job, readings)}
    if "shaft_expansion" in job.prover.steel and "shaft_temperature" not in readings:
        raise InputError("the shaft's temperature was not read, so remove prover.shaft_expansion")
    by_box = {each: value for each, value in read.items() if value.source}
    fill = Fill(None if way == ONE_WAY else way, into, readings, flow, by_box)
    check_fill(job, fill)
    return fill


def _air(job: WaterDrawJob, read: dict[str, Quantity]) -> dict[str, Quantity]:
    weighing = job.weighing
    if weighing is None or weighing.air_density:
        return {}
    air = {
        name: read.get(name) or getattr(weighing, name)
        for name in ("air_temperature", "air_pressure")
    }
    if not (air["air_temperature"] and (air["air_pressure"] or weighing.elevation)):
        raise InputError(f"{NO_AIR}, and air_temperature")
    return {name: value for name, value in air.items() if value}


def _switching(
    job: WaterDrawJob, sheet: Sheet, key: str, fills: Sequence[Fill]
) -> tuple[Switching, Quantity]:
    """With the mean flow of the pass."""
    leg, approach = sheet.timed[f"{key}/stop"], sheet.timed.get(f"{key}/approach")
    hits, edges, tick_s = leg["hits"], leg["edges"], Fraction(1, leg["tick_hz"])
    began = hits[0] if hits[1:] else edges[0] if edges else 0
    seconds, delays_s = (hits[-1] - began) * tick_s, None
    if edges:
        first = approach["edges"][-1] - approach["hits"][-1] if approach else edges[0] - hits[0]
        delays_s = first * tick_s, (edges[-1] - hits[-1]) * tick_s
    mean_m3_s, unit = sum(map(rough_m3, fills), Fraction(0)) / seconds, flow_unit(job.unit)
    slow = job.live.approach_flow if approach else None
    switching = Switching(
        fills[0].direction, seconds, slow.si if slow else mean_m3_s, tick_s, delays_s
    )
    return switching, Quantity(mean_m3_s / unit.size, unit)


def leak_test_of(job: WaterDrawJob, sheet: Sheet) -> LeakTest | None:
    if LEAK_END not in sheet.done or LEAK_START in sheet.skipped:
        return None
    start, end = (sheet.values(key)["test_pressure"].value for key in (LEAK_START, LEAK_END))
    before, after = (each.gauge("Pa", job.atmosphere) for each in (start, end))
    if before <= 0:
        raise InputError(f"a leak test needs pressure, and it began at {start}")
    drop = max(1 - after / before, Fraction(0))
    return LeakTest(
        start=str(start),
        end=str(end),
        seconds=sheet.layout["leak_test_s"],
        drop_pct=float(100 * drop),
        passed=within(drop, job.live.leak_drop.si),
    )


def flow_advice(job: WaterDrawJob, result: WaterDraw) -> str:
    """What the next run needs, so that it and those before it can pass together."""
    rule = job.acceptance
    before: list[DrawResult] = [run for run in result.runs if not run.set_aside][1 - rule.runs :]
    change = flow_change(before)
    if not before or job.prover.type == "tank" or (change and change >= rule.flow_change.si):
        return ""
    if not before[0].flow_rate:
        return f"Make one run at a flow rate {rule.flow_change} from the others, or more."
    # A little beyond the limit, so that a rate that is set to the printed figure still meets it.
    share = 1.02 * float(rule.flow_change.si)
    slow, fast = (significant(before[0].flow_rate * (1 + way * share), 3) for way in (-1, 1))
    return f"This run needs at most {slow} {result.flow_unit}, or at least {fast}."


def with_sheet(job: WaterDrawJob, sheet: Sheet, result: WaterDraw) -> WaterDraw:
    layout, leak_test = Layout.stored(sheet.layout), leak_test_of(job, sheet)
    is_tight = (
        LEAK_START in sheet.skipped or layout.valve is None or (leak_test and leak_test.passed)
    )
    if not is_tight:
        reason = Finding("leak-test", "The leak test was not passed.")
        result = replace(
            result, verdict="invalid", reasons=(*result.reasons, reason), for_proving=None
        )
    by = "the box" if layout.switched else "the prover or by hand"
    true_m3 = sheet.entries[0].get("true_volume_m3")
    warnings = (*result.warnings, *sheet.warnings(), *_cautions(sheet, result))
    return replace(
        result,
        leak_test=leak_test,
        valve=layout.valve and f"{layout.valve}, switched by {by}",
        read_by=sheet.read_by,
        notes=sheet.notes,
        true_volume=true_m3 and true_m3 / float(job.unit.size),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _cautions(sheet: Sheet, result: WaterDraw) -> Iterator[Finding]:
    if leak := hidden_leak([run for run in result.runs if run.used]):
        yield leak
    if reason := sheet.skipped.get(LEAK_START):
        yield Finding("leak-test-skipped", f"The leak test was skipped: {reason}")
