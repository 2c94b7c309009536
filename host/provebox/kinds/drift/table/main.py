"""From a table of calibrations to the drift over each interval."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from itertools import pairwise
from statistics import median

from provebox.errors import InputError, located
from provebox.inputs.table import Row, Table
from provebox.kinds.drift.result import Sample
from provebox.kinds.drift.table.columns import (
    NO,
    found_and_left,
    is_by_stage,
    marks_for_use,
    names_instruments,
    point_names,
)
from provebox.quantities import Quantity, Unit
from provebox.results import Finding
from provebox.rounding import round_significant

_PERCENT = ("%", "%span")


@dataclass(frozen=True)
class _Visit:
    """One point of one calibration. The values and the span are in `unit`."""

    row: Row
    day: date
    found: Fraction | None
    left: Fraction
    span: Fraction
    unit: Unit


def read_history(
    table: Table, span: Quantity | None
) -> tuple[dict[str, list[Sample]], list[Finding]]:
    """The samples of each test point, in the order that the table first names the points."""
    table.require("date", *(() if is_by_stage(table) else ("as found",)))
    if not table.has("tag"):
        table.beware("tag", names_instruments)
    table.beware("exclude", marks_for_use)
    points, scattered = point_names(table)
    visits: dict[tuple[str, str], list[_Visit]] = defaultdict(list)
    tags: dict[str, str] = {}
    for row, point in zip(table.rows, points, strict=True):
        tag = row.text("tag") if table.has("tag") else ""
        earlier = visits[point, tags.setdefault(tag.casefold(), tag)]
        earlier.append(_visit(table, row, span, earlier[0].unit if earlier else None))
    samples: dict[str, list[Sample]] = {point: [] for point, _ in visits}
    repeats = []
    for (point, tag), found_visits in visits.items():
        for before, after in pairwise(_in_order(found_visits)):
            if after.day == before.day:
                repeats += [after.row.place] * (not is_by_stage(table))
            elif after.found is not None:
                samples[point].append(_sample(tag, before, after, after.found))
    return samples, [*_warnings(table, repeats), *scattered]


def _visit(table: Table, row: Row, span: Quantity | None, unit: Unit | None) -> _Visit:
    """`unit` is that of this instrument and point so far."""
    found, left = found_and_left(table, row)
    span, day = row.quantity("span") if row.has("span") else span, row.date("date")
    with located(row.place):
        if (left := left or found) is None:
            raise InputError("neither 'as found' nor 'as left' has a value")
        unit = unit or left.unit
        values = _in_unit(found, unit) if found else None, _in_unit(left, unit)
        return _Visit(row, day, *values, _span_in(unit, span), unit)


def stand_in_span(table: Table, tolerance: Quantity) -> Quantity | None:
    """For a switch or a relay, which has no span: its setting, in the unit of its tolerance."""
    values = [value for row in table.rows for value in found_and_left(table, row) if value]
    if table.has("span") or not all(value.unit.converts_to(tolerance.unit) for value in values):
        return None
    usual = median(abs(value.difference(tolerance.unit)) for value in values)
    return Quantity(max(round_significant(usual, 2), tolerance.value), tolerance.unit)


def _in_unit(value: Quantity, unit: Unit) -> Fraction:
    if (value.unit.symbol in _PERCENT) != (unit.symbol in _PERCENT):
        raise InputError(f"{value} and the point's other values are not all in percent or in units")
    if value.unit != unit and unit.measures("temperature"):
        raise InputError(f"{value} could be a reading or an error; give it in {unit}, as the rest")
    return value.to(unit)


def _span_in(unit: Unit, span: Quantity | None) -> Fraction:
    if unit.symbol in _PERCENT:
        return Fraction(100)
    if not unit.symbol and (span is None or span.unit.symbol):
        raise InputError("no unit; put it in the heading, as in 'as found [% span]' or '[mA]'")
    if span is None:
        raise InputError(f"the values are in {unit}; give the span, with --span or as a column")
    if span.value <= 0:
        raise InputError("the span must be greater than zero")
    return span.difference(unit)


def _in_order(visits: list[_Visit]) -> list[_Visit]:
    """Rows of one day keep the table's order, which is reversed if it lists the newest first."""
    newest_first = visits[0].day > visits[-1].day
    listed = reversed(visits) if newest_first else visits
    if any(
        visit.row.offers("stage") for visit in visits
    ):  # as found comes first, wherever it stands
        listed = iter(sorted(listed, key=lambda visit: visit.found is None))
    return sorted(listed, key=lambda visit: visit.day)


def _sample(tag: str, before: _Visit, after: _Visit, found: Fraction) -> Sample:
    if before.span != after.span:
        raise InputError(
            f"{after.row.place}: the span differs from the last calibration's; "
            "leave 'as found' empty where an instrument was re-ranged"
        )
    cause = after.row.text("exclude") if after.row.has("exclude") else ""
    excluded = bool(cause) and cause.casefold() not in NO
    return Sample(
        tag=tag,
        start=before.day,
        end=after.day,
        months=float(Quantity.of((after.day - before.day).days, "d").to("months")),
        as_left=float(before.left),
        as_found=float(found),
        unit=after.unit.symbol,
        drift_pct=float(100 * (found - before.left) / after.span),
        use="excluded" if excluded else "used",
        cause=cause if excluded else "",
    )


def _warnings(table: Table, repeats: list[str]) -> list[Finding]:
    warnings = []
    if not table.has("as left") and not is_by_stage(table):
        text = "There is no column 'as left', so nothing is taken to have been adjusted."
        warnings.append(Finding("as-left-empty", text))
    elif not is_by_stage(table) and (blank := sum(not row.has("as left") for row in table.rows)):
        text = f"'as left' is empty in {blank} of the rows; they are taken as not adjusted."
        warnings.append(Finding("as-left-empty", text))
    if repeats:
        text = (
            f"A tag, point and date come again in {len(repeats)} of the rows, first at "
            f"{repeats[0]}. That day's first as-found and last as-left values are used."
        )
        warnings.append(Finding("same-day", text))
    return warnings
