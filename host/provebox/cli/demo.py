"""provebox demo: a simulated meter, transmitter and prover, measured beside their known truth."""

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
    DrawnProver,
    ProvedMeter,
    Truth,
    check_known_transmitter,
    draw_known_prover,
    prove_known_meter,
)


@dataclass(frozen=True, kw_only=True)
class _Demo(Result):
    true_factor: float
    proving: Json
    true_errors: tuple[Truth, ...]
    check: Json
    waterdraw: Json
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
        for kind, name in (
            ("prove", "proving"),
            ("check", "transmitter"),
            ("waterdraw", "waterdraw"),
        )
    }
    for kind, reports in paths.items():
        check_reports(kind, reports)
    progress("Proving a simulated meter, through the firmware on a virtual box")
    meter = prove_known_meter(ProvingGuide(), save=not args.no_save)
    progress("Checking a simulated transmitter")
    with open_simulated() as box:
        transmitter = check_known_transmitter(box, save=not args.no_save)
    progress("Drawing a simulated prover, with the box at the valve")
    prover = draw_known_prover(save=not args.no_save)
    progress("Writing the reports\n")
    outcomes = (meter.outcome, transmitter.outcome, prover.outcome)
    for outcome in outcomes:
        write_reports(outcome, paths[outcome.evidence.kind])
    reasons = _misses(meter, transmitter, prover)
    demo = _Demo(
        verdict="fail" if reasons else "pass",
        reasons=reasons,
        true_factor=TRUE_FACTOR,
        proving=meter.outcome.json(),
        true_errors=transmitter.truths,
        check=transmitter.outcome.json(),
        waterdraw=prover.outcome.json(),
        reports=tuple(str(path) for reports in paths.values() for path in reports),
    )
    status = emit(args, demo, lambda: _document(demo, meter, transmitter, prover))
    if error := next((outcome.save_error for outcome in outcomes if outcome.save_error), None):
        raise StorageError(f"the results were not saved: {error}")
    return status


def _misses(
    meter: ProvedMeter, transmitter: CheckedTransmitter, prover: DrawnProver
) -> tuple[Finding, ...]:
    held = {
        "meter factor": meter.truth_is_held,
        "transmitter error": transmitter.truth_is_held,
        "base volume": prover.truth_is_held,
    }
    return tuple(
        Finding("truth-missed", f"The true {name} lies outside the stated uncertainty.")
        for name, is_held in held.items()
        if not is_held
    )


def _document(
    demo: _Demo, meter: ProvedMeter, transmitter: CheckedTransmitter, prover: DrawnProver
) -> Document:
    reports = tuple(
        zip(("Proving", "", "Transmitter", "", "Water draw", ""), demo.reports, strict=True)
    )
    return Document(
        "Simulated meter, transmitter and prover, against their known truth",
        blocks=(
            *_meter(meter),
            _transmitter(transmitter),
            _prover(prover),
            Fields("Reports", reports),
        ),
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


def _prover(prover: DrawnProver) -> Fields:
    result = prover.result
    found, unit = result.uncertainty, result.volume_unit
    items = (
        ("True volume", f"{digits(result.true_volume, 6)} {unit}"),
        ("Drawn", uncertainty_text(found, unit) if found else None),
    )
    return Fields(f"Prover {prover.outcome.tag}", items)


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
