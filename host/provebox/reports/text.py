"""Users' text, made fit for any format."""

import re
import unicodedata

from provebox.document import Cell

# What XML cannot hold, and the marks that would reorder the figures beside a name.
_UNFIT = re.compile(
    "[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff\u202a-\u202e\u2066-\u2069]"
)
_SYMBOLS = {"degC": "°C", "degF": "°F", "m3": "m³", "in3": "in³", "ohm": "Ω"}
_TYPED_UNIT = re.compile(
    rf"((?:^|\d |\[)(?:(?:kg|ppm)?/)?)({'|'.join(_SYMBOLS)})(?=$|[ ,;/)\]]|\.\s|\.$)"
)


def plain(cell: Cell, missing: str = "") -> str:
    if cell is None:
        return missing
    return _UNFIT.sub(" ", str(cell).replace("\r\n", "\n"))


def with_symbols(text: str) -> str:
    """Units as they are printed, where they follow a number or stand alone: "60 °F", "kg/m³"."""
    if text in ("m3", "in3"):  # as likely the name of a meter or an input
        return text
    return _TYPED_UNIT.sub(lambda unit: unit[1] + _SYMBOLS[unit[2]], text)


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
