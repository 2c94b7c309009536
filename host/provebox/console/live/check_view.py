"""What a page shows of a check between two steps."""

from dataclasses import replace

from provebox.console.documents import shown
from provebox.document import Plot, Series, figure
from provebox.evidence import Json
from provebox.kinds.check.document.tables import error_curve
from provebox.kinds.check.evaluation.points import accepts
from provebox.kinds.check.live.steps import Step
from provebox.kinds.check.result import Stage
from provebox.rounding import exact, significant
from provebox.workflows.checking.live import LiveCheck


def check_view(check: LiveCheck) -> Json:
    step, unit = check.step, str(check.job.transmitter.unit)
    points = [s for s in check.steps if s.action == "point" and s.round == step.round]
    stages = {number: check.so_far(number) for number in dict.fromkeys((step.round, 0))}
    stage, done = stages[step.round], check.done
    guarded = check.job.decision == "guard-band"
    cautions = [caution.message for caution in check.cautions]
    if check.save_error:
        cautions.append(f"The last step is not on disk: {check.save_error}")
    return {
        "tag": check.job.transmitter.tag,
        "input": check.job.live.input,
        "unit": shown(unit),
        "resumed": check.started if check.resumed else None,
        "can_simulate": check.technician is not None,
        "cautions": cautions,
        "stage": _stage_name(step.round),
        "step": {
            "key": step.key,
            "action": step.action,
            "instruction": shown(step.instruction),
            "target": shown(step.target),
            "number": points.index(step) + 1 if step in points else None,
        },
        "judgement": _judgement(stage) if stage and step.action == "adjust" else None,
        "points": [_point(each, stage if each.key in done else None, guarded) for each in points],
        "plots": [_curve(check, number, found, unit) for number, found in stages.items()],
    }


def _stage_name(number: int) -> str:
    return "As left" if number else "As found"


def _judgement(stage: Stage) -> Json:
    worst = significant(stage.worst_reading_pct, 3)
    return {
        "verdict": stage.verdict,
        "figures": f"The worst error is {worst} % of span, and the limit {stage.limit_pct:.3g} %.",
        "reasons": [shown(r.message) for r in stage.reasons if stage.verdict == "invalid"],
        "advice": shown(stage.trim.advice),
    }


def _point(step: Step, stage: Stage | None, guarded: bool) -> Json:
    row: Json = {"key": step.key, "target": shown(step.target), "direction": step.direction}
    if stage is None:
        return row
    _, series, direction, nominal = step.stop()
    place = series, direction, float(nominal)
    reading = next(r for r in stage.readings if (r.series, r.direction, r.nominal) == place)
    point = next(p for p in stage.points if p.nominal == reading.nominal)
    guard_pct = point.expanded_pct if guarded else 0.0
    inside = accepts(exact(reading.error_pct), exact(point.limit_pct), guard_pct)
    return {
        **row,
        "current": shown(figure(reading.measured_mA, 4)),
        "error": shown(figure(reading.error_pct, 3, signed=True)),
        "beyond": not (point.accepted or inside),
    }


def _curve(check: LiveCheck, number: int, stage: Stage | None, unit: str) -> Plot:
    """The band spans every point from the start, so that the curve grows inside it."""
    title, band = f"Error, {_stage_name(number).lower()}", check.band_pct(number)
    limits = [
        Series("limit", tuple(band), tuple(sign * limit for limit in band.values()), "limit")
        for sign in (1, -1)
    ]
    if stage is None:
        return Plot(title, f"input [{unit}]", "error [% span]", tuple(limits))
    plot = error_curve(stage, title, unit)
    return replace(plot, series=(*(s for s in plot.series if s.style != "limit"), *limits))
