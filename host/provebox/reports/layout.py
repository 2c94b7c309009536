"""A report arranged for the page, as plain data that the PDF and HTML templates both draw."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

from provebox.document import MISSING, Block, Cell, Fields, Note, Plot, Rows
from provebox.evidence import Json
from provebox.reports.plots import plot_svg
from provebox.reports.report import SCOPE, Report
from provebox.reports.table_layout import natural_width_mm, table_parts
from provebox.reports.text import plain, shortened, width_em, with_symbols

PAGE_WIDTH_MM = 180  # between the margins of A4; Letter is given the same

_GAP_MM = 6
_FIELD_COLUMNS = 3
_LONG_FIELD_EM = 22  # a label and value wider than this take a whole line
_MOST_ROWS_BESIDE = 24  # a row of blocks cannot break across pages
_PLOT_HEIGHT_MM = 40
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
    field = _value(cell)
    return {**field, "label": with_symbols(plain(label)), "text": with_symbols(field["text"])}


def _sections(blocks: list[Block]) -> Iterator[Json]:
    while blocks:
        row = _next_row(blocks)
        first, blocks = blocks[0], blocks[len(row) or 1 :]
        if row:
            yield _side_by_side(row)
        elif isinstance(first, Rows):
            yield from table_parts(first, PAGE_WIDTH_MM)
        elif isinstance(first, Fields):
            yield _fields(first)
        elif isinstance(first, Note):
            paragraphs = [plain(paragraph) for paragraph in first.paragraphs]
            yield {"type": "note", "title": plain(first.title), "paragraphs": paragraphs}


def _next_row(blocks: Sequence[Block]) -> Sequence[Rows | Plot]:
    """The leading blocks that go side by side: plots, a table and its plot, or two tables."""
    if plots := _leading_plots(blocks):
        return plots[: 3 if len(plots) == 3 else 2]
    match blocks:
        case [Rows() as table, Plot() as plot, *_] if len(_leading_plots(blocks[1:])) == 1:
            return [table, plot] if _fit_together(table, plot) else []
        case [Rows() as table, Rows() as other, *_] if not _next_is_plot_row(blocks[1:]):
            alike = abs(len(table.rows) - len(other.rows)) <= 4
            return [table, other] if alike and _fit_together(table, other) else []
    return []


def _leading_plots(blocks: Sequence[Block]) -> list[Plot]:
    leading = takewhile(lambda block: isinstance(block, Plot), blocks)
    return [block for block in leading if isinstance(block, Plot)]


def _next_is_plot_row(blocks: Sequence[Block]) -> bool:
    return bool(_leading_plots(blocks[1:]) and _next_row(blocks))


def _least_width_mm(block: Rows | Plot) -> float:
    return natural_width_mm(block) if isinstance(block, Rows) else _LEAST_PLOT_WIDTH_MM


def _fit_together(*blocks: Rows | Plot) -> bool:
    short = all(len(block.rows) <= _MOST_ROWS_BESIDE for block in blocks if isinstance(block, Rows))
    return short and sum(map(_least_width_mm, blocks)) + _GAP_MM <= PAGE_WIDTH_MM


def _side_by_side(row: Sequence[Rows | Plot]) -> Json:
    room_mm = PAGE_WIDTH_MM - _GAP_MM * (len(row) - 1)
    least = [_least_width_mm(block) for block in row]
    widths = [room_mm / len(row)] * len(row)
    if max(least) > widths[0]:
        widths = [mm + (room_mm - sum(least)) / len(row) for mm in least]
    lines = max((len(block.rows) for block in row if isinstance(block, Rows)), default=0)
    height_mm = min(max(_PLOT_HEIGHT_MM, 3.8 * lines), 60)
    parts: list[Json] = []
    for block, width_mm in zip(row, widths, strict=True):
        if isinstance(block, Rows):
            parts += table_parts(block, width_mm)
        else:
            parts.append(_plot(block, width_mm, height_mm))
    return {"type": "row", "parts": parts}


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
