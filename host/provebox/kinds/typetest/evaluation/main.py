"""A whole type test."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from statistics import fmean

from provebox.errors import InputError, located
from provebox.inputs.doubts import unused_key
from provebox.inputs.table import Table
from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.check.result import COVERAGE_FACTOR
from provebox.kinds.typetest.evaluation.doubts import job_warnings
from provebox.kinds.typetest.evaluation.influence import evaluate_influence
from provebox.kinds.typetest.evaluation.reference import (
    LEAST_UNITS,
    evaluate_unit,
    missing_pairs,
    missing_tenths,
    model_figure,
    student_t,
)
from provebox.kinds.typetest.job import TypeTestJob
from provebox.kinds.typetest.result import InfluenceResult, TypeTestResult
from provebox.kinds.typetest.table import Sample, read_samples
from provebox.quantities import Quantity
from provebox.results import Finding
from provebox.rounding import significant, within

RECONSTRUCTED = Finding(
    "reconstructed-formulas",
    "The rule prints three formulas as pictures: a unit's reference uncertainty, and its zero and "
    "span errors. They are reconstructed here, so no conformity with the rule is claimed.",
)


def evaluate_type_test(job: TypeTestJob, table: Table) -> TypeTestResult:
    curve, samples = job.transmitter.curve, read_samples(job, table)
    tests = grouped(samples, lambda sample: sample.influence)
    references = grouped(tests.get(None, []), lambda sample: sample.serial)
    with located(table.name):
        if stray := next((s.serial for s in samples if s.serial not in references), None):
            raise InputError(f"unit {stray} has no rows of the test 'reference'")
        if len(references) < LEAST_UNITS:
            raise InputError(f"there are {len(references)} units; the rule needs at least five")
        units = tuple(evaluate_unit(curve, group) for group in references.values())
        influences = {
            item.name: evaluate_influence(job, item, tests.get(item.name, []), references)
            for item in job.influence
        }
    figures = [unit.reference_uncertainty_pct for unit in units]
    model, average, worst = model_figure(figures), fmean(figures), max(figures)
    reasons = (
        *(fault for group in references.values() for fault in missing_pairs(curve, group)),
        *_poor_equipment(job),
    )
    return TypeTestResult(
        verdict="invalid" if reasons else None,
        reasons=reasons,
        warnings=(
            RECONSTRUCTED,
            *_understated((model, average, worst), influences),
            *_gaps(job, references, influences),
            *job_warnings(job, samples, influences),
            *_idle_atmosphere(job, table),
        ),
        range=(float(curve.low), float(curve.high)),
        span=float(curve.span),
        unit=str(curve.unit),
        span_formula=job.span_formula,
        t=student_t(len(units)),
        units=units,
        reference_uncertainty_pct=model,
        reference_mean_pct=average,
        reference_worst_pct=worst,
        influences=influences,
    )


def _idle_atmosphere(job: TypeTestJob, table: Table) -> Iterator[Finding]:
    if job.atmosphere and job.transmitter.datum != "absolute":
        with suppress(InputError):  # a table that needs it is refused without it
            read_samples(job.model_copy(update={"atmosphere": None}), table)
            yield unused_key("atmosphere", "neither the range nor the readings are absolute")


def _understated(
    reference: tuple[float, float, float], influences: Mapping[str, InfluenceResult]
) -> Iterator[Finding]:
    """An error that all units share does not show in their standard deviation."""
    figures = {"reference uncertainty": reference}
    for name, x in influences.items():
        figures[f"{name} zero"] = x.zero_pct, x.zero_mean_pct, x.zero_worst_pct
        figures[f"{name} span"] = x.span_pct, x.span_mean_pct, x.span_worst_pct
    for code, subject, index in (
        ("mean-exceeds", "units' mean", 1),
        ("worst-exceeds", "worst unit", 2),
    ):
        if names := [name for name, row in figures.items() if not within(row[index], row[0])]:
            message = (
                f"The {subject} is beyond the rule's figure, which measures only the spread "
                f"between units: {', '.join(names)}."
            )
            yield Finding(code, message)


def _gaps(
    job: TypeTestJob,
    references: Mapping[str, Sequence[Sample]],
    influences: Mapping[str, InfluenceResult],
) -> Iterator[Finding]:
    for serial, samples in references.items():
        if tenths := missing_tenths(job.transmitter.curve, samples):
            message = f"Unit {serial} was not read at {', '.join(map(str, tenths))} % of span."
            yield Finding("points-missing", message)
    for name, influence in influences.items():
        if (least := min(len(level.units) for level in influence.levels)) < len(references):
            message = f"Only {least} of the {len(references)} units have every level of '{name}'."
            yield Finding("units-missing", message)


def _poor_equipment(job: TypeTestJob) -> Iterator[Finding]:
    """3175.131: within a quarter of the transducer's stated uncertainty, where both are given."""
    curve, stated = job.transmitter.curve, job.transmitter.stated_error
    if stated is None:
        return
    span_mA = abs(curve.span_mA)
    top_mA = Quantity.of(max(curve.low_mA, curve.high_mA), "mA")
    standard_pct = 100 * math.hypot(
        job.reference.standard(curve.quantity(curve.extreme), curve.span) / curve.span,
        job.ammeter.standard(top_mA, span_mA) / span_mA if job.ammeter else 0,
    )
    expanded_pct, limit_pct = (
        COVERAGE_FACTOR * standard_pct,
        curve.amount_pct(stated, curve.extreme) / 4,
    )
    if not within(expanded_pct, limit_pct):
        message = (
            f"The test equipment's U is {significant(expanded_pct, 3)} % of span, and may be "
            f"{significant(limit_pct, 3)} % at most: a quarter of the transducer's."
        )
        yield Finding("reference-ratio", message)
