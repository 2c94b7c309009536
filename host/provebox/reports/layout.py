"""A report arranged for the page, as plain data that the PDF and HTML templates both draw."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from provebox.document import MISSING, Block, Cell, Fields, Note, Plot, Rows
from provebox.evidence import Json
from provebox.reports.plots import plot_svg
from provebox.reports.report import SCOPE, Report
from provebox.reports.table_layout import natural_width_mm, table_parts
from provebox.reports.text import plain, shortened, width_em

PAGE_WIDTH_MM = 180  # between the margins of A4; Letter is given the same

_GAP_MM = 6
_FIELD_COLUMNS = 3
_LONG_FIELD_EM = 28  # a label and value wider than this take a whole line
_PLOT_HEIGHT_MM = 42
_LEAST_PLOT_WIDTH_MM = 54
_VERDICTS = {"pass": "PASS", "fail": "FAIL", "invalid": "INVALID"}


def arrange(report: Report) -> Json:
    document, laboratory = report.document, report.laboratory
    findings = (("Reason", document.reasons), ("Warning", document.warnings))
    address = ", ".join(plain(laboratory.address).splitlines())
    return {
        "title": plain(document.title),
        "tag": plain(report.tag),
        "running_title": shortened(plain(report.heading), 70),
        "number": report.number,
        "issued": report.issued.isoformat(),
        "simulated": report.simulated,
        "laboratory": _value(laboratory.name, f"Laboratory {MISSING}"),
        "address": _value(address or None, f"Address {MISSING}"),
        "country": plain(laboratory.country),
        "verdict": document.verdict,
        "verdict_word": _VERDICTS[document.verdict] if document.verdict else None,
        "headline": [_field(*item) for item in document.headline],
        "details": [_field(*item) for item in report.details],
        "notices": [plain(notice) for notice in report.notices],
        "findings": [
            {"label": label, "message": plain(finding.message)}
            for label, listed in findings
            for finding in listed
        ],
        "body": list(_sections(report.blocks(appendix=False))),
        "signatories": [_field(*item) for item in report.signatories],
        "scope": SCOPE,
        "appendix": list(_sections(report.blocks(appendix=True))),
    }


def _value(cell: Cell, missing: str = MISSING) -> Json:
    return {"text": plain(cell, missing), "missing": cell is None}


def _field(label: str, cell: Cell) -> Json:
    return {"label": plain(label), **_value(cell)}


def _sections(blocks: Sequence[Block]) -> Iterator[Json]:
    groups = [list(group) for _, group in groupby(blocks, type)]
    for index, group in enumerate(groups):
        plots = [block for block in group if isinstance(block, Plot)]
        following = groups[index + 1] if index + 1 < len(groups) else []
        if plots:
            yield from _plot_rows(plots)
        for block in group:
            if isinstance(block, Fields):
                yield _fields(block)
            elif isinstance(block, Note):
                paragraphs = [plain(paragraph) for paragraph in block.paragraphs]
                yield {"type": "note", "title": plain(block.title), "paragraphs": paragraphs}
            elif isinstance(block, Rows):
                if block is group[-1] and (pair := _side_by_side(block, following)):
                    following.clear()
                    yield pair
                else:
                    yield from table_parts(block, PAGE_WIDTH_MM)


def _side_by_side(table: Rows, following: Sequence[Block]) -> Json | None:
    if len(following) != 1 or not isinstance(plot := following[0], Plot):
        return None
    table_mm = max(natural_width_mm(table), (PAGE_WIDTH_MM - _GAP_MM) / 2)
    plot_mm = PAGE_WIDTH_MM - _GAP_MM - table_mm
    if plot_mm < _LEAST_PLOT_WIDTH_MM or len(table.rows) > 24:
        return None
    height_mm = min(max(_PLOT_HEIGHT_MM, 3.8 * len(table.rows)), 60)
    parts = [*table_parts(table, table_mm), _plot(plot, plot_mm, height_mm)]
    return {"type": "row", "parts": parts}


def _plot_rows(plots: list[Plot]) -> Iterator[Json]:
    while plots:
        count = 3 if len(plots) == 3 else 2
        row, plots = plots[:count], plots[count:]
        width_mm = (PAGE_WIDTH_MM - _GAP_MM * (len(row) - 1)) / len(row)
        height_mm = _PLOT_HEIGHT_MM * (1.25 if len(row) == 1 else 1)
        yield {"type": "row", "parts": [_plot(plot, width_mm, height_mm) for plot in row]}


def _plot(plot: Plot, width_mm: float, height_mm: float) -> Json:
    svg = plot_svg(plot, width_mm, height_mm)
    return {"type": "plot", "title": plain(plot.title), "svg": svg, "width_mm": width_mm}


def _fields(block: Fields) -> Json:
    """Short fields are read down three columns; long ones follow, a line each."""
    short: list[Json] = []
    long: list[Json] = []
    for item in block.items:
        field = _field(*item)
        too_long = width_em(field["label"] + field["text"]) > _LONG_FIELD_EM
        (long if too_long or "\n" in field["text"] else short).append(field)
    depth = -(-len(short) // _FIELD_COLUMNS)
    lines = [short[line::depth] for line in range(depth)]
    return {"type": "fields", "title": plain(block.title), "lines": lines, "long": long}
