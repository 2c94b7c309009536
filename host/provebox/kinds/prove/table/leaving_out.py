"""The runs that a table says to leave out, or lacks."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from provebox.errors import InputError
from provebox.inputs.table import Row, Table
from provebox.inputs.table.shape import Source
from provebox.results import Finding

_NO = ("no", "n", "false", "0", "nein", "non", "✗")
_YES = ("yes", "y", "true", "1", "x", "*", "ja", "oui", "si", "sí", "✓", "✔")
_GOOD = ("ok", "good", "accepted", "accept", "a", "valid", "used", "pass")
_BAD = ("rejected", "reject", "rej", "bad", "void", "invalid", "aborted", "abort", "discarded")
_AGAINST = re.compile(rf"(?i)\b({'|'.join(_BAD)}|excluded|do not use|wet.?down|wetting)\b")
_NUMBERED = re.compile(r"(\D*)(\d{1,9})(?:\.0+)?\W*")
_WIDEST_GAP = 50  # beyond it the labels are serial numbers or times, and no count of runs


class Flags:
    """Reads the columns `set aside`, `accepted` and `status`."""

    def __init__(self, table: Table) -> None:
        self._ticked = table.is_filled("accepted")
        if not (self._ticked or table.has("set aside")):
            table.beware("accepted", _sorts_the_rows)

    def reason(self, row: Row) -> str | None:
        text = row.text("set aside") if row.has("set aside") else "no"
        if text.casefold() not in _NO:
            return "no reason given" if text.casefold() in _YES else text
        status = row.text("status") if row.has("status") else ""
        if said := [cell for cell in (status, *row.cells) if cell.casefold() in _BAD]:
            return said[0]
        if not (self._ticked and row.offers("accepted")):
            return None
        mark = row.text("accepted").casefold() if row.has("accepted") else "no"
        if mark not in (*_YES, *_GOOD, *_NO, *_BAD, "r", "fail"):
            raise InputError(f"{row.place}, 'accepted': {row.text('accepted')!r} is not yes or no")
        return None if mark in (*_YES, *_GOOD) else "not accepted"


def remarked(rows: Sequence[Row], flags: Flags) -> Iterator[Finding]:
    """A note is no mark, but it may say what a mark should have."""
    for row in rows:
        said = next(filter(_AGAINST.search, row.cells), None)
        if said and not flags.reason(row):
            message = (
                f"{row.place}: the run counts, though it says '{said[:60]}'; is it to be set aside?"
            )
            yield Finding("run-remark", message)
            return


def _sorts_the_rows(source: Source) -> bool:
    if source.heading.column or (source.heading.harmless and "average" not in source.heading.words):
        return False
    marks = {cell.casefold() for cell in source.cells}
    against = marks & {*_NO, *_BAD} - {"0"}
    return bool(against) and against < marks <= {*_YES, *_GOOD, *_NO, *_BAD}


def run_numbers(labels: Sequence[str]) -> list[int] | None:
    """1, 2 and 3 of "Run 1", "Run 2" and "Run 3". None where the labels are no such count."""
    found = [_NUMBERED.fullmatch(label) for label in labels]
    matches = [match for match in found if match]
    if len(matches) < len(labels) or len({match[1].casefold() for match in matches}) != 1:
        return None
    numbers = [int(match[2]) for match in matches]
    if all(number % 10 == 0 for number in numbers):
        numbers = [number // 10 for number in numbers]
    return numbers if all(b - a <= _WIDEST_GAP for a, b in pairwise(sorted(numbers))) else None


def in_sequence(labels: Sequence[str]) -> tuple[list[tuple[int, int]], list[Finding]]:
    """The index of each run in the order of their numbers, and how many are missing before it."""
    numbers = run_numbers(labels)
    order = list(range(len(labels)))
    if not numbers:
        return [(index, 0) for index in order], []
    if numbers != sorted(numbers, reverse=True):  # some printers put the newest first
        order.sort(key=numbers.__getitem__)
    gaps = [0, *(max(abs(numbers[b] - numbers[a]) - 1, 0) for a, b in pairwise(order))]
    after = [f"{labels[order[n - 1]]} and {labels[order[n]]}" for n, gap in enumerate(gaps) if gap]
    message = (
        f"Runs are missing between {'; '.join(after[:5])}, so those are not consecutive. "
        "Keep every run in the table, with the reason for a bad one under 'set aside'."
    )
    return list(zip(order, gaps, strict=True)), [Finding("runs-missing", message)] * bool(after)
