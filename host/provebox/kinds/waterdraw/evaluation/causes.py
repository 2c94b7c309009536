"""Why a draw's runs disagree, and a leak that runs which agree may still show."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import linear_regression, mean

from provebox.kinds.waterdraw.evaluation.fills import Draw
from provebox.kinds.waterdraw.result import DrawResult
from provebox.results import Finding
from provebox.rounding import fixed

_EXPLAINED = 1 / 3  # a cause is named if it leaves no more of the range than this
_LEAST_FLOW_CHANGE = 0.15
_LEAST_WARMING_K = 0.3  # 0.006 % of the volume
_LEAST_SCATTER = 1.5e-5  # of a sound draw's runs; three of them may agree better by luck
_SIGNIFICANT = 2.5  # standard deviations


@dataclass(frozen=True)
class _Trend:
    """A straight line through the volumes, as shares of their mean."""

    slope: float
    residuals: list[float]
    spread_of_x: float  # the root of the sum of squares

    @classmethod
    def of(cls, x: Sequence[float], volumes: Sequence[float]) -> "_Trend":
        shares = [volume / mean(volumes) for volume in volumes]
        slope, intercept = linear_regression(x, shares)
        residuals = [share - intercept - slope * at for at, share in zip(x, shares, strict=True)]
        return cls(slope, residuals, sqrt(sum((at - mean(x)) ** 2 for at in x)))


def _range(values: Sequence[float]) -> float:
    return max(values) - min(values)


def _against_time(runs: Sequence[DrawResult]) -> _Trend | None:
    """Times are shares of their mean, so the slope is what a leak adds to the mean volume."""
    times = [1 / run.flow_rate for run in runs if run.flow_rate]
    if len(times) < max(len(runs), 3) or _range(times) < _LEAST_FLOW_CHANGE * min(times):
        return None
    return _Trend.of([time / mean(times) for time in times], [run.volume or 0.0 for run in runs])


def _leak(trend: _Trend) -> str:
    where = "past the displacer" if trend.slope > 0 else "from a valve or a fitting"
    size = f"{fixed(100 * abs(trend.slope), 3)} % too {'large' if trend.slope > 0 else 'small'}"
    return (
        f"a slower run gives {'more' if trend.slope > 0 else 'less'} water, as a leak {where} "
        f"would; the volume would then be about {size}"
    )


def hidden_leak(runs: Sequence[DrawResult]) -> Finding | None:
    """A change of flow by 25 % shows only a third of what a leak does to every run."""
    trend = _against_time(runs)
    if trend is None:
        return None
    scatter = sqrt(sum(each**2 for each in trend.residuals) / (len(runs) - 2))
    if abs(trend.slope) * trend.spread_of_x < _SIGNIFICANT * max(scatter, _LEAST_SCATTER):
        return None
    return Finding("leak", f"The runs repeat, but {_leak(trend)}. A much slower run would tell.")


def likely_cause(runs: Sequence[DrawResult], draws: Sequence[Draw]) -> Finding:
    """`runs` are those that count."""
    volumes = [run.volume or 0.0 for run in runs]
    left = _EXPLAINED * _range(volumes) / mean(volumes)
    if (trend := _against_time(runs)) and _range(trend.residuals) <= left:
        return Finding("leak", _leak(trend))
    if way := _one_direction(runs):
        return Finding("detector", f"only the {way} passes disagree; check both detectors")
    warm = [
        mean(float(fill.readings["prover_temperature"].si) for fill in draw.fills)
        for draw in draws
        if not draw.set_aside
    ]
    is_drifting = len(runs) > 2 and _range(warm) >= _LEAST_WARMING_K
    if is_drifting and _range(_Trend.of(warm, volumes).residuals) <= left:
        message = "the volume follows the prover's temperature; circulate until that has settled"
        return Finding("temperature-drift", message)
    for n, run in enumerate(runs if len(runs) > 2 else ()):
        if _range(volumes[:n] + volumes[n + 1 :]) / mean(volumes) > left:
            continue
        if n == 0:
            message = "only the first run differs, as trapped air or a dry measure would make it"
            return Finding("first-run", message)
        return Finding(
            "one-run", f"only run {run.run} differs; check its readings, and for a spill"
        )
    return Finding("scatter", "no pattern shows; vent again, and check drain times and detectors")


def _one_direction(runs: Sequence[DrawResult]) -> str | None:
    ways = {way: [getattr(run, way) for run in runs] for way in ("forward", "reverse")}
    if not all(map(all, ways.values())):
        return None
    narrow, wide = sorted(ways, key=lambda way: _range(ways[way]))
    return wide if _range(ways[narrow]) <= _EXPLAINED * _range(ways[wide]) else None
