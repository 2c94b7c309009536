"""Calendar arithmetic for validity periods."""

import calendar
from datetime import date, timedelta

from provebox.quantities import Quantity


def later(day: date, period: Quantity) -> date:
    """Whole months and years follow the calendar: a month after 31 January is February's end."""
    months = period.to("months")
    if months.denominator != 1:
        return day + timedelta(days=int(period.to("days")))
    year, month = divmod(12 * day.year + day.month - 1 + int(months), 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
