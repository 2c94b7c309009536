"""A drift study as a reviewer reads it."""

import math
from collections.abc import Iterator

from provebox.document import Block, Cell, Document, Note, Plot, Rows, Series, digits, figure
from provebox.evidence import Evidence
from provebox.kinds.channel.document.figures import rounded_away
from provebox.kinds.drift.evaluation.extension import extension_of
from provebox.kinds.drift.job import DriftJob
from provebox.kinds.drift.result import DriftResult, PointDrift, Sample
from provebox.rounding import decimals_for, exact, significant

_CURVE_STEPS = 48
_METHOD = (
    "Drift is the as-found value less the as-left value of the calibration before, in percent of "
    "span. Each point is studied on its own, with tests at 5 %: Grubbs for one outlier, "
    "Shapiro-Wilk for normality, Student for a bias, and regression of the drift and of its spread "
    "on the interval. The bound covers 95 % of drifts with 95 % confidence. It includes the errors "
    "of the test equipment and of reading. The method has not been compared with a published "
    "worked example."
)


def present(job: DriftJob, result: DriftResult, _evidence: Evidence) -> Document:
    worst = next(point for point in result.points if point.point == result.worst_point)
    bound = result.bound_pct if result.bound is None else result.bound
    headline: list[tuple[str, Cell]] = [
        (
            "Drift, 95/95",
            f"{rounded_away(bound, decimals_for(bound, 2), 0.0)} {result.unit or '% span'}",
        ),
        ("Over", f"{result.interval_months:.1f} months"),
    ]
    if worst.point:
        headline.append(("Worst point", worst.point))
    if result.tolerance_pct is not None:
        share = f"{significant(result.tolerance_pct, 3)} % span"
        headline.append(("Tolerance", str(job.tolerance) if result.unit else share))
        headline.append(("Longest interval", _longest(result.longest_interval_months)))
    blocks: tuple[Block, ...] = (
        _bounds(result),
        _tests(result),
        *_plots(result, worst),
        *_left_out(result),
        *([] if result.unit else [_as_terms(worst)]),
        Note("Method", (_METHOD,), "report"),
        _trace(result, worst),
        *(_samples(point) for point in result.points),
    )
    return Document("Drift study", tuple(headline), blocks)


def _longest(months: float | None) -> str:
    """Rounded down, so that the printed interval holds the tolerance too."""
    return "none shown" if months is None else f"{math.floor(exact(months) * 10) / 10} months"


def _bounds(result: DriftResult) -> Rows:
    rows = tuple(
        (
            point.point or "all",
            figure(point.count, 0),
            figure(point.mean_months, 1),
            figure(point.mean_pct, 4, signed=True),
            figure(point.standard_deviation_pct, 4),
            figure(point.k, 3),
            figure(point.bias_pct or None, 4, signed=True),
            figure(point.bound_pct, 4),
        )
        for point in result.points
    )
    headings = (
        "point",
        "n",
        "interval [months]",
        "mean [%]",
        "s [%]",
        "k",
        "bias [%]",
        "bound [%]",
    )
    return Rows("Drift over the history's mean interval", headings, rows)


def _tests(result: DriftResult) -> Rows:
    def answer(found: bool | None, p: float | None) -> str:
        return "untested" if p is None else f"{'yes' if found else 'no'} (p {p:.3f})"

    rows = tuple(
        (
            point.point or "all",
            f"{point.outlier_statistic:.2f} of {point.outlier_limit:.2f}",
            answer(point.normal, point.normality_p),
            answer(bool(point.bias_pct), point.bias_p),
            answer(
                point.time_dependent,
                min((p for p in (point.trend_p, point.spread_p) if p is not None), default=None),
            ),
        )
        for point in result.points
    )
    return Rows("Tests", ("point", "Grubbs", "normal", "biased", "grows with time"), rows)


