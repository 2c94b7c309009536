"""The table reader's refusals, with the preview's pickers in place of the command's options."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from provebox.errors import InputError

_MAPPING = r'--column "(?:(?!--column).)*?=[^="]*"'
_REWORDED = (
    (
        r'say what it is with --column "(.*?)=[^="]*", or leave it out with '
        rf"{_MAPPING}(?: \(in a job, under \[table\.columns\]\))?",
        r"pick what '\1' is under Read as, or pick Ignore there",
    ),
    (rf"give it with {_MAPPING}", "type it in the column's Unit box"),
    (rf"(?:with )?{_MAPPING}", "under Read as"),
    (r"with --select and any of its cells.*", "under Rows"),
    (r"use --select\b", "use Rows"),
    (r"(?:with )?--select\b", "under Rows"),
    (r"(?:with )?--sheet\b", "under Sheet"),
)


def reworded(message: str) -> str:
    for pattern, instead in _REWORDED:
        message = re.sub(pattern, instead, message, flags=re.DOTALL)
    return message


@contextmanager
def in_console_terms() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if (message := reworded(str(error))) == str(error):
            raise
        raise InputError(message) from None
