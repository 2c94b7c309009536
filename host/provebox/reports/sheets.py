"""A report as sheets of cells, for CSV and XLSX: a summary, then each table."""

import math
import re
from dataclasses import dataclass

from provebox.document import MISSING, Cell, Fields, Figure, Note, Rows
from provebox.reports.report import SIMULATED, Report
from provebox.reports.text import plain

_NUMBER = re.compile(r"([+-]?\d+(?:\.\d+)?(?:e[+-]?\d+)?)( ?%| [^\d±]*)?")


@dataclass(frozen=True)
class Number:
    """`shown` is the number as the report prints it, and `unit` whatever follows it there."""

    value: float
    shown: str
    unit: str = ""


Entry = str | Number


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    headings: tuple[str, ...]
    rows: list[tuple[Entry, ...]]


def sheets_of(report: Report) -> list[Sheet]:
    tables = [block for block in report.document.blocks if isinstance(block, Rows)]
    mark = f" ({SIMULATED})" if report.simulated else ""
    summary = Sheet(
        "Summary", plain(report.heading) + mark, ("section", "item", "value"), _summary(report)
    )
    return [summary, *(_table(table, report.simulated, mark) for table in tables)]


def _entry(cell: Cell, missing: str = "") -> Entry:
    if not isinstance(cell, Figure) or not math.isfinite(cell.value):
        return plain(cell, missing)
    if match := _NUMBER.fullmatch(cell.text):
        return Number(cell.value, match[1], plain(match[2]))
    return Number(cell.value, repr(cell.value))


def _table(table: Rows, simulated: bool, mark: str) -> Sheet:
    """Each row carries its own remark, which then survives sorting and pasting elsewhere."""
    remarked = simulated or bool(table.muted)
    rows = []
    for index, row in enumerate(table.rows):
        remarks = [SIMULATED] * simulated + ["not used"] * (index in table.muted)
        rows.append((*map(_entry, row), *[", ".join(remarks)] * remarked))
    headings = (*map(plain, table.headings), *["remark"] * remarked)
    title = plain(table.title) or "Table"
    return Sheet(title, title + mark, headings, rows)


def _summary(report: Report) -> list[tuple[Entry, ...]]:
    document, laboratory = report.document, report.laboratory
    verdict = [("Verdict", document.verdict)] if document.verdict else []
    identity = [("Report number", report.number), ("Tag", report.tag)] if report.number else []
    groups: list[tuple[str, list[tuple[str, Cell]]]] = [
        ("Notice", [("", notice) for notice in report.notices]),
        ("Result", [*verdict, *document.headline]),
        ("Reason", [(finding.code, finding.message) for finding in document.reasons]),
        ("Warning", [(finding.code, finding.message) for finding in document.warnings]),
        ("Report", [*identity, ("Date of issue", report.issued.isoformat()), *report.details]),
        ("Report", [("Laboratory", laboratory.name), ("Address", laboratory.address)]),
        ("Report", list(report.signatories)),
    ]
    for block in document.blocks:
        if isinstance(block, Fields):
            groups.append((block.title, list(block.items)))
        elif isinstance(block, Note):
            groups.append((block.title, [("", paragraph) for paragraph in block.paragraphs]))
    return [
        (plain(section), plain(label), _entry(cell, MISSING))
        for section, items in groups
        for label, cell in items
    ]
