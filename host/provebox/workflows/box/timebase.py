"""Calibrates a box's clock against a one-second pulse, such as a GPS receiver gives."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from provebox.device import Box
from provebox.device.boards import read_board
from provebox.document import Cell, Document, figure, plus_minus
from provebox.errors import DeviceError, InputError
from provebox.results import Finding, Result
from provebox.workflows.register.boxes import note_box

SHORTEST_S = 3
_REFERENCE_JITTER_S = 60e-9  # assumed for an ordinary receiver, unless more is seen
_LARGEST_ERROR_PPM = 500  # no crystal is this far out: the pulse is not one second
_LARGEST_SCATTER_S = 5e-6
_SILENCE_S = 5

Stamp = tuple[int, int]  # running count of pulses, and the last one's time in ticks


@dataclass(frozen=True, kw_only=True)
class TimebaseResult(Result):
    seconds: int
    error_ppm: float | None = None  # positive: the clock runs fast
    expanded_ppm: float | None = None
    previous_ppm: float | None = None
    stored: bool = False


def calibrate_timebase(
    box: Box,
    seconds: int,
    temperature_degC: float | None = None,
    store: bool = True,
    on_pulse: Callable[[int], None] | None = None,
) -> TimebaseResult:
    if seconds < SHORTEST_S:
        raise InputError(f"--seconds must be at least {SHORTEST_S}, to show a missed pulse")
    box.require("reference-pulse")
    stamps = _collect(box, seconds, on_pulse)
    tick_hz, previous_ppm = box.identity.tick_hz, box.identity.timebase_ppm
    if flaw := _flaw(stamps, tick_hz):
        reason = Finding("reference-pulse", f"{flaw}; check the receiver's fix and its wiring")
        return TimebaseResult(verdict="invalid", reasons=(reason,), seconds=seconds)
    seconds, error_ppm, expanded_ppm = clock_error(stamps, tick_hz)
    if store:
        entry = {
            "ppb": round(error_ppm * 1000),
            "expanded_ppb": math.ceil(expanded_ppm * 1000),
            "seconds": seconds,
            "date": date.today().isoformat(),
            "millidegrees_c": None if temperature_degC is None else round(temperature_degC * 1000),
        }
        box.request("timebase", entry=entry)
        note_box(box.identify().details, simulated=bool(box.simulated))
    limit_ppm = read_board(box.identity.board)["clock_limit_ppm"]
    warning = Finding("clock-error", f"this board's crystal should be within {limit_ppm} ppm")
    return TimebaseResult(
        warnings=(warning,) if abs(error_ppm) > limit_ppm else (),
        seconds=seconds,
        error_ppm=error_ppm,
        expanded_ppm=expanded_ppm,
        previous_ppm=previous_ppm,
        stored=store,
    )


def clock_error(stamps: Sequence[Stamp], tick_hz: int) -> tuple[int, float, float]:
    """The span in seconds, and the error and its uncertainty (k = 2) in ppm."""
    seconds = stamps[-1][0] - stamps[0][0]
    error = (stamps[-1][1] - stamps[0][1]) / (seconds * tick_hz) - 1
    assumed_s = math.hypot(_REFERENCE_JITTER_S, 1 / (tick_hz * math.sqrt(12)))
    # An interval has two ends, as has the whole span, so the two scatter alike.
    span_s = max(math.sqrt(2) * assumed_s, statistics.pstdev(_intervals_s(stamps, tick_hz)))
    return seconds, error * 1e6, 2 * span_s / seconds * 1e6


def present(result: TimebaseResult) -> Document:
    headline: tuple[tuple[str, Cell], ...] = ()
    if result.error_ppm is not None and result.expanded_ppm is not None:
        headline = (
            ("Clock error", plus_minus(result.error_ppm, result.expanded_ppm, "ppm") + " (k = 2)"),
            ("Over", f"{result.seconds} s"),
            ("Before [ppm]", figure(result.previous_ppm, 3)),
            ("Stored in the box", "yes" if result.stored else "no"),
        )
    return Document("Timebase", headline, (), result.verdict, result.reasons, result.warnings)


def _intervals_s(stamps: Sequence[Stamp], tick_hz: int) -> list[float]:
    return [(b[1] - a[1]) / (b[0] - a[0]) / tick_hz for a, b in pairwise(stamps)]


def _flaw(stamps: Sequence[Stamp], tick_hz: int) -> str | None:
    intervals_s = _intervals_s(stamps, tick_hz)
    worst_s = max(intervals_s, key=lambda interval: abs(interval - 1))
    if abs(worst_s - 1) * 1e6 > _LARGEST_ERROR_PPM:
        return f"pulses came {worst_s:.6f} s apart, not 1 s"
    if (scatter_s := max(intervals_s) - min(intervals_s)) > _LARGEST_SCATTER_S:
        return f"the seconds differ by up to {scatter_s * 1e6:.1f} µs"
    return None


def _collect(box: Box, seconds: int, on_pulse: Callable[[int], None] | None) -> list[Stamp]:
    box.watch_meter()
    first = box.status()
    box.start_playback()
    stamps: list[Stamp] = []
    heard_s = first.uptime_s
    while len(stamps) < 2 or stamps[-1][0] - stamps[0][0] < seconds:
        status = box.poll()
        if status.meter is None or first.meter is None or status.meter.epoch != first.meter.epoch:
            raise DeviceError("the box was reset or started a run during the count; start again")
        if status.meter.edges > (stamps[-1][0] if stamps else first.meter.edges):
            stamps.append((status.meter.edges, status.meter.last_edge_ticks))
            heard_s = status.uptime_s
            if on_pulse:
                on_pulse(stamps[-1][0] - stamps[0][0])
        elif status.uptime_s - heard_s > _SILENCE_S:
            raise DeviceError(
                f"no pulse for {_SILENCE_S} s; wire the one-second pulse to the meter input"
            )
    box.watch_meter(False)
    return stamps
