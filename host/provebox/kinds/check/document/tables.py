"""A stage's results as tables and as its error curve."""

from provebox.document import Cell, Fields, Figure, Placement, Plot, Rows, Series, digits, figure
from provebox.kinds.check.result import Point, Stage
from provebox.rounding import decimals_for

_DECIMALS_WITHOUT_U = 4


def in_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def plain(value: float) -> Figure:
    return Figure(value, f"{value:.7g}")


def decimals(expanded: float) -> int:
    """Those that leave the uncertainty with two significant digits."""
    return decimals_for(expanded, 2) if expanded else _DECIMALS_WITHOUT_U


def _current(point: Point, value_mA: float | None) -> Cell:
    return figure(value_mA, decimals(point.expanded_mA))


def _error(point: Point, error_pct: float | None) -> Cell:
    return figure(error_pct, decimals(point.expanded_pct), signed=True)


def outputs(stage: Stage, title: str, unit: str, placement: Placement) -> Rows:
    """The table of OIML 7.6, item 5."""
    headings = ("nominal [mA]", "up [mA]", "down [mA]", "U [mA]", "worst error [% span]", "result")
    rows = tuple(
        (
            plain(p.nominal),
            *(_current(p, value) for value in (p.nominal_mA, p.up_mA, p.down_mA)),
            digits(p.expanded_mA or None),
            _error(p, p.worst_error_pct),
            "inside" if p.accepted else "BEYOND",
        )
        for p in stage.points
    )
    return Rows(title, (in_unit("point", unit), *headings), rows, placement=placement)


def errors(stage: Stage, title: str, unit: str, placement: Placement) -> Rows:
    names = ("mean up", "mean down", "U", "limit")
    headings = (*(f"{name} [% span]" for name in names), "TUR", "false accept [%]")
    rows = tuple(
        (
            plain(p.nominal),
            *(_error(p, e) for e in (p.up_error_pct, p.down_error_pct)),
            digits(p.expanded_pct or None),
            Figure(p.limit_pct, f"{p.limit_pct:.4g}"),
            figure(p.tur, 1),
            _risk(p.false_accept_pct),
        )
        for p in stage.points
    )
    return Rows(title, (in_unit("point", unit), *headings), rows, placement=placement)


def _risk(percent: float | None) -> Cell:
    if percent is not None and percent < 0.01:
        return Figure(percent, "< 0.01")
    return digits(percent)


def dkd_table(stage: Stage, title: str, unit: str) -> Rows:
    names = (
        "deviation",
        "repeatability b'",
        "reproducibility b",
        "hysteresis h",
        "U",
        "error span U'",
    )
    rows = tuple(
        (
            plain(p.nominal),
            _error(p, p.dkd.deviation_pct),
            *(
                digits(x)
                for x in (p.dkd.repeatability_pct, p.dkd.reproducibility_pct, p.dkd.hysteresis_pct)
            ),
            digits(p.expanded_pct),
            figure(p.dkd.error_span_pct, decimals(p.expanded_pct)),
            digits(p.dkd.sensitivity, 6),
        )
        for p in stage.points
        if p.dkd
    )
    headings = (in_unit("point", unit), *(f"{name} [% span]" for name in names), f"S [mA/{unit}]")
    return Rows(title, headings, rows, placement="report")


def performance(stage: Stage, unit: str) -> Fields:
    places = decimals(min(point.expanded_pct for point in stage.points))
    linearity = stage.linearity_pct
    sizes = {
        "Hysteresis": stage.hysteresis_pct,
        "Repeatability": stage.repeatability_pct,
        "Independent linearity": linearity.independent,
        "Zero-based linearity": linearity.zero_based,
        "Terminal linearity": linearity.terminal,
    }
    if stage.dkd:
        sizes["Zero deviation f0"] = stage.dkd.zero_deviation_pct
    items: list[tuple[str, Cell]] = [
        ("Largest mean error", figure(stage.max_error_pct, places, signed=True)),
        *((name, figure(size, places)) for name, size in sizes.items() if size is not None),
    ]
    if stage.dkd and stage.dkd.slope is not None:
        items.append(("Slope S'", f"{digits(stage.dkd.slope, 6)} mA/{unit}"))
    return Fields("Performance [% span]", tuple(items))


def error_curve(stage: Stage, title: str, unit: str) -> Plot:
    def means(label: str, pairs: list[tuple[Point, float | None]]) -> Series:
        read = [(point, error) for point, error in pairs if error is not None]
        return Series(
            label,
            tuple(point.nominal for point, _ in read),
            tuple(error for _, error in read),
            errors=tuple(point.expanded_pct for point, _ in read),
        )

    points, readings = stage.points, stage.readings
    inputs = tuple(point.nominal for point in points)
    series = [
        means("up, ± U", [(point, point.up_error_pct) for point in points]),
        means("down, ± U", [(point, point.down_error_pct) for point in points]),
        *(
            Series("limit", inputs, tuple(sign * p.limit_pct for p in points), "limit")
            for sign in (1, -1)
        ),
    ]
    if len({reading.series for reading in readings}) > 1:
        singles = tuple(r.nominal for r in readings), tuple(r.error_pct for r in readings)
        series.append(Series("single readings", *singles, "points"))
    return Plot(title, in_unit("input", unit), "error [% span]", tuple(s for s in series if s.y))
