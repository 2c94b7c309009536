"""From a table of calibrations to the drift over each interval."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise

from provebox.channels.drift.result import Sample
from provebox.errors import InputError, located
from provebox.inputs.table import Row, Table
from provebox.quantities import Quantity
from provebox.quantities.numbers import readings, split_number
from provebox.results import Finding

COLUMNS = {
    "tag": ("instrument", "tag id", "instrument id"),
    "date": ("calibration date", "cal date", "day"),
    "point": ("test point", "calibration point", "cal point", "nominal"),
    "as found": ("as found error", "as found reading", "as found span", "found", "af"),
    "as left": ("as left error", "as left reading", "as left span", "left", "al"),
    "span": (),
    "exclude": ("excluded", "exclusion"),
}

_PERCENT = ("%", "%span")
_NOT_EXCLUDED = ("no", "n", "false", "0")


@dataclass(frozen=True)
class _Visit:
    """One point of one calibration. The values are in percent of span."""

    row: Row
    day: date
    found: Fraction | None
    left: Fraction
    span: Quantity | None


def read_history(
    table: Table, span: Quantity | None
) -> tuple[dict[str, list[Sample]], list[Finding]]:
    """The samples of each test point, in the order that the table first names the points."""
    table.require("date", "as found", "as left")
    visits: dict[tuple[str, str], list[_Visit]] = defaultdict(list)
    units: dict[tuple[str, str], Quantity] = {}
    for row in table.rows:
        key = _point(table, row), row.text("tag") if table.has("tag") else ""
        own_span = row.quantity("span") if row.has("span") else span
        values = [row.quantity(c) if row.has(c) else None for c in ("as found", "as left")]
        with located(row.place):
            found, left = (
                _percent(v, units.setdefault(key, v), own_span) if v else None for v in values
            )
            if (stands := found if left is None else left) is None:
                raise InputError("neither 'as found' nor 'as left' has a value")
        visits[key].append(_Visit(row, row.date("date"), found, stands, own_span))
    samples: dict[str, list[Sample]] = {point: [] for point, _ in visits}
    repeats = []
    for (point, tag), found_visits in visits.items():
        for before, after in pairwise(_in_order(found_visits)):
            if after.day == before.day:
                repeats.append(after.row.place)
            elif after.found is not None:
                samples[point].append(_sample(tag, before, after, after.found))
    return samples, _warnings(table, repeats)


def _point(table: Table, row: Row) -> str:
    """So that 50, 50.0 and "50 %" are one point."""
    if not table.has("point"):
        return ""
    text = " ".join(row.text("point").split())
    number, rest = split_number(text)
    values = readings(number)
    if rest not in ("", "%") or not values:
        return text
    value = values.get(table.decimal_mark("point") or ".", next(iter(values.values())))
    return f"{float(value):.10g}"


def _percent(value: Quantity, first: Quantity, span: Quantity | None) -> Fraction:
    """`first` is the first value of this instrument and point, whose unit the rest must fit."""
    if (value.unit.symbol in _PERCENT) != (first.unit.symbol in _PERCENT):
        raise InputError(f"{value} and {first} are not both in percent or both in units")
    if value.unit != first.unit and value.unit.measures("temperature"):
        raise InputError(f"{value} and {first} could be readings or errors; use one unit for both")
    if value.unit.symbol in _PERCENT:
        return value.value
    if span is None and not value.unit.symbol:
        raise InputError("no unit; put it in the heading, as in 'as found [% span]' or '[mA]'")
    if span is None:
        raise InputError(f"{value} is not in % span; give the span, with --span or as a column")
    if span.value <= 0:
        raise InputError("the span must be greater than zero")
    return 100 * value.to(first.unit) / span.difference(first.unit)


def _in_order(visits: list[_Visit]) -> list[_Visit]:
    """Rows of one day keep the table's order, which is reversed if it lists the newest first."""
    newest_first = visits[0].day > visits[-1].day
    return sorted(reversed(visits) if newest_first else visits, key=lambda visit: visit.day)


def _sample(tag: str, before: _Visit, after: _Visit, found: Fraction) -> Sample:
    if before.span != after.span:
        raise InputError(
            f"{after.row.place}: the span differs from the last calibration's; "
            "leave 'as found' empty where an instrument was re-ranged"
        )
    cause = after.row.text("exclude") if after.row.has("exclude") else ""
    excluded = bool(cause) and cause.casefold() not in _NOT_EXCLUDED
    return Sample(
        tag=tag,
        start=before.day,
        end=after.day,
        months=float(Quantity.of((after.day - before.day).days, "d").to("months")),
        as_left_pct=float(before.left),
        as_found_pct=float(found),
        drift_pct=float(found - before.left),
        use="excluded" if excluded else "used",
        cause=cause if excluded else "",
    )


def _warnings(table: Table, repeats: list[str]) -> list[Finding]:
    warnings = []
    if blank := sum(not row.has("as left") for row in table.rows):
        text = f"'as left' is empty in {blank} of the rows; they are taken as not adjusted."
        warnings.append(Finding("as-left-empty", text))
    if repeats:
        text = (
            f"A tag, point and date come again in {len(repeats)} of the rows, first at "
            f"{repeats[0]}. That day's first as-found and last as-left values are used."
        )
        warnings.append(Finding("same-day", text))
    return warnings
