"""provebox demo: a simulated meter and transmitter, measured beside their known truth."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from provebox.cli.output import emit, progress
from provebox.cli.prove_guide import ProvingGuide
from provebox.document import Block, Document, Fields, Rows, digits, figure, uncertainty_text
from provebox.errors import StorageError
from provebox.evidence import Json
from provebox.results import Finding, Result
from provebox.storage import make_folder
from provebox.workflows.filing.reporting import check_reports, write_reports
from provebox_hil.boxes import open_simulated
from provebox_hil.demo import (
    TRUE_FACTOR,
    CheckedTransmitter,
    ProvedMeter,
    Truth,
    check_known_transmitter,
    prove_known_meter,
)


@dataclass(frozen=True, kw_only=True)
class _Demo(Result):
    true_factor: float
    proving: Json
    true_errors: tuple[Truth, ...]
    check: Json
    reports: tuple[str, ...]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path("provebox-demo"),
        help="where the reports are written (default: provebox-demo)",
    )


def run(args: argparse.Namespace) -> int:
    make_folder(args.folder)
    paths = {
        kind: [args.folder / f"{name}{suffix}" for suffix in (".pdf", ".html")]
        for kind, name in (("prove", "proving"), ("check", "transmitter"))
    }
    for kind, reports in paths.items():
        check_reports(kind, reports)
    progress("Proving a simulated meter, through the firmware on a virtual box")
    meter = prove_known_meter(ProvingGuide(), save=not args.no_save)
    progress("Checking a simulated transmitter")
    with open_simulated() as box:
        transmitter = check_known_transmitter(box, save=not args.no_save)
    progress("Writing the reports\n")
    outcomes = (meter.outcome, transmitter.outcome)
    for outcome in outcomes:
        write_reports(outcome, paths[outcome.evidence.kind])
    reasons = _misses(meter, transmitter)
    demo = _Demo(
        verdict="fail" if reasons else "pass",
        reasons=reasons,
        true_factor=TRUE_FACTOR,
        proving=meter.outcome.json(),
        true_errors=transmitter.truths,
        check=transmitter.outcome.json(),
        reports=tuple(str(path) for reports in paths.values() for path in reports),
    )
    status = emit(args, demo, lambda: _document(demo, meter, transmitter))
    if error := meter.outcome.save_error or transmitter.outcome.save_error:
        raise StorageError(f"the results were not saved: {error}")
    return status


def _misses(meter: ProvedMeter, transmitter: CheckedTransmitter) -> tuple[Finding, ...]:
    held = {"meter factor": meter.truth_is_held, "transmitter error": transmitter.truth_is_held}
    return tuple(
        Finding("truth-missed", f"The true {name} lies outside the stated uncertainty.")
        for name, is_held in held.items()
        if not is_held
    )


def _document(demo: _Demo, meter: ProvedMeter, transmitter: CheckedTransmitter) -> Document:
    reports = tuple(zip(("Proving", "", "Transmitter", ""), demo.reports, strict=True))
    return Document(
        "Simulated meter and transmitter, against their known truth",
        blocks=(*_meter(meter), _transmitter(transmitter), Fields("Reports", reports)),
        verdict=demo.verdict,
        reasons=demo.reasons,
    )


def _meter(meter: ProvedMeter) -> list[Block]:
    found, document = meter.result.uncertainty, meter.outcome.document()
    items = (
        ("True factor", str(TRUE_FACTOR)),
        ("Proved", uncertainty_text(found) if found else None),
        *(item for item in document.headline if item[0] in ("Meter factor", "Repeatability")),
    )
    budget = [block for block in document.blocks if block.title == "Largest uncertainties"]
    return [Fields(f"Meter {meter.outcome.tag}", items), *budget]


def _transmitter(transmitter: CheckedTransmitter) -> Rows:
    rows = tuple(
        (
            truth.stage,
            figure(truth.nominal, 0),
            truth.direction,
            figure(truth.true_error_pct, 3, signed=True),
            figure(truth.measured_error_pct, 3, signed=True),
            digits(truth.expanded_pct),
        )
        for truth in transmitter.truths
    )
    headings = ("stage", "kPa", "direction", "true error [%]", "measured [%]", "U [%]")
    return Rows(f"Transmitter {transmitter.outcome.tag}", headings, rows)
