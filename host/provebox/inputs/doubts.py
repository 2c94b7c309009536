"""The warnings that a job's own keys can earn: it is read, but may not say what was meant."""

from collections.abc import Iterator

from provebox.inputs.job import Section
from provebox.quantities import Quantity
from provebox.results import Finding

ATMOSPHERES_KPA = (50, 115)

_UNUSED = "unused-key"
_WIDEST_TURNDOWN = 400  # twice that of the best transmitters


def unused_key(key: str, why: str) -> Finding:
    return Finding(_UNUSED, f"{key} has no effect: {why}.")


def unused_keys(table: str, section: Section, keys: str, why: str) -> Iterator[Finding]:
    """One warning for those of `keys`, parted by spaces, that say more than their default."""
    fields = type(section).model_fields
    given = [
        f"{table}.{key}".lstrip(".")
        for key in keys.split()
        if key in section.model_fields_set
        and str(getattr(section, key)) != str(fields[key].default)
    ]
    if given:
        verb = "has" if len(given) == 1 else "have"
        yield Finding(_UNUSED, f"{', '.join(given)} {verb} no effect: {why}.")


def reading_in_celsius(key: str) -> Finding:
    return Finding("reading-in-celsius", f"{key}: % reading is taken of the value in degC.")


def unlikely(key: str, what: str) -> Finding:
    return Finding("unlikely-value", f"{key}: {what}.")


def unless_between(
    key: str, value: Quantity | None, low: float, high: float, unit: str
) -> Iterator[Finding]:
    """A doubt of a value outside the usual ones, told in its own unit."""
    if value is None or low <= value.to(unit) <= high:
        return
    ends = sorted(float(Quantity.of(end, unit).to(value.unit)) for end in (low, high))
    usual = f"{ends[0]:.4g} to {ends[1]:.4g} {value.unit}".strip()
    yield unlikely(key, f"{value} is outside the usual {usual}; check the figure and its unit")


def doubted_atmosphere(atmosphere: Quantity | None) -> Iterator[Finding]:
    return unless_between("atmosphere", atmosphere, *ATMOSPHERES_KPA, "kPa")


def impossible_level(key: str, value: Quantity) -> Iterator[Finding]:
    """A temperature on a scale, or a pressure on a datum, that nothing can have."""
    if value.unit.zero and value.si < 0:
        yield unlikely(key, f"{value} is below absolute zero")
    vacuum_kPa = -ATMOSPHERES_KPA[1] if value.unit.datum == "gauge" else 0
    if value.unit.datum and value.to("kPa") < vacuum_kPa:
        yield unlikely(key, f"{value} is below a perfect vacuum")


def doubted_turndown(key: str, turndown: float) -> Iterator[Finding]:
    if turndown > _WIDEST_TURNDOWN:
        yield unlikely(key, f"it is {turndown:.4g} times the span; check the figure and its unit")
