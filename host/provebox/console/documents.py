"""A document as plain data for the page. Every figure is already text, as the reports print it."""

from collections.abc import Iterable

from provebox.document import MISSING, Block, Cell, Document, Fields, Figure, Note, Plot, Rows
from provebox.evidence import Json
from provebox.reports.text import plain, with_symbols


def document_json(document: Document) -> Json:
    return {
        "title": plain(document.title),
        "verdict": document.verdict,
        "headline": pairs(document.headline),
        "reasons": [plain(finding.message) for finding in document.reasons],
        "warnings": [plain(finding.message) for finding in document.warnings],
        "blocks": [block_json(block) for block in document.blocks],
    }


def block_json(block: Block) -> Json:
    common = {"title": plain(block.title), "placement": block.placement}
    if isinstance(block, Fields):
        return {**common, "type": "fields", "items": pairs(block.items)}
    if isinstance(block, Note):
        return {**common, "type": "note", "paragraphs": list(map(plain, block.paragraphs))}
    if isinstance(block, Rows):
        return {**common, **rows_json(block)}
    return {**common, **plot_json(block)}


def rows_json(table: Rows) -> Json:
    return {
        "type": "rows",
        "title": plain(table.title),
        "headings": list(map(shown, table.headings)),
        "numeric": [
            any(isinstance(row[column], Figure) for row in table.rows)
            for column in range(len(table.headings))
        ],
        "rows": [list(map(shown, row)) for row in table.rows],
        "muted": table.muted,
    }


def plot_json(plot: Plot) -> Json:
    """The page draws it, so a picture and its title always come together."""
    return {
        "type": "plot",
        "title": plain(plot.title),
        "x_label": shown(plot.x_label),
        "y_label": shown(plot.y_label),
        "series": [{**vars(series), "label": plain(series.label)} for series in plot.series],
    }


def pairs(items: Iterable[tuple[str, Cell]]) -> list[tuple[str, str]]:
    return [(shown(label), shown(cell, MISSING)) for label, cell in items]


def shown(cell: Cell, missing: str = "") -> str:
    return with_symbols(plain(cell, missing))
