"""A table of a prover computer's timers at each setting of the generators."""

from provebox.errors import located
from provebox.inputs.table import Column, Columns, Row
from provebox.kinds.certify.evaluation import judge_point
from provebox.kinds.certify.result import Point
from provebox.pulses.timers import clock_counts
from provebox.quantities import Quantity

COLUMNS = Columns(
    (
        Column(
            "frequency", "setting", ["frequency|fm|@"], "meter generator input pulses f", ["Hz"]
        ),
        Column(
            "period",
            "setting",
            ["period", "pass|gate time", "~interval"],
            "detector gate generator",
            ["s"],
        ),
        Column("nm", "reading", ["nm", "whole pulses", "~pulses|n"], "whole pulses meter count"),
        Column("t1", "condition", ["t|timer 1"], "counts"),
        Column("t2", "condition", ["t|timer 2"], "counts"),
        Column(
            "displayed pulses",
            "reading",
            ["displayed|reported pulses", "~interpolated|ni|display|indicated|computer"],
            "interpolated pulses reading",
        ),
    ),
    harmless="clock",
)


def point_in(row: Row, clock: Quantity | None) -> Point:
    frequency, period = row.quantity("frequency", "frequency"), row.quantity("period", "time")
    nm, t1, t2 = row.integer("nm"), row.quantity("t1"), row.quantity("t2")
    displayed = row.number("displayed pulses") if row.has("displayed pulses") else None
    with located(row.place):
        counts = clock_counts("t1", t1, clock), clock_counts("t2", t2, clock)
        return judge_point(
            frequency.si, period.si, nm, *counts, clock.si if clock else None, displayed
        )
