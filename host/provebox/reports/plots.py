"""A plot as one SVG element. Its text stays text, so that the reader's fonts shape any script."""

import io
import math
import threading
import warnings
from datetime import datetime, timedelta
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from provebox.document import Plot, Series
from provebox.reports.svg import TEXT_SIZE_PT, inline
from provebox.reports.text import plain, shortened, width_em, with_symbols

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INK, _GREY, _RULE = "#1d2733", "#5b6673", "#dfe3e8"
_COLOURS = ("#14467a", "#1b9aaa", "#7a5195", "#5f8d2f", "#a0522d", "#5b6673")
_MARKERS = "os^Dv"  # so that series differ on a monochrome printer too
_BOUNDS = {"limit": ("#b3261e", "--"), "warning": ("#b26a00", ":")}
_MOST_MARKERS = 25
_DATE_MARGIN = timedelta(days=3)
_MM_PER_INCH = 25.4
_AXIS_MM = 8.5  # the height of the ticks and the label under a plot
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "provebox",
    "text.parse_math": False,
    "text.color": _INK,
    "font.family": ["Source Sans Pro", "DejaVu Sans"],
    "font.size": TEXT_SIZE_PT * 1.06,  # only to measure, with room for a browser's wider face
    "axes.edgecolor": _GREY,
    "axes.labelcolor": _GREY,
    "axes.labelpad": 2,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-7, 9),
    "axes.ymargin": 0.1,
    "grid.color": _RULE,
    "grid.linewidth": 0.4,
    "lines.linewidth": 1,
    "lines.markersize": 3.5,
    "figure.constrained_layout.h_pad": 0.01,
    "figure.constrained_layout.w_pad": 0.02,
    **{f"{axis}tick.color": _GREY for axis in "xy"},
    **{f"{axis}tick.major.size": 2 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
}

_drawing = threading.Lock()  # Matplotlib's settings are global


def plot_svg(plot: Plot, width_mm: float = 180, height_mm: float = 60) -> str:
    """The plot without its title, which the page sets."""
    import matplotlib
    from matplotlib.figure import Figure

    svg = io.StringIO()
    # Without the backend, so that a user's own matplotlibrc changes nothing and loads no GUI.
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with _drawing, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # glyphs that only the measuring font lacks
        _add_font()
        figure = Figure((width_mm / _MM_PER_INCH, height_mm / _MM_PER_INCH), layout="constrained")
        _draw(figure.add_subplot(), plot, width_mm, height_mm)
        figure.savefig(svg, format="svg", transparent=True)
    return inline(svg.getvalue(), plain(plot.title))


@cache
def _add_font() -> None:
    import font_source_sans_pro
    from matplotlib.font_manager import fontManager

    fontManager.addfont(font_source_sans_pro.font_files_ttf["SourceSansPro"])


def _draw(axes: "Axes", plot: Plot, width_mm: float, height_mm: float) -> None:
    from matplotlib.ticker import MaxNLocator

    bars = [series for series in plot.series if series.style == "bars"]
    if bars and all(isinstance(label, str) for label in bars[0].x):
        _draw_ranking(axes, bars, width_mm, height_mm)
        axes.set_xlabel(plain(plot.y_label))
        return
    positions = [_positions(series) for series in plot.series]
    labels = [series.label for series in plot.series if series.x and series.style not in _BOUNDS]
    legend: dict[str, Any] = {}
    for series, x in zip(plot.series, positions, strict=True):
        order = list(dict.fromkeys(labels)).index(series.label) if series.label in labels else 0
        if series.y:
            handle = _draw_series(axes, series, x, order)
            legend.setdefault(shortened(plain(series.label), 40), handle)
    axes.set(xlabel=with_symbols(plain(plot.x_label)), ylabel=with_symbols(plain(plot.y_label)))
    axes.grid(axis="y")
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    drawn = [x for series, x in zip(plot.series, positions, strict=True) if not _is_level(series)]
    _mark_x_axis(axes, [position for x in drawn or positions for position in x], width_mm)
    legend.pop("", None)
    if legend:
        entry_mm = 8 + 1.2 * sum(map(len, legend)) / len(legend)
        axes.figure.legend(
            legend.values(),
            legend.keys(),
            loc="outside upper right",
            ncols=max(1, int(width_mm / entry_mm)),
            frameon=False,
            borderpad=0,
            borderaxespad=0.1,
            labelspacing=0.2,
            columnspacing=0.8,
            handlelength=1.6,
            handletextpad=0.4,
        )


