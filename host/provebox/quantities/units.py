"""Reading a unit's name."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from provebox.errors import InputError
from provebox.quantities.unit_table import CASE_MATTERS, MEASURES, SIZES, ZEROS_K, Dimension

MAX_LENGTH = 40

Datum = Literal["gauge", "absolute"]


@dataclass(frozen=True)
class Unit:
    """One of it is `size` SI units. A pressure's `datum` is None unless the name gives it."""

    symbol: str
    dimension: Dimension
    size: Fraction
    zero: Fraction = Fraction(0)
    datum: Datum | None = None

    def __str__(self) -> str:
        return self.symbol

    @property
    def is_api_gravity(self) -> bool:
        return self.symbol == "API"

    def measures(self, *names: str) -> bool:
        """Whether this is a unit of any of the named kinds of quantity, such as "pressure"."""
        return any(self.dimension == MEASURES[name][0] for name in names)

    def reciprocal(self) -> "Unit":
        """The unit that this one counts per: `gal` for `/gal`."""
        if self.symbol.startswith("/") and self.symbol.count("/") == 1:
            return parse_unit(self.symbol[1:])
        return Unit(f"/({self.symbol})", tuple(-p for p in self.dimension), 1 / self.size)


ONE = Unit("", MEASURES["ratio"][0], Fraction(1))

_SIGNS = {"°": "deg", "º": "deg", "˚": "deg", "µ": "u", "μ": "u", "Ω": "ohm", "−": "-"}
_DATUM = re.compile(r"(.+?)[(\[]?(gauge|gage|g|absolute|abs|a)[)\]]?", re.IGNORECASE)
_POWER = re.compile(r"(.+?)\^?(-?[1-4])")


def _squeeze(text: str) -> str:
    text = text.replace("º", "°").replace("˚", "°")  # which NFKC would turn into other things
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans(_SIGNS))
    text = re.sub(r"(?i)(^|[\s_])per[\s_]", "/", text.strip())
    text = re.sub(r"(?i)degrees?", "deg", text)
    return re.sub(r"[\s_@]|\.$", "", text).replace("**", "^")


def _named_units() -> dict[str, Unit]:
    named = {}
    for measure, sizes in SIZES.items():
        for spellings, size in sizes.items():
            symbol = spellings.split()[0]
            zero = ZEROS_K.get(symbol, Fraction(0))
            unit = Unit(symbol, MEASURES[measure][0], Fraction(size), zero)
            for spelling in spellings.split():
                named[spelling.replace("_", "")] = ONE if symbol == "1" else unit
    return named


_NAMED = _named_units()


def _by_name(name: str) -> Unit | None:
    if name in _NAMED or name in CASE_MATTERS:
        return _NAMED.get(name)
    alike = {unit for spelling, unit in _NAMED.items() if spelling.lower() == name.lower()}
    return alike.pop() if len(alike) == 1 else None


def _with_datum(name: str) -> Unit | None:
    match = _DATUM.fullmatch(name)
    unit = _by_name(match[1]) if match else None
    if not (match and unit and unit.measures("pressure")):
        return None
    datum: Datum = "gauge" if match[2][0] in "gG" else "absolute"
    return replace(unit, symbol=unit.symbol + datum[0], datum=datum)


def _factor(name: str) -> tuple[Unit, int] | None:
    if unit := _by_name(name) or _with_datum(name):
        return unit, 1
    match = _POWER.fullmatch(name)
    unit = _by_name(match[1]) if match else None
    return (unit, int(match[2])) if match and unit else None


def _compound(name: str) -> Unit | None:
    """A product or quotient. A temperature inside one is a difference, so it has no zero."""
    symbol, dimension, size = "", ONE.dimension, Fraction(1)
    if name.startswith("/"):
        name = "1" + name
    parts = ["*", *re.split(r"([*·/])", name)]
    for operator, part in zip(parts[::2], parts[1::2], strict=True):
        found = _factor(part)
        if found is None or found[0].is_api_gravity:
            return None
        unit, power = found[0], -found[1] if operator == "/" else found[1]
        dimension = tuple(a + power * b for a, b in zip(dimension, unit.dimension, strict=True))
        size *= unit.size**power
        if unit.symbol:
            joint = "/" if power < 0 else "*" if symbol else ""
            symbol += joint + unit.symbol + (str(abs(power)) if abs(power) > 1 else "")
    return Unit(symbol, dimension, size)


def find_unit(text: str) -> Unit | None:
    """The unit that `text` names, if it names one."""
    return _find_unit(text) if len(text) <= MAX_LENGTH else None


@lru_cache(maxsize=512)
def _find_unit(text: str) -> Unit | None:
    name = _squeeze(text)
    if name in ("", "-"):
        return ONE
    return _by_name(name) or _with_datum(name) or _compound(name)


def parse_unit(text: "str | Unit") -> Unit:
    if isinstance(text, Unit):
        return text
    unit = find_unit(text)
    if unit is None:
        from difflib import get_close_matches

        nearest = get_close_matches(text[:MAX_LENGTH], _NAMED, n=1)
        remedy = f"; did you mean '{nearest[0]}'?" if nearest else ""
        raise InputError(f"unknown unit {text[:MAX_LENGTH]!r}{remedy}")
    return unit
