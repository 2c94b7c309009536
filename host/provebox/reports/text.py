"""Users' text, made fit for any format."""

import re
import unicodedata

from provebox.document import Cell

# What XML cannot hold, and the marks that would reorder the figures beside a name.
_UNFIT = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)


def plain(cell: Cell, missing: str = "") -> str:
    if cell is None:
        return missing
    return _UNFIT.sub(" ", str(cell).replace("\r\n", "\n"))


def shortened(text: str, length: int) -> str:
    line = " ".join(text.split())
    return line if len(line) <= length else line[: length - 1] + "…"


def width_em(text: str) -> float:
    """About how wide `text` is set, to share out a page's width."""
    return sum(map(_character_width_em, text))


def _character_width_em(character: str) -> float:
    if character in " .,:;'il|![]()/jtfrI-":
        return 0.32
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.83 if character in "mwMW%" else 0.62 if character.isupper() else 0.53
