"""A type test as people read it."""

from collections.abc import Iterator

from provebox.document import Block, Cell, Document, Note, Plot, Rows, Series, digits, figure
from provebox.evidence import Evidence
from provebox.inputs.table import Table
from provebox.kinds.check.document.particulars import fields, identity
from provebox.kinds.check.document.tables import in_unit, plain
from provebox.kinds.check.evaluation.log import grouped
from provebox.kinds.typetest.job import REFERENCE, TypeTestJob
from provebox.kinds.typetest.result import TypeTestResult
from provebox.kinds.typetest.table import columns_of, read_samples
from provebox.rounding import fixed, significant

_DECIMALS = 4
_FORMULAS = (
    "After 43 CFR 3175.135. A model's figure is s × t: the standard deviation over its n units, "
    "and Student's two-sided 95 % factor for n − 1. Of several levels, the worst is given.",
    "Reconstructed: a unit's reference uncertainty is √(E² + H² + R²).",
    "Reconstructed: its zero error is 100 ΔZ / (span × Mn), where ΔZ = Zn − Zref and Mn is the "
    "change over the increment.",
    "Reconstructed: its span error is 100 ((Sn − ΔZ) − span) / (span × Mn) in variant A, and "
    "100 ((Sn − Zn) − (Sref − Zref)) / (span × Mn) in variant B.",
)


def present(job: TypeTestJob, result: TypeTestResult, evidence: Evidence) -> Document:
    reference = job.reference
    device: dict[str, object] = {
        "Name": reference.name,
        "Serial number": reference.serial,
        "Certificate": reference.certificate,
        "Uncertainty": reference.uncertainty,
    }
    return Document(
        title="Type test report",
        headline=(
            ("Reference uncertainty", f"{significant(result.reference_uncertainty_pct)} % span"),
            ("Mean of the units", f"{significant(result.reference_mean_pct)} % span"),
            ("Worst unit", f"{significant(result.reference_worst_pct)} % span"),
            ("Units", f"{len(result.units)}, so t = {fixed(result.t, 3)}"),
        ),
        blocks=(
            *_units(result),
            *_influences(result),
            fields("Transducer", identity(job.transmitter)),
            fields("Test device", device),
            Note("Method", _FORMULAS, "report"),
            *_levels(result),
            *_data_points(job, result, evidence),
        ),
    )


def _units(result: TypeTestResult) -> Iterator[Block]:
    headings = ("unit", "error E", "hysteresis H", "repeatability R", "uncertainty Ur,i")
    rows = tuple(
        (
            u.serial,
            *(
                figure(size, _DECIMALS)
                for size in (u.max_error_pct, u.hysteresis_pct, u.repeatability_pct)
            ),
            figure(u.reference_uncertainty_pct, _DECIMALS),
        )
        for u in result.units
    )
    yield Rows("Reference test [% span]", headings, rows)
    bars = Series(
        "",
        tuple(unit.serial for unit in result.units),
        tuple(unit.reference_uncertainty_pct for unit in result.units),
        "bars",
    )
    yield Plot("Each unit's reference uncertainty", "", "Ur,i [% span]", (bars,))


def _influences(result: TypeTestResult) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = []
    other = "B" if result.span_formula == "A" else "A"
    for name, x in result.influences.items():
        other_pct = x.span_b_pct if other == "B" else x.span_a_pct
        zero = (x.zero_pct, x.zero_mean_pct, x.zero_worst_pct)
        span = (x.span_pct, x.span_mean_pct, x.span_worst_pct)
        rows.append((name, x.per or "test", "zero", *map(digits, zero)))
        rows.append(("", "", f"span {result.span_formula}", *map(digits, span)))
        rows.append(("", "", f"(span {other})", digits(other_pct), None, None))
    if rows:
        headings = ("influence", "per", "effect", "s × t", "mean", "worst unit")
        yield Rows("Influence effects [zero: % span; span: % reading]", headings, tuple(rows))


def _levels(result: TypeTestResult) -> Iterator[Block]:
    headings = ("unit", "zero [% span]", "span A [% reading]", "span B [% reading]")
    for name, influence in result.influences.items():
        for level in influence.levels:
            rows = [(u.serial, u.zero_pct, u.span_a_pct, u.span_b_pct) for u in level.units]
            rows.append(
                (f"s × {fixed(level.t, 3)}", level.zero_pct, level.span_a_pct, level.span_b_pct)
            )
            cells = tuple((label, *(figure(size, 5) for size in sizes)) for label, *sizes in rows)
            change = f" at {level.change}" if level.change else ""
            yield Rows(
                f"{name}{change}: Mn = {level.increments:.4g}",
                headings,
                cells,
                placement="appendix",
            )


def _data_points(job: TypeTestJob, result: TypeTestResult, evidence: Evidence) -> Iterator[Block]:
    """3175.134 wants every data point in the report."""
    samples = (
        read_samples(job, Table(evidence.grid, columns_of(job), job.table.choices))
        if evidence.grid
        else []
    )
    headings = (
        "test",
        "change",
        "cycle",
        "direction",
        in_unit("applied", result.unit),
        "error [% span]",
    )
    for serial, group in grouped(samples, lambda sample: sample.serial).items():
        rows = tuple(
            (
                s.influence or REFERENCE,
                str(s.change or ""),
                plain(s.cycle),
                s.direction,
                plain(float(s.applied)),
                figure(s.error_pct, 5, signed=True),
            )
            for s in group
        )
        yield Rows(f"Readings of unit {serial}", headings, rows, placement="appendix")
