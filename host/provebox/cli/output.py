"""Printing a result, as JSON or as tables."""

import argparse
import json
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from provebox.document import MISSING, Cell, Document, Fields, Figure, Note, Rows
from provebox.results import Result, to_json

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

_VERDICT_STYLES = {"pass": "bold green", "fail": "bold red", "invalid": "bold yellow"}
_PIPE_WIDTH = 200


def emit(args: argparse.Namespace, result: Any, document: Callable[[], Document]) -> int:
    """Print `result` as the user asked, and return its exit status."""
    if args.json:
        print(json.dumps(to_json(result), indent=2, allow_nan=False))
    else:
        print_document(document())
    return result.exit_status if isinstance(result, Result) else 0


def printable(text: str) -> str:
    """Without control characters, which could redraw the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def progress(text: str) -> None:
    """A line for the person watching. It goes to standard error, so `--json` stays clean."""
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function that takes (done, total). The bar shows only on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def print_document(document: Document) -> None:
    from rich.console import Console

    console = Console(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)
    heading = _text(document.title, "bold")
    if document.verdict:
        heading.append(": ").append(document.verdict.upper(), _VERDICT_STYLES[document.verdict])
    console.print(heading)
    if document.headline:
        console.print(_fields(document.headline, "bold"))
    for label, findings in (("reason", document.reasons), ("warning", document.warnings)):
        for finding in findings:
            line = _text(f"{label} ({finding.code}): ", "red" if label == "reason" else "yellow")
            console.print(line + _text(finding.message, "default"), soft_wrap=True)
    for block in document.blocks:
        if block.placement == "main" and isinstance(block, Fields | Rows | Note):
            console.print()
            if block.title:
                console.print(_text(block.title, "bold"))
            _print_block(console, block)


def _print_block(console: "Console", block: Fields | Rows | Note) -> None:
    if isinstance(block, Fields):
        console.print(_fields(block.items))
    elif isinstance(block, Note):
        console.print(_text("\n".join(block.paragraphs)), soft_wrap=True)
    else:
        for columns in _column_groups(block, console.width):
            console.print(_rows(block, columns))


def _text(cell: Cell, style: str = "") -> "Text":
    from rich.text import Text  # a Text is never read as markup

    return Text(printable("" if cell is None else str(cell)), style)


def _fields(items: tuple[tuple[str, Cell], ...], style: str = "") -> "Table":
    from rich.table import Table

    table = Table.grid(padding=(0, 2))
    table.add_column()
    table.add_column(overflow="fold")
    for label, value in items:
        table.add_row(_text(label), _text(MISSING if value is None else value, style))
    return table


def _least_width(block: Rows, column: int) -> int:
    cells = [block.headings[column], *(row[column] or "" for row in block.rows)]
    return max((len(word) for cell in cells for word in str(cell).split()), default=1)


def _column_groups(block: Rows, width: int) -> list[list[int]]:
    """A table too wide for the terminal is printed in parts, so that no number is cut."""
    widths = [_least_width(block, column) + 3 for column in range(len(block.headings))]
    groups = [[0]]
    for column in range(1, len(widths)):
        if len(groups[-1]) > 1 and sum(widths[n] for n in (*groups[-1], column)) > width + 3:
            groups.append([0])
        groups[-1].append(column)
    return groups


def _rows(block: Rows, columns: list[int]) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        numeric = any(isinstance(row[column], Figure) for row in block.rows)
        table.add_column(
            _text(block.headings[column]),
            justify="right" if numeric else "left",
            overflow="fold",
            min_width=min(_least_width(block, column), 30),
        )
    for index, row in enumerate(block.rows):
        cells = (_text(row[column]) for column in columns)
        table.add_row(*cells, style="dim" if index in block.muted else None)
    return table
