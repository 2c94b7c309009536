"""An amount of error as a data sheet prints it: "0.0125 % URL + 0.0625 % span"."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from provebox.errors import InputError
from provebox.quantities.numbers import split_number
from provebox.quantities.quantity import Quantity, typed_number
from provebox.quantities.units import Unit, find_unit, parse_unit

MAX_LENGTH = 200

Basis = Literal["reading", "span", "URL"]

_BASES: dict[str, Basis] = {
    **dict.fromkeys(("reading", "rdg", "rd", "value", "measured value", "mv", "rate"), "reading"),
    **dict.fromkeys(("span", "calibrated span", "cs", "fs", "full scale"), "span"),
    **dict.fromkeys(("url", "upper range limit"), "URL"),
}
_RELATIVE = re.compile(r"(%|ppm|percent)\s*(?:of\s+)?(?:the\s+)?(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Amount:
    """Terms that add linearly: fractions of a basis, and fixed quantities."""

    text: str
    relative: tuple[tuple[Fraction, Basis], ...]
    fixed: tuple[Quantity, ...]

    def __str__(self) -> str:
        return self.text

    def uses(self, basis: Basis) -> bool:
        return any(used == basis for _, used in self.relative)

    def size(
        self,
        unit: str | Unit,
        *,
        reading: Fraction | float | None = None,
        span: Fraction | float | None = None,
        url: Fraction | float | None = None,
    ) -> Fraction:
        """The sum in `unit`, which the reading, the span and the upper range limit are in too."""
        target = parse_unit(unit)
        given = {"reading": reading, "span": span, "URL": url}
        total = Fraction(0)
        for fraction, basis in self.relative:
            base = given[basis]
            if base is None:
                raise InputError(f"'{self}' is a share of the {basis}, and none is given here")
            total += fraction * abs(Quantity.of(base, target).value)
        at = None if reading is None else Quantity.of(reading, target)
        for term in self.fixed:
            if term.unit.symbol == "%" and not target.measures("ratio"):
                raise InputError(f"'{self}': percent of what? Write % reading, % span or % URL")
            total += term.difference(target, at)
        return total


def parse_amount(text: str) -> Amount:
    if len(text) > MAX_LENGTH:
        raise InputError(f"an amount of error has at most {MAX_LENGTH} characters")
    body = re.sub(r"^(±|\+/?-)\s*", "", text.strip())
    if body.startswith("(") and body.endswith(")"):
        body = body[1:-1]
    relative: list[tuple[Fraction, Basis]] = []
    fixed: list[Quantity] = []
    for term in re.split(r"(?<!\d[eE])\+", body):
        number, rest = split_number(term)
        if not number:
            raise InputError(f"{text!r} is not an amount such as '0.01 % reading + 5 Pa'")
        value = typed_number(number)
        if value < 0:
            raise InputError(f"{text!r} is negative; an amount of error has no sign")
        match = _RELATIVE.fullmatch(rest)
        word = " ".join(match[2].lower().replace(".", "").split()) if match else ""
        if match and match[1].lower() == "ppm" and not word:
            word = "reading"
        if match and word in _BASES:
            relative.append((value * parse_unit(match[1]).size, _BASES[word]))
        elif match and not find_unit(rest):
            raise InputError(f"{text!r}: unknown basis {word!r}; use reading, span or URL")
        else:
            fixed.append(Quantity(value, parse_unit(rest)))
    return Amount(text.strip(), tuple(relative), tuple(fixed))
