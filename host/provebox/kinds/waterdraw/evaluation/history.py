"""A water draw against the prover's last certificate."""

from dataclasses import replace
from datetime import date
from fractions import Fraction

from provebox.evidence import Evidence, Readings
from provebox.kinds.prove.evaluation.certificate import SAME_VOLUME
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.previous import Previous, earlier_results, last_record
from provebox.quantities import Quantity
from provebox.results import Finding
from provebox.rounding import fixed, significant, within

_USUAL_SHIFT = Fraction("0.0005")
_DRAWN = ("scale_reading", "weight")


def with_history(job: WaterDrawJob, result: WaterDraw, evidence: Evidence) -> WaterDraw:
    typed, when = job.prover.previous_volume, job.prover.previous_date
    last = last_record(earlier_results(evidence.history, evidence.day(job)), evidence.lookup)
    previous = Previous(
        noun="volume",
        key="prover.previous_volume",
        tag_key="prover.serial",
        tag=job.prover.serial,
        typed=typed is not None,
        last=last,
        lookup=evidence.lookup,
    )
    limit = job.acceptance.max_shift
    reasons, warnings = previous.findings(f"The shift limit, {limit}," if limit else None)
    recorded = Quantity.of(last.summary.value or 0, last.summary.unit) if last else None
    if typed and recorded:
        detail = f"has {significant(recorded.to(job.unit), 7)} {job.unit}"
        differs = not within(typed.si / recorded.si - 1, SAME_VOLUME)
        warnings += (*previous.outdated(when, differs=differs, detail=detail),)
    result = replace(
        result,
        verdict="invalid" if reasons else result.verdict,
        reasons=(*result.reasons, *reasons),
        warnings=(*result.warnings, *warnings),
    )
    if typed:
        return _with_shift(job, result, typed, when)
    return _with_shift(job, result, recorded, last.day) if recorded and last else result


def _with_shift(
    job: WaterDrawJob, result: WaterDraw, previous: Quantity, when: date | None
) -> WaterDraw:
    if result.base_volume is None:
        return result
    before = float(previous.to(job.unit))
    shift = result.base_volume - before
    result = replace(
        result,
        previous_volume=before,
        previous_date=when,
        shift=shift,
        shift_pct=100 * abs(shift) / before,
    )
    limit = job.acceptance.max_shift.si if job.acceptance.max_shift else _USUAL_SHIFT
    if within(1 + abs(shift) / before, 1 + limit):
        return result
    finding = Finding(
        "volume-shift",
        f"The volume has moved by {fixed(100 * shift / before, 4, signed=True)} % since the last "
        f"certificate, which is more than {float(100 * limit):g} %.",
    )
    if job.acceptance.max_shift is None:
        return replace(result, warnings=(*result.warnings, finding))
    verdict = result.verdict if result.reasons else "fail"
    return replace(result, verdict=verdict, reasons=(*result.reasons, finding))


def readings_of(result: WaterDraw) -> Readings:
    read = [
        (name in _DRAWN, float(text.split()[0]))
        for run in result.runs
        for fill in run.fills
        for name, text in fill.readings.items()
    ]
    return Readings(
        [value for drawn, value in read if drawn],
        conditions=[value for drawn, value in read if not drawn],
    )
