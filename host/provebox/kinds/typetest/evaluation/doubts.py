"""What the job of a type test gives to no effect, and its likely slips."""

from collections.abc import Iterator, Mapping, Sequence

from provebox.inputs.doubts import doubted_atmosphere, unlikely, unused_key, unused_keys
from provebox.kinds.check.evaluation.doubts import (
    WIDEST_ERROR_PCT,
    doubted_reference,
    doubted_standard,
    doubted_transmitter,
    unused_in_instrument,
)
from provebox.kinds.typetest.job import Influence, TypeTestJob
from provebox.kinds.typetest.result import InfluenceResult
from provebox.kinds.typetest.table import Sample
from provebox.results import Finding
from provebox.rounding import significant

_USUAL_INCREMENTS = (0.02, 200)


def job_warnings(
    job: TypeTestJob, samples: Sequence[Sample], influences: Mapping[str, InfluenceResult]
) -> Iterator[Finding]:
    yield from _unused(job)
    yield from doubted_transmitter(job.transmitter)
    yield from doubted_reference(job.reference, job.transmitter)
    yield from doubted_standard("reference", job.reference)
    yield from doubted_atmosphere(job.atmosphere)
    for number, influence in enumerate(job.influence, start=1):
        yield from _influence(f"influence.{number}", influence, samples, influences[influence.name])
    worst_pct = max(abs(sample.error_pct) for sample in samples if sample.influence is None)
    if worst_pct > WIDEST_ERROR_PCT:
        what = f"a reference reading is {significant(worst_pct)} % of span from it; check both"
        yield unlikely("transmitter.range", what)


def _unused(job: TypeTestJob) -> Iterator[Finding]:
    transmitter, why = job.transmitter, "a type test does not use it"
    of_a_check = "as_left_tolerance tolerance_from module condition line_pressure serial pattern"
    yield from unused_keys("transmitter", transmitter, of_a_check, why)
    yield from unused_keys("reference", job.reference, "resolution calibrated due", why)
    yield from unused_in_instrument("reference", job.reference)
    if job.ammeter and transmitter.stated_error is None:
        yield unused_key("[ammeter]", "the transmitter has no class or tolerance to judge it by")
    elif job.ammeter:
        unprinted = "resolution calibrated due name serial certificate"
        yield from unused_keys("ammeter", job.ammeter, unprinted, why)
        yield from unused_in_instrument("ammeter", job.ammeter)
    if not (job.reference.uncertainty or (job.ammeter and job.ammeter.uncertainty)):
        why = "it judges the test equipment, whose uncertainty is not given"
        yield from unused_keys("transmitter", transmitter, "accuracy_class tolerance", why)
    if not job.influence:
        yield from unused_keys("", job, "span_formula", "there is no [[influence]]")


def _influence(
    key: str, influence: Influence, samples: Sequence[Sample], result: InfluenceResult
) -> Iterator[Finding]:
    if given := influence.change:
        changes = {s.change for s in samples if s.influence == influence.name and s.change}
        if not any(
            seen.unit.converts_to(given.unit) and seen.difference(given.unit) == given.value
            for seen in changes
        ):
            yield unused_key(f"{key}.change", "the table gives each row another")
    least, most = _USUAL_INCREMENTS
    if odd := next((x for x in result.levels if not least <= x.increments <= most), None):
        what = f"a change of {odd.change} is {odd.increments:.4g} times {influence.per}; check both"
        yield unlikely(f"{key}.per", what)
