"""A check as a test report or a certificate."""

from collections.abc import Iterator
from dataclasses import replace

from provebox.document import Block, Cell, Document, Note, budget_blocks
from provebox.evidence import Evidence
from provebox.rounding import fixed, significant
from provebox.transmitters.job import CheckJob
from provebox.transmitters.present import statements, tables
from provebox.transmitters.present.particulars import particulars
from provebox.transmitters.present.trace import appendix
from provebox.transmitters.result import CheckResult, Stage


def present(job: CheckJob, result: CheckResult, _evidence: Evidence) -> Document:
    return Document(
        title=result.document.replace("-", " ").capitalize(),
        headline=tuple(_headline(result)),
        blocks=(
            *_results(job, result),
            *particulars(job, result),
            Note(
                "Method and decision rule",
                (
                    f"{statements.method_name(result)}.",
                    statements.decision_rule(result),
                    statements.uncertainty_statement(result),
                ),
                "report",
            ),
            *appendix(job, result),
            *(
                replace(block, placement="appendix")
                for block in budget_blocks(result.uncertainty, "% span")
                if result.uncertainty.budget
            ),
        ),
    )


def _worst(stage: Stage) -> str:
    places = tables.decimals(stage.uncertainty.expanded)
    return f"{fixed(stage.worst_reading_pct, places, signed=True)} % span"


def _headline(result: CheckResult) -> Iterator[tuple[str, Cell]]:
    expanded = result.uncertainty.expanded
    yield "Worst error", _worst(result)
    yield "Uncertainty", f"±{significant(expanded)} % span (k = 2)" if expanded else None
    guard = ", guard-banded" if result.decision == "guard-band" else ""
    yield "Limit", f"±{result.limit_pct:.4g} % span{guard}"
    if result.as_found:
        yield "As found", f"{_worst(result.as_found)}, {result.as_found.verdict}"
    if result.valid_until:
        yield "Valid until", str(result.valid_until)


def _results(job: CheckJob, result: CheckResult) -> Iterator[Block]:
    unit, found = result.input_unit, result.as_found
    name = "As left" if found else "Results"
    conclusion = [statements.conclusion(job, result)]
    if result.verdict == "fail":
        conclusion.append(result.trim.advice)
    yield Note("Conclusion", tuple(conclusion))
    yield tables.outputs(result, f"{name}, by {job.test_method.title}", unit, "main")
    if found:
        yield tables.error_curve(found, "Error curve, as found", unit)
    yield tables.error_curve(result, "Error curve, as left" if found else "Error curve", unit)
    yield tables.performance(result, unit)
    yield tables.errors(result, "Errors and decision", unit, "report")
    if result.dkd:
        less = ", less the starting zero" if result.dkd.zero_corrected else ""
        yield tables.dkd_table(result, f"After DKD-R 6-1{less}", unit)
    if found:
        if found.reasons:
            yield Note("Findings as found", tuple(r.message for r in found.reasons), "report")
        yield tables.outputs(found, f"As found: {found.verdict}", unit, "report")
        yield tables.errors(found, "Errors and decision, as found", unit, "appendix")
