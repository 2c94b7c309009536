"""A document with all that reports share: who, where, with what, and under which number."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from pathlib import PureWindowsPath

from provebox.document import Block, Cell, Document, Fields, Note
from provebox.evidence import Json
from provebox.kinds import Outcome
from provebox.reports.advice import without_advice
from provebox.reports.laboratory import Laboratory
from provebox.rounding import with_uncertainty
from provebox.version import __version__

SIMULATED = "SIMULATED"
SIMULATED_NOTICE = f"{SIMULATED}: from a virtual or emulated box. No instrument was measured."
UNNUMBERED = "none (not saved)"
SCOPE = (
    "The results relate only to the item identified here, under the conditions stated. "
    "Reproduce this report only in full."
)

_UNCALIBRATED = "not calibrated"


@dataclass(frozen=True)
class Report:
    """`number` is None for a document that is no record's report, such as a trend."""

    document: Document
    laboratory: Laboratory
    issued: date
    simulated: bool = False
    number: str | None = None
    tag: str | None = None
    details: tuple[tuple[str, Cell], ...] = ()
    notices: tuple[str, ...] = ()
    signatories: tuple[tuple[str, str | None], ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.document.title}: {self.tag}" if self.tag else self.document.title

    def blocks(self, *, appendix: bool) -> list[Block]:
        blocks = self.document.blocks
        return [block for block in blocks if (block.placement == "appendix") == appendix]


def report_of_document(
    document: Document, laboratory: Laboratory, issued: date, *, simulated: bool
) -> Report:
    software = Note("", (f"Computed by provebox {__version__}.",))
    return Report(
        replace(document, blocks=(*document.blocks, software)),
        laboratory,
        issued,
        simulated,
        notices=(SIMULATED_NOTICE,) if simulated else (),
    )


def report_of(outcome: Outcome, laboratory: Laboratory, issued: date) -> Report:
    document, given, evidence = outcome.document(), outcome.job.report, outcome.evidence
    remarks = [("Traceability", given.traceability or None)]
    if given.notes:
        remarks.append(("Notes", given.notes))
    closing: list[Block] = [box_fields(evidence.box)] if evidence.box else []
    closing.append(Fields("Record", (*record_fields(outcome), *remarks)))
    return Report(
        replace(
            document,
            blocks=(*document.blocks, *closing),
            reasons=tuple(map(without_advice, document.reasons)),
            warnings=tuple(map(without_advice, document.warnings)),
        ),
        laboratory,
        issued,
        evidence.simulated,
        number=outcome.filing.number if outcome.filing else UNNUMBERED,
        tag=outcome.tag,
        details=(
            ("Customer", given.customer or None),
            ("Site", given.site or None),
            ("Date of the work", evidence.day(outcome.job).isoformat()),
        ),
        notices=notices_of(outcome),
        signatories=(
            ("Technician", given.technician or None),
            ("Witness", given.witness or None),
            ("Authorised by", given.authorised_by or None),
        ),
    )


def notices_of(outcome: Outcome) -> tuple[str, ...]:
    """What a reader must know before trusting any figure."""
    notices = [SIMULATED_NOTICE] if outcome.evidence.simulated else []
    if (filing := outcome.filing) and filing.amended_by:
        notices.append(f"Superseded: this report was amended by report {filing.amended_by}.")
    if filing and filing.amends:
        reason = f" Reason: {filing.amendment_reason}" if filing.amendment_reason else ""
        notices.append(f"Amendment to report {filing.amends}, which it replaces.{reason}")
    if filing and filing.settles:
        notices.append(f"It also replaces report {', '.join(filing.settles)}, a rival amendment.")
    if filing and filing.rivals:
        notices.append(
            f"In conflict: report {', '.join(filing.rivals)} amends the same work, "
            "and it is not settled which of them stands."
        )
    return tuple(notices)


def box_fields(box: Json) -> Fields:
    """From the box's reply to `identify`. An old record may lack any key."""
    items: list[tuple[str, Cell]] = [
        ("Serial number", box.get("serial")),
        ("Board", box.get("board")),
        ("Firmware", box.get("firmware")),
    ]
    if tick_hz := box.get("tick_hz"):
        items.append(("Timer resolution", f"{1e9 / tick_hz:.4g} ns"))
    items.append(("Timebase", _timebase(box["timebase"]) if "timebase" in box else None))
    return Fields("Measuring box", (*items, *_inputs(box.get("analog") or {})))


def _timebase(entry: Json | None) -> str:
    if not entry:
        return _UNCALIBRATED
    error, expanded = with_uncertainty(entry["ppb"] / 1000, entry.get("expanded_ppb", 0) / 1000)
    figure = f"{error} ppm" if expanded == "0" else f"{error} ± {expanded} ppm"
    return f"{figure}, {entry['date']}" if entry.get("date") else figure


def _inputs(analog: Json) -> list[tuple[str, Cell]]:
    """One line for each set of inputs that were calibrated together."""
    calibrations = analog.get("calibration") or {}
    names: dict[str, list[str]] = defaultdict(list)
    for name in sorted(analog.get("inputs") or ()):
        entry = calibrations.get(name)
        state = f"calibrated {entry['date']}, {entry['reference']}" if entry else _UNCALIBRATED
        names[state].append(name)
    return [(f"Inputs {', '.join(group)}", state) for state, group in names.items()]


def record_fields(outcome: Outcome) -> list[tuple[str, Cell]]:
    evidence = outcome.evidence
    files = (evidence.job_name, evidence.grid.name if evidence.grid else "", *evidence.linked)
    # A Windows path takes either slash, so this drops the folders of a record from any system.
    names = ", ".join(PureWindowsPath(name).name for name in files if name)
    items: list[tuple[str, Cell]] = [
        ("Software", f"provebox {outcome.software}"),
        ("Begun", evidence.started.isoformat(" ", "minutes")),
        ("Files", names or None),
    ]
    if outcome.filing:
        items.append(("Record digest", outcome.filing.digest))
    return items
