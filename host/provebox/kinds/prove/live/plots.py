"""Plots of what the stamps of a pass show."""

from collections.abc import Sequence

from provebox.document import Plot, Series
from provebox.pulses.diagnostics import PassDiagnostics
from provebox.pulses.timed_pass import TimedPass

_FROM_MEAN = "from the mean [%]"


def period_plot(number: int, timed: TimedPass) -> list[Plot]:
    """The periods beside each hit: they decide how good the interpolation is."""
    statistics = timed.meter.statistics
    if statistics is None:
        return []
    mean_ticks = timed.meter.t1 / timed.nm

    def around(label: str, before: tuple[int, ...], after: tuple[int, ...]) -> Series:
        x = tuple(map(float, range(1 - len(before), len(after) + 1)))
        return Series(label, x, tuple(100 * (ticks / mean_ticks - 1) for ticks in before + after))

    series = (
        around("first hit", statistics.before, statistics.first),
        around("second hit", statistics.last, statistics.after),
    )
    return [Plot(f"Pulse periods, pass {number}", "pulses from the hit", _FROM_MEAN, series)]


def flow_plot(number: int, diagnostics: PassDiagnostics) -> list[Plot]:
    profile = diagnostics.flow_profile_pct
    if len(profile) < 2:
        return []
    series = Series("", tuple(float(n + 1) for n in range(len(profile))), profile)
    return [Plot(f"Flow within pass {number}", "part of the volume", _FROM_MEAN, (series,))]


def bounce_plot(passes: Sequence[tuple[int, PassDiagnostics]]) -> list[Plot]:
    """Each detector's bounce, pass by pass. With one line, its two hits are the two detectors."""
    points: dict[int, list[tuple[float, float]]] = {}
    for number, diagnostics in passes:
        one_line = len({hit.line for hit in diagnostics.bounce}) == 1
        for order, hit in enumerate(diagnostics.bounce, start=1):
            if hit.line:  # 0 is a master meter's gate
                point = (float(number), 1000 * hit.duration_s)
                points.setdefault(order if one_line else hit.line, []).append(point)
    series = tuple(
        Series(f"detector {detector}", tuple(x for x, _ in found), tuple(y for _, y in found))
        for detector, found in sorted(points.items())
    )
    return [Plot("Detector bounce", "pass", "bounce [ms]", series)] if series else []
