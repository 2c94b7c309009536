"""Printing a result, as JSON or as tables."""

import argparse
import errno
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

from provebox.document import MISSING, Cell, Document, Fields, Figure, Note, Rows
from provebox.errors import StorageError
from provebox.results import Result, to_json

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

_VERDICT_STYLES = {"pass": "bold green", "fail": "bold red", "invalid": "bold yellow"}
_PIPE_WIDTH = 200
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second
_GAP = 3
_LONGEST_WORD = 30


def emit(args: argparse.Namespace, result: Any, document: Callable[[], Document]) -> int:
    """Print `result` as the user asked, and return its exit status."""
    with output():
        if args.json:
            print(json.dumps(to_json(result), indent=2, allow_nan=False))
        else:
            print_document(document())
    return result.exit_status if isinstance(result, Result) else 0


@contextmanager
def output() -> Iterator[None]:
    """A reader that has seen enough, as `head` has, stops the printing and nothing else."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        discard(sys.stdout)
        if error.errno not in _CLOSED_PIPE:
            raise StorageError(f"standard output cannot be written: {error.strerror}") from None


def discard(stream: TextIO) -> None:
    """Send the rest nowhere, or Python would fail once more as it exits."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, stream.fileno())
    os.close(nowhere)


def printable(text: str) -> str:
    """Without control characters, which could redraw the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def progress(text: str) -> None:
    """A line for the person watching. It goes to standard error, so `--json` stays clean."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:  # nobody is watching any more, and the work goes on
        discard(sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """Gives a function that takes (stage, done, total). The bar shows only on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(
        console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task("", total=None)
        yield lambda stage, done, total: bar.update(
            task, description=stage, completed=done, total=total
        )


def print_document(document: Document) -> None:
    from rich.console import Console

    class Piped(Console):
        def on_broken_pipe(self) -> None:  # Rich would exit with 1, the status of a fail
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE))

    console = Piped(highlight=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)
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
        for widths in _layouts(block, console.width):
            console.print(_rows(block, widths), crop=False)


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


def _lengths(block: Rows, column: int) -> tuple[int, int]:
    """The width of the column's longest word, and of its longest cell."""
    from rich.cells import cell_len

    cells = [block.headings[column], *(str(row[column] or "") for row in block.rows)]
    word = max((cell_len(word) for cell in cells for word in cell.split()), default=1)
    return min(word, _LONGEST_WORD), max(1, *map(cell_len, cells))


def _layouts(block: Rows, width: int) -> Iterator[dict[int, int]]:
    """Each column's width. Left to itself Rich crops, so too wide a table is printed in parts."""
    lengths = [_lengths(block, column) for column in range(len(block.headings))]

    def spare(widths: dict[int, int]) -> int:
        return width - sum(widths.values()) - _GAP * (len(widths) - 1)

    parts = [{0: lengths[0][0]}]
    for column, (least, _) in enumerate(lengths[1:], start=1):
        if len(parts[-1]) > 1 and spare(parts[-1]) < least + _GAP:
            parts.append({0: lengths[0][0]})
        parts[-1][column] = least
    for part in parts:
        while spare(part) > 0 and (short := [n for n in part if part[n] < lengths[n][1]]):
            part[min(short, key=part.__getitem__)] += 1
        yield part


def _rows(block: Rows, widths: dict[int, int]) -> "Table":
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, width in widths.items():
        numeric = any(isinstance(row[column], Figure) for row in block.rows)
        table.add_column(
            _text(block.headings[column]),
            justify="right" if numeric else "left",
            overflow="fold",
            width=width,
        )
    for index, row in enumerate(block.rows):
        cells = (_text(row[column]) for column in widths)
        table.add_row(*cells, style="dim" if index in block.muted else None)
    return table


def status_line(text: str) -> None:
    """A line that the next one overwrites."""
    if sys.stderr.isatty():
        print(f"\r{printable(text)[:78]:<78}\r", end="", file=sys.stderr, flush=True)


def show_time_left(seconds: float) -> None:
    status_line("  {}:{:02} to go".format(*divmod(math.ceil(seconds), 60)))
