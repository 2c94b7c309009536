"""Matching a table's headings to the columns that a command knows."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from provebox.quantities.units import find_unit

# Each column's name, and its other spellings.
Columns = Mapping[str, Sequence[str]]

_WORDS = {
    "temp": "temperature",
    "tmp": "temperature",
    "press": "pressure",
    "pres": "pressure",
    "prs": "pressure",
    "mtr": "meter",
    "prv": "prover",
    "prvr": "prover",
    "dens": "density",
    "vol": "volume",
    "freq": "frequency",
    "dir": "direction",
    "nom": "nominal",
    "curr": "current",
    "volt": "voltage",
    "volts": "voltage",
    "rdg": "reading",
    "meas": "measure",
    "ref": "reference",
    "pulse": "pulses",
    "flowrate": "flow rate",
    **dict.fromkeys(("no", "nr", "num", "number", "of", "at", "the"), ""),
}
_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\)|\{(.*)\})\W*", re.DOTALL)
_MAX_LENGTH = 120


@dataclass(frozen=True)
class Heading:
    """`column` is None for a heading that the command does not know."""

    text: str
    column: str | None
    unit_text: str = ""


def words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text)
    found = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold())
    return " ".join(_WORDS.get(word, word) for word in found).split()


def _keys(text: str) -> tuple[str, str]:
    """One key ignores spacing and the other the order of words."""
    found = words(text)
    return "".join(found), " ".join(sorted(found))


class HeadingMatcher:
    def __init__(self, columns: Columns) -> None:
        self._known = {
            key: column
            for column, aliases in columns.items()
            for spelling in (*aliases, column)
            for key in _keys(spelling)
            if key
        }

    def match(self, text: str) -> Heading:
        if len(text) > _MAX_LENGTH:
            return Heading(text, None)
        if bracketed := _BRACKETED.fullmatch(text):
            unit_text = next(group for group in bracketed.groups()[1:] if group is not None)
            if unit_text == "ML" and text.isupper():  # all in capitals, so no sign of megalitres
                unit_text = "mL"
            if column := self._column(bracketed[1]):
                return Heading(text, column, unit_text.strip())
        if column := self._column(text):
            percent = "%" if "%" in text else ""
            return Heading(text, column, percent)
        for gap in re.finditer(r"(?:[\s_,]+in)?[\s_,]+(?:/\s+)?|/", text):  # "temperature_degF"
            column, unit_text = self._column(text[: gap.start()]), text[gap.end() :]
            for spelling in (unit_text, unit_text.replace("_", "/")):
                if column and (unit := find_unit(spelling)) and unit.symbol:
                    return Heading(text, column, spelling)
        return Heading(text, None)

    def nearest(self, heading: Heading) -> str | None:
        """The column that an unknown heading looks like a slip for."""
        from difflib import get_close_matches

        name = re.split(r"[\[({]", heading.text[:_MAX_LENGTH])[0]
        close = get_close_matches(_keys(name)[0], self._known, n=1, cutoff=0.88)
        return self._known[close[0]] if close else None

    def _column(self, name: str) -> str | None:
        return next((self._known[key] for key in _keys(name) if key in self._known), None)