def _plots(result: DriftResult, worst: PointDrift) -> Iterator[Plot]:
    used = [sample for sample in worst.samples if sample.use == "used"]
    longest = max(result.interval_months, *(sample.months for sample in worst.samples))
    reach = 1.1 * min(max(longest, result.longest_interval_months or 0), 4 * longest)
    months = tuple(reach * step / _CURVE_STEPS for step in range(_CURVE_STEPS + 1))
    parts = [extension_of(worst).parts_pct(at) for at in months]
    series = [
        Series("drift", tuple(s.months for s in used), tuple(s.drift_pct for s in used), "points")
    ]
    for sign in (1, -1):
        side = tuple(sign * (random + max(sign * bias, 0)) for random, bias in parts)
        series.append(Series("95/95 bound", months, side, "warning"))
        if result.tolerance_pct is not None:
            series.append(Series("tolerance", (), (sign * result.tolerance_pct,), "limit"))
    where = f" at point {worst.point}" if worst.point else ""
    yield Plot(f"Drift{where}", "interval [months]", "drift [% span]", tuple(series))
    yield Plot(f"Its distribution{where}", "drift [% span]", "samples", (_histogram(used),))


def _histogram(samples: list[Sample]) -> Series:
    drifts = [sample.drift_pct for sample in samples]
    low, bins = min(drifts), math.ceil(math.log2(len(drifts))) + 1  # Sturges
    width = (max(drifts) - low) / bins
    if not width:
        return Series("", (low,), (len(drifts),), "bars")
    places = [min(int((drift - low) / width), bins - 1) for drift in drifts]
    centres = tuple(low + (n + 0.5) * width for n in range(bins))
    return Series("", centres, tuple(places.count(n) for n in range(bins)), "bars")


def _left_out(result: DriftResult) -> Iterator[Rows]:
    rows = tuple(
        (
            point.point,
            s.tag,
            s.end.isoformat(),
            figure(s.drift_pct, 4, signed=True),
            s.cause or s.use,
        )
        for point in result.points
        for s in point.samples
        if s.use != "used"
    )
    if rows:
        yield Rows("Left out", ("point", "tag", "date", "drift [%]", "why"), rows)


def _as_terms(point: PointDrift) -> Note:
    per = f"per {point.mean_months:.1f} months"
    effect = f"{significant(point.random_pct, 4)} % span {per}"
    lines = [f'drift = {{ effect = "{effect}", growth = "{point.growth}" }}']
    if point.bias_pct:
        effect = f"{significant(abs(point.bias_pct), 4)} % span {per}"
        kind = "positive-bias" if point.bias_pct > 0 else "negative-bias"
        lines.append(f'drift_bias = {{ effect = "{effect}", kind = "{kind}" }}')
    return Note("As terms of a channel job that has a calibration_interval", tuple(lines))


def _trace(result: DriftResult, point: PointDrift) -> Rows:
    ratio = f"max(1, {result.interval_months:.3f} ÷ {point.mean_months:.3f})"
    grown = ratio if point.growth == "linear" else f"√{ratio}"
    spread = "k × s" if point.normal else "k × s, or what holds 95 % of the samples if more"
    rows: list[tuple[Cell, ...]] = [
        (
            "random part [%]",
            spread,
            f"{point.k:.4f} × {point.standard_deviation_pct:.5f}",
            digits(point.random_pct, 5),
        ),
        ("bias [%]", "the mean, if p < 0.05", f"p = {point.bias_p:.4f}", digits(point.bias_pct, 5)),
        (
            "bound [%]",
            f"random part, by {point.growth} growth, + |bias| in proportion",
            f"{point.random_pct:.5f} × {grown} + {abs(point.bias_pct):.5f} × {ratio}",
            digits(result.bound_pct, 5),
        ),
    ]
    if result.longest_interval_months is not None:
        formula = "where the bound of any point first meets the tolerance"
        rows.append(
            ("longest interval [months]", formula, "", digits(result.longest_interval_months, 5))
        )
    headings = ("quantity", "formula", "with the numbers", "result")
    return Rows("The bound at the worst point", headings, tuple(rows), placement="appendix")


def _samples(point: PointDrift) -> Rows:
    rows = tuple(
        (
            sample.tag,
            sample.start.isoformat(),
            sample.end.isoformat(),
            figure(sample.months, 2),
            figure(sample.as_left, 4),
            figure(sample.as_found, 4),
            sample.unit,
            figure(sample.drift_pct, 4, signed=True),
        )
        for sample in point.samples
    )
    return Rows(
        f"Samples at point {point.point}" if point.point else "Samples",
        ("tag", "from", "to", "interval [months]", "as left", "as found", "unit", "drift [%]"),
        rows,
        muted=tuple(n for n, sample in enumerate(point.samples) if sample.use != "used"),
        placement="appendix",
    )
