"""A control chart in plain characters, for the terminal."""

from dataclasses import replace
from typing import TYPE_CHECKING

from provebox.document import Document, Note

if TYPE_CHECKING:
    from provebox.records.trend import Trend

_WIDTH = 51
_LAST_POINTS = 30


def text_chart(document: Document, trend: "Trend") -> Document:
    """The document with the chart added: time runs down, and the value across."""
    points, limits = trend.points[-_LAST_POINTS:], trend.limits
    marks = []
    if limits:
        marks = [(limits.mean, "."), *((y, ":") for y in limits.warning)]
        marks += [(y, "|") for y in limits.action]
    values = [point.value for point in points] + [value for value, _ in marks]
    low, high = min(values), max(values)

    def line(value: float) -> str:
        cells = [" "] * _WIDTH
        for place, mark in (*marks, (value, "*")):
            cells[round((place - low) / ((high - low) or 1) * (_WIDTH - 1))] = mark
        return "".join(cells).rstrip()

    scale = f"{'':12}{low:<{_WIDTH // 2}.6g}{high:>{_WIDTH - _WIDTH // 2}.6g}"
    chart = Note(
        "Control chart (. mean, : warning, | action)" if limits else "Over time",
        (scale, *(f"{point.date}  {line(point.value)}" for point in points)),
    )
    title = f"{document.title} (simulated)" if trend.simulated else document.title
    return replace(document, title=title, blocks=(*document.blocks, chart))
