"""Dates as people write them. The order of day and month is never guessed."""

import calendar
import re
from collections.abc import Iterable
from datetime import date, timedelta

from provebox.errors import InputError
from provebox.quantities import Quantity

_MONTHS = (  # not the calendar module's, which follow the locale
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[T\s,]+\d{1,2}:\d{2}.*$")
_ORDERS = ("ymd", "dmy", "mdy")


def _readings(text: str) -> dict[str, date]:
    """The date under each order of its parts that gives one."""
    text = _TIME.sub("", text.strip()[:60])
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]+|[a-z]{3,}", text.lower())
    if len(parts) == 4 and parts[0][:3] in ("mon", "tue", "wed", "thu", "fri", "sat", "sun"):
        del parts[0]
    found: dict[str, date] = {}
    if len(parts) != 3:
        return found
    for order in _ORDERS:
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if (len(year) != 4 and (order == "ymd" or len(year) != 2)) or len(day) > 2:
            continue
        if order == "mdy" and month.isdigit() and "." in text:
            continue  # with points, the day comes first everywhere
        named = [str(n) for n, name in enumerate(_MONTHS, start=1) if name.startswith(month)]
        try:
            century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX does
            found[order] = date(century + int(year), int(named[0] if named else month), int(day))
        except ValueError:
            continue
    return found


def date_order(texts: Iterable[str]) -> str | None:
    """The order of day and month that a column's unambiguous dates agree on."""
    sure = {next(iter(found)) for found in map(_readings, texts) if len(found) == 1} - {"ymd"}
    return sure.pop() if len(sure) == 1 else None


def parse_date(text: str, order: str | None = None) -> date:
    found = _readings(text)
    if not found:
        raise InputError(f"{text[:60]!r} is not a date; write it as 2026-01-31")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if order in found:
        return found[order]
    choices = " or ".join(str(day) for day in found.values())
    raise InputError(f"the date {text!r} could be {choices}; write it year first")


def due_date(start: date, interval: Quantity) -> date:
    """Whole months and years follow the calendar: a month after 31 January is February's end."""
    months = interval.to("months")
    try:
        if months.denominator != 1:
            return start + timedelta(days=int(interval.to("days")))
        year, month = divmod(12 * start.year + start.month - 1 + int(months), 12)
        return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    except (OverflowError, ValueError):
        return date.max
