"""What can be told of a cell before anyone asks for its value."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from provebox.errors import InputError
from provebox.quantities import Quantity, Unit, parse_unit
from provebox.quantities.numbers import readings, split_number

_NO_VALUE = {"", "-", "--", "---", "–", "—", "n/a", "na", "#n/a", "null", "none", "nan"}
_LIKE_A_UNIT = re.compile(r"""(?!(?:st|nd|rd|th)\b)([^\W\d]|[%°º˚"'/])(?!.*\s\d).*""")


@dataclass(frozen=True)
class Glimpse:
    """A cell's likeliest value, and the size of its last digit. It never enters a result."""

    quantity: Quantity
    digit: Fraction


def is_blank(text: str) -> bool:
    return text.casefold() in _NO_VALUE


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    """With or without a unit; but not a date, a time of day or a range."""
    number, rest = split_number(text)
    return bool(number and (not rest or _LIKE_A_UNIT.fullmatch(rest)) and readings(number))


@lru_cache(maxsize=512)
def known_unit(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except InputError:
        return None


@lru_cache(maxsize=4096)
def glimpse(text: str, unit_text: str) -> Glimpse | None:
    if not is_number(text):
        return None
    number, own_unit = split_number(text)
    mark, value = min(readings(number).items(), key=lambda item: abs(item[1]))
    decimals = re.match(r"\d*", number.partition(mark)[2])
    unit = known_unit(own_unit or unit_text)
    digit = Fraction(1, 10 ** len(decimals[0] if decimals else ""))
    return Glimpse(Quantity(value, unit), digit) if unit else None


def column_letters(index: int) -> str:
    """As a spreadsheet names the column: A for 0, and AA for 26."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
