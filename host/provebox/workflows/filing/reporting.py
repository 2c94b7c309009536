"""Writing reports. Each format's libraries are imported only when it is asked for."""

import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

from provebox.document import Document
from provebox.errors import InputError, ProveboxError, StorageError, located
from provebox.kinds import Outcome
from provebox.reports.report import Report, report_of, report_of_document
from provebox.storage import check_writable, save_file
from provebox.workflows.register.laboratory import load_laboratory

MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".html": "text/html; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xml": "application/xml",
}


def suffixes_for(kind: str) -> tuple[str, ...]:
    return tuple(suffix for suffix in MEDIA_TYPES if suffix != ".xml" or kind == "check")


def file_name(outcome: Outcome, suffix: str) -> str:
    """A name for a download, which every file system takes."""
    number = outcome.filing.number if outcome.filing else None
    mark = "simulated" if outcome.evidence.simulated else None
    parts = (outcome.evidence.kind, (outcome.tag or "")[:40], number, mark)
    return "-".join(re.findall(r"\w+", " ".join(filter(None, parts)))) + suffix


def check_reports(kind: str, paths: Sequence[Path], inputs: Sequence[Path] = ()) -> None:
    """Refuse, before the work starts, a report that could not be written after it."""
    for path in paths:
        with located(str(path)):
            _check_suffix(kind, path.suffix)
        check_writable(path)
        if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
            raise InputError(f"{path}: the report would overwrite this input; choose another name")
    if paths:
        load_laboratory()


def write_reports(outcome: Outcome, paths: Sequence[Path]) -> None:
    if faults := report_faults(outcome, paths):
        unsaved = [f"the result was not saved: {outcome.save_error}"] if outcome.save_error else []
        raise StorageError(". ".join([*unsaved, *faults]))


def report_faults(outcome: Outcome, paths: Sequence[Path]) -> list[str]:
    """Write the reports, and say which could not be. One of those does not stop the others."""
    faults = []
    for path in paths:
        try:
            save_file(path, report_bytes(outcome, path.suffix))
        except ProveboxError as error:
            faults.append(str(error))
    if faults and outcome.filing:
        number = outcome.filing.number
        faults.append(f"The result is saved: 'provebox records report {number}' writes it again")
    return faults


def report_bytes(outcome: Outcome, suffix: str) -> bytes:
    suffix = _check_suffix(outcome.evidence.kind, suffix)
    report = report_of(outcome, load_laboratory(), date.today())
    if suffix == ".xml":
        from provebox.reports.dcc.certificate import render

        if not isinstance(outcome.job, outcome.kind.job_type):
            raise InputError(
                "this release would refuse the record's job, and a Digital Calibration "
                "Certificate needs it; choose another format, or amend the record"
            )
        return render(report, outcome, _warn)
    return _render(report, suffix)


def write_document(document: Document, path: Path, *, simulated: bool = False) -> None:
    with located(str(path)):
        save_file(path, document_bytes(document, path.suffix, simulated=simulated))


def document_bytes(document: Document, suffix: str, *, simulated: bool = False) -> bytes:
    """A document that is no record's report, such as a trend: it has no number or signatures."""
    report = report_of_document(document, load_laboratory(), date.today(), simulated=simulated)
    return _render(report, _check_suffix("", suffix))


def sheet_bytes(document: Document, suffix: str, *, simulated: bool) -> bytes:
    """A document that is one table. As a workbook, it has that one sheet."""
    if suffix != ".xlsx":
        return document_bytes(document, suffix, simulated=simulated)
    from provebox.reports import workbook

    table = replace(document.blocks[0], title=document.title)
    report = Report(replace(document, blocks=(table,)), load_laboratory(), date.today(), simulated)
    return workbook.render(report, tables_only=True)


def _check_suffix(kind: str, suffix: str) -> str:
    suffix, offered = suffix.lower(), suffixes_for(kind)
    if suffix in offered:
        return suffix
    cause = "unknown format"
    if suffix == ".xml":
        cause = "only a transmitter check has a Digital Calibration Certificate"
    raise InputError(f"{cause}; use {', '.join(offered)}")


def _render(report: Report, suffix: str) -> bytes:
    if suffix == ".pdf":
        from provebox.reports import pdf

        return pdf.render(report, _warn)
    if suffix == ".html":
        from provebox.reports import web_page

        return web_page.render(report)
    if suffix == ".xlsx":
        from provebox.reports import workbook

        return workbook.render(report)
    from provebox.reports import csv_file

    return csv_file.render(report)


def _warn(message: str) -> None:
    with suppress(OSError):  # a closed pipe must not cost the report
        print(f"provebox: warning: {message}", file=sys.stderr)
