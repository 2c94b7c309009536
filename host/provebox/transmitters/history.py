"""A check among its transmitter's earlier ones, as 43 CFR 3175.102 needs them."""

from collections.abc import Iterator

from provebox.evidence import Evidence, Readings
from provebox.previous import Previous, last_record
from provebox.results import Finding
from provebox.rounding import exact, significant, within
from provebox.transmitters.job import CheckJob
from provebox.transmitters.result import CheckResult
from provebox.transmitters.sections import Cfr3175

_SAME_ERROR_PCT = exact(0.005)  # an error is copied from a report with two decimals or more


def previous_of(job: CheckJob, rule: Cfr3175, evidence: Evidence) -> Previous:
    return Previous(
        noun="as-found error",
        key="cfr_3175.previous_error",
        tag_key="transmitter.tag",
        tag=job.transmitter.tag,
        typed=rule.previous_error is not None,
        last=last_record(evidence.history, evidence.lookup),
        lookup=evidence.lookup,
    )


def history_warnings(rule: Cfr3175, previous: Previous, *, drifted: bool) -> Iterator[Finding]:
    """The history decides what is advised and never the verdict, so all of these only warn."""
    reasons, warnings = previous.findings("Whether it drifted twice running" if drifted else None)
    yield from (*reasons, *warnings)
    if previous.last is None:
        return
    recorded, differs, detail = previous.last.summary.value, False, "is the last verification"
    if rule.previous_error is not None and recorded is not None:
        differs = not within(rule.previous_error.to("%") - exact(recorded), _SAME_ERROR_PCT)
        detail = f"has {significant(recorded, 3)} % of span"
    yield from previous.outdated(rule.previous_date, differs=differs, detail=detail)


def readings_of(result: CheckResult) -> Readings:
    readings = (*(result.as_found.readings if result.as_found else ()), *result.readings)
    return Readings([read.measured_mA for read in readings], [read.applied for read in readings])
