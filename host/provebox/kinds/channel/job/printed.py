"""An effect as a data sheet prints it: "±(0.015 + 0.005 TD) % of span per 50 °F (28 °C)"."""

import re
from dataclasses import dataclass

from provebox.errors import InputError
from provebox.quantities import Amount, Quantity, parse_amount, parse_quantity
from provebox.quantities.amount import MAX_LENGTH
from provebox.quantities.numbers import split_number

_PER = re.compile(r"\s(?:per|for)\s", re.IGNORECASE)
# The stroke of "% FS/°C" and "% span / 10 K", but not that of "URL/span" or "2 m3/h".
_STROKE = re.compile(r"(?<=%)([^/+]*?(?:span|F\.?S\.?|URL|reading|rdg)\)?)\s*/(?!\s*span)", re.I)
_TURNDOWN = re.compile(r"[×x*·⋅]?\s*\(?(?:TD|turndown|URL\s*/\s*span)\b\)?", re.IGNORECASE)
_FACTORED = re.compile(r"\((.*)\)\s*(%[^+()]*)")
_OF_SPAN = re.compile(r"%\s*(?:(?:of\s+)?(?:calibrated\s+)?span)?", re.IGNORECASE)


@dataclass(frozen=True)
class Printed:
    text: str
    amount: Amount
    per: Quantity | None

    def __str__(self) -> str:
        return self.text


def parse_printed(text: str) -> Printed:
    if len(text) > MAX_LENGTH:
        raise InputError(f"an effect has at most {MAX_LENGTH} characters")
    body, *per = _PER.split(_STROKE.sub(r"\1 per ", text.strip()), maxsplit=1)
    return Printed(text.strip(), parse_amount(_as_sum(body)), _step(per[0]) if per else None)


def _step(text: str) -> Quantity:
    """Of "50 °F (28 °C)" the first figure counts, and a bare "volt" is one volt."""
    text = re.sub(r"\(\d.*\)|\bchange\b", "", text).strip()
    return parse_quantity(text if split_number(text)[0] else f"1 {text}")


def _as_sum(text: str) -> str:
    """Multiply out brackets. A share of the span times the turndown is that share of the URL."""
    body = re.sub(r"^(±|\+/?-)\s*", "", text).replace("[", "(").replace("]", ")").strip()
    common = ""
    if factored := _FACTORED.fullmatch(body):
        body, common = factored.groups()
    elif body.startswith("(") and body.endswith(")"):
        body = body[1:-1]
    has_turndown = bool(_TURNDOWN.search(body))
    if not (common or has_turndown):
        return text
    terms = []
    for term in re.split(r"(?<!\d[eE])\+", body):
        plain, times_turndown = _TURNDOWN.subn("", term)
        number, basis = split_number(f"{plain.strip()} {common}")
        if times_turndown and (times_turndown > 1 or not _OF_SPAN.fullmatch(basis)):
            raise InputError(f"{text!r}: only a percentage of span can be multiplied by turndown")
        if times_turndown:
            basis = "% URL"
        elif has_turndown and basis == "%":
            basis = "% span"
        terms.append(f"{number} {basis}")
    return " + ".join(terms)
