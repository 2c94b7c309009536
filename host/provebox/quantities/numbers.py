"""Numbers as people write them: either decimal mark, with or without thousands separators."""

import re
from fractions import Fraction
from functools import lru_cache

from provebox.errors import InputError

MAX_LENGTH = 60
MAX_EXPONENT = 60

_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
    | {chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)}  # the full-width forms
)


def _pattern(decimal: str, groupers: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<by>[{groupers}])\d{{3}}(?:(?P=by)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{decimal}](?P<part>\d*))?(?:[eE](?P<exponent>[+-]?\d{{1,4}}))?",
        re.ASCII,
    )


_BY_DECIMAL_MARK = {".": _pattern(".", ", '"), ",": _pattern(",", ". '")}
_LEADING_NUMBER = re.compile(
    r"[+-]?(?=[.,]?\d)(?:[\d.,']|(?<=\d) (?=\d{3}(?!\d)))+(?:[eE][+-]?\d+)?", re.ASCII
)


def tidy(text: str) -> str:
    return text.translate(_LOOKALIKES).strip()


@lru_cache(maxsize=4096)  # a table asks several times of each cell
def readings(text: str) -> dict[str, Fraction]:
    """The value of `text` under each decimal mark that makes it a number."""
    text = tidy(text)
    found: dict[str, Fraction] = {}
    if len(text) > MAX_LENGTH:
        return found
    for mark, pattern in _BY_DECIMAL_MARK.items():
        match = pattern.fullmatch(text)
        if match and abs(exponent := int(match["exponent"] or 0)) <= MAX_EXPONENT:
            part = match["part"] or ""
            digits = int(match["sign"] + re.sub(r"\D", "", match["whole"]) + part)
            found[mark] = digits * Fraction(10) ** (exponent - len(part))
    return found


def parse_number(text: str, decimal_mark: str | None = None) -> Fraction:
    """Read a number. `decimal_mark` settles forms such as 1,234; without it they are refused."""
    found = readings(text)
    if not found:
        raise InputError(f"{text[:MAX_LENGTH]!r} is not a number")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if decimal_mark is None:
        small, large = sorted(found.values(), key=abs)
        raise InputError(
            f"{text!r} could be {float(small):.3f} or {large}; "
            f"write {float(small):.4f} or {large}, with no thousands separator"
        )
    return found[decimal_mark]


def split_number(text: str) -> tuple[str, str]:
    """The number that `text` starts with (or nothing), and the rest."""
    text = tidy(text)
    match = _LEADING_NUMBER.match(text)
    rest = text[match.end() :].strip() if match else text
    # A trailing minus would otherwise pass for the dash that stands for "no unit".
    return (match[0], rest) if match and rest != "-" else ("", text)
