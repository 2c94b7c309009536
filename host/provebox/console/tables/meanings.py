"""What a column's picker offers, from what the kind declares of its table."""

from provebox.console.jobs.layout import ANY_UNIT, UNITS
from provebox.evidence import Json
from provebox.inputs.table import Column
from provebox.inputs.table.cells import known_unit
from provebox.inputs.table.headings import Heading, HeadingMatcher

_ALSO = "in3 mL g Hz kHz V mV"
_ON_OFFER = f"{' '.join(UNITS.values())} {_ALSO}".split()
_COUNTS = ("pulses", "nm")


def meanings_of(matcher: HeadingMatcher) -> Json:
    """A label, such as a stage or a run's number, tells columns that stand side by side."""
    columns = matcher.columns
    labels = [column for column in columns.columns if column.choices or column.across]
    return {
        "labels": [
            {"name": label.name, "choices": list(label.choices), "across": label.across}
            for label in labels
        ],
        "columns": [
            {
                "name": column.name,
                "spelt": _spelt(column, matcher),
                "takes_labels": column.is_number or column.role == "flag",
                "parts": column.parts.split(),
                "units": _units(column),
                "is_count": _is_count(column),
            }
            for column in columns.columns
        ],
    }


def picked(heading: Heading, own: Heading) -> Json | None:
    """A heading's meaning, as the pickers hold it. `own` is what its words alone say."""
    if heading.column is None:
        return None
    return {
        "column": heading.column.name,
        "labels": dict(heading.labels),
        "part": heading.part,
        "unit": heading.unit_text if heading.unit_text != own.unit_text else "",
    }


def _spelt(column: Column, matcher: HeadingMatcher) -> str:
    """Its name; or, where a heading of that name would mean something else, one of its forms."""
    forms = (" ".join(slot.split("|")[0] for slot in form.split()) for form in column.forms)
    texts = (column.name, *(form.lstrip("~") for form in forms))
    return next((text for text in texts if matcher.match(text).column is column), column.name)


def _is_count(column: Column) -> bool:
    return column.name.split()[-1] in _COUNTS


def _units(column: Column) -> list[str]:
    if not column.is_number:
        return []
    if not column.like:
        return ["pulses"] if _is_count(column) else _fitting(column, [*ANY_UNIT.split(), "mA", "s"])
    of_range = [str(like) for like in column.like if not isinstance(like, str)]
    return list(dict.fromkeys([*filter(None, of_range), *_fitting(column, _ON_OFFER)]))


def _fitting(column: Column, units: list[str]) -> list[str]:
    return [text for text in units if column.fits(known_unit(text))]
