"""The raw entries of a live certification, and their result."""

from collections.abc import Sequence
from fractions import Fraction

from provebox.evidence import Json
from provebox.kinds.certify.evaluation import certify, judge_point
from provebox.kinds.certify.result import Certification, Point
from provebox.kinds.prove.live.entries import aborted, check_format, ending_in
from provebox.pulses.timed_pass import TimedPass


def sweep_entry(points: int) -> Json:
    return {"entry": "start", "format": 1, "points": points}


def point_entry(frequency_hz: float, period_ns: int, timed: TimedPass) -> Json:
    """The frequency and the period are the generator's."""
    return {
        "frequency_hz": repr(frequency_hz),
        "period_s": f"{period_ns}/{10**9}",
        "nm": timed.nm,
        "t1": timed.meter.t1,
        "t2": timed.t2,
        "clock_hz": timed.tick_hz,
        "faults": list(timed.faults),
    }


def certify_entries(entries: Sequence[Json]) -> Certification:
    """A sweep with a point missing certifies nothing."""
    points = [point_of(entry) for entry in entries if "entry" not in entry]
    result = certify(points)
    for start in (entry for entry in entries if entry.get("entry") == "start"):
        check_format(start)
        if len(points) < start["points"]:
            return aborted(result, ending_in(entries))
    return result


def point_of(entry: Json) -> Point:
    """From a live test's entry: frequency_hz, period_s, nm, t1, t2, clock_hz, and any faults."""
    frequency, period, t1, t2, clock = (
        Fraction(str(entry[key] or 0))
        for key in ("frequency_hz", "period_s", "t1", "t2", "clock_hz")
    )
    return judge_point(
        frequency, period, entry["nm"] or 0, t1, t2, clock, None, entry.get("faults", ())
    )