def _positions(series: Series) -> list[Any]:
    try:
        return [datetime.fromisoformat(x) if isinstance(x, str) else x for x in series.x]
    except ValueError:
        return [shortened(plain(str(x)), 20) for x in series.x]


def _is_level(series: Series) -> bool:
    """A limit or a mean: one height, whose x values are no readings."""
    flat = len(set(series.y)) == 1
    return flat and (series.style in _BOUNDS or (series.style == "line" and not series.x))


def _draw_series(axes: "Axes", series: Series, x: list[Any], order: int) -> Any:
    if series.style in _BOUNDS or _is_level(series):
        colour, dashes = _BOUNDS.get(series.style, (_GREY, "-"))
        if len(series.y) == 1:
            axes.update_datalim([(0, series.y[0])], updatex=False)
            return axes.axhline(series.y[0], color=colour, linestyle=dashes, linewidth=0.9)
        return axes.plot(x, series.y, color=colour, linestyle=dashes, linewidth=0.9)[0]
    if series.style == "hollow":
        order = 0  # the shape of the points that were used
    colour = _GREY if series.style == "hollow" else _COLOURS[order % len(_COLOURS)]
    if series.style == "bars":
        ordered = sorted(set(x))
        step = min((b - a for a, b in pairwise(ordered)), default=1)
        return axes.bar(x, series.y, width=0.9 * step, color=colour)
    if series.errors:
        axes.errorbar(
            x, series.y, series.errors, fmt="none", ecolor=colour, elinewidth=0.6, capsize=2
        )
    few = len(series.y) < _MOST_MARKERS
    return axes.plot(
        x,
        series.y,
        color=colour,
        linestyle="-" if series.style == "line" else "",
        linewidth=1 if few else 0.7,
        marker=_MARKERS[order % len(_MARKERS)] if few or series.style != "line" else "",
        markersize=3.5 if few else 2,
        markerfacecolor="white" if series.style == "hollow" else colour,
    )[0]


def _mark_x_axis(axes: "Axes", positions: list[Any], width_mm: float) -> None:
    from matplotlib.ticker import MaxNLocator

    ticks = max(3, min(10, int(width_mm / 11)))
    if any(isinstance(x, datetime) for x in positions):
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        if max(positions) - min(positions) < 2 * _DATE_MARGIN:  # else one day spreads over years
            axes.set_xlim(min(positions) - _DATE_MARGIN, max(positions) + _DATE_MARGIN)
        locator: Any = AutoDateLocator(minticks=2, maxticks=ticks)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    elif not any(isinstance(x, str) for x in positions):
        whole = all(math.isfinite(x) and x == int(x) for x in positions)
        steps = [1, 2, 5, 10]
        axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=steps, integer=whole, min_n_ticks=1))


def _draw_ranking(axes: "Axes", bars: list[Series], width_mm: float, height_mm: float) -> None:
    """Labelled bars lie on their side, where their labels can be read."""
    labels = list(dict.fromkeys(str(label) for series in bars for label in series.x))
    height = 0.7 / len(bars)
    for order, series in enumerate(bars):
        shift = (order - (len(bars) - 1) / 2) * height
        places = [labels.index(str(label)) + shift for label in series.x]
        colour = _COLOURS[order % len(_COLOURS)]
        axes.barh(places, series.y, height, color=colour, label=plain(series.label))
    names = [shortened(plain(label), int(width_mm / 2.4)) for label in labels]
    # Matplotlib cannot measure a script that its fonts lack, so the labels' room is estimated.
    axes.set_yticks(range(len(labels)), names)
    names_mm = max(map(width_em, names), default=0) * TEXT_SIZE_PT * _MM_PER_INCH / 72
    left, bottom = min((names_mm + 2) / width_mm, 0.7), _AXIS_MM / height_mm
    axes.set_position((left, bottom, 0.97 - left, 1 - bottom))
    axes.set_ylim(max(len(labels), 3) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0, labelcolor=_INK)
    axes.locator_params(axis="x", nbins=max(2, int(width_mm / 20)), steps=[1, 2, 5, 10])
    axes.grid(axis="x")
    if len(bars) > 1:
        axes.legend(frameon=False)
