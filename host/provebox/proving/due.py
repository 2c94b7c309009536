"""When a proving or a certificate runs out."""

import calendar
from datetime import date, timedelta

from provebox.quantities import Quantity


def due_date(start: date, interval: Quantity) -> date:
    """Whole months and years go by the calendar."""
    months = interval.to("months")
    try:
        if months.denominator != 1:
            return start + timedelta(days=int(interval.to("days")))
        year, month = divmod(12 * start.year + start.month - 1 + int(months), 12)
        return date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    except (OverflowError, ValueError):
        return date.max
