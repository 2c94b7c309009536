"""The building blocks of the DCC and D-SI schemas. A child that is None is left out."""

from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element

from provebox.document import MISSING
from provebox.kinds.check.result import COVERAGE_FACTOR
from provebox.quantities import Unit
from provebox.reports.text import plain

MILLIAMPERE = r"\milli\ampere"

_COVERAGE_PROBABILITY = "0.9545"
_BASE_UNITS = (r"\metre", r"\kilogram", r"\second", r"\kelvin", r"\ampere")

Child = Element | None


def node(tag: str, *children: Child, **attributes: str) -> Element:
    element = Element(tag if ":" in tag else f"dcc:{tag}", attributes)
    element.extend(child for child in children if child is not None)
    return element


def leaf(tag: str, value: object) -> Element:
    """The schema allows no empty text, and no space at either end."""
    element = node(tag)
    element.text = plain(None if value is None else str(value)).strip() or MISSING
    return element


def text(tag: str, *paragraphs: str | None) -> Element:
    return node(tag, *(leaf("content", paragraph) for paragraph in paragraphs))


def listed(tag: str, children: Iterable[Child]) -> Child:
    """Nor does it allow an empty list."""
    element = node(tag, *children)
    return element if len(element) else None


def identification(issuer: str, name: str, value: str | None) -> Element:
    return node("identification", leaf("issuer", issuer), leaf("value", value), text("name", name))


def quantity(
    name: str,
    ref_type: str | None,
    values: Sequence[str],
    unit: str,
    expanded: Sequence[str] = (),
    metadata: Child = None,
) -> Element:
    uncertainty = node(
        "si:expandedUncXMLList",
        leaf("si:uncertaintyXMLList", " ".join(expanded)),
        leaf("si:coverageFactorXMLList", COVERAGE_FACTOR),
        leaf("si:coverageProbabilityXMLList", _COVERAGE_PROBABILITY),
    )
    numbers = node(
        "si:realListXMLList",
        leaf("si:valueXMLList", " ".join(values)),
        leaf("si:unitXMLList", unit),
        uncertainty if expanded else None,
    )
    return node(
        "quantity",
        text("name", name),
        numbers,
        listed("measurementMetaData", [metadata]),
        **({"refType": ref_type} if ref_type else {}),
    )


def si_unit(unit: Unit) -> str:
    """The D-SI name of the coherent SI unit for this kind of quantity."""
    if unit.own:  # D-SI marks a unit from outside the SI with a bar
        return "|" + unit.symbol.replace(" ", "")
    if unit.measures("pressure"):
        return r"\pascal"
    powers = zip(_BASE_UNITS, unit.dimension, strict=True)
    factors = [name + (rf"\tothe{{{n}}}" if n != 1 else "") for name, n in powers if n]
    return "".join(factors) or r"\one"
