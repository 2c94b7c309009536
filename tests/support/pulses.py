"""Plays hand-made edges through the capture driver on the modelled chip."""

from contextlib import contextmanager
from fractions import Fraction

from provebox.pulses.timed_pass import TimedPass
from provebox_hil.virtual.chip import Chip
from provebox_hil.virtual.lines import Edges
from provebox_hil.virtual.runtime import installed

US, MS, S = 10**3, 10**6, 10**9
TICK_NS = 16
PINS = {"meter": 2, "meter_b": 3, "detector1": 4, "detector2": 5}
BOARD = {"chip": "rp2040", "pins": PINS}


def steady(frequency_hz, until_ns, phase=Fraction(37, 100)):
    """Rising edges, in ns."""
    period = Fraction(S) / Fraction(frequency_hz)
    top, bottom, lead = period.numerator, period.denominator, int(phase * period) + 1000
    return [lead + n * top // bottom for n in range(int(until_ns / period) + 1)]


def spaced(periods_ns, start_ns=1000):
    rises = [start_ns]
    for period in periods_ns:
        rises.append(rises[-1] + round(period))
    return rises


def closures(*hits_ns, dwell_ns=20 * MS):
    """A detector's toggles for clean closures."""
    return [time for hit in hits_ns for time in (hit, hit + dwell_ns)]


def toggles(rises_ns, width_ns=200):
    return [time for rise in rises_ns for time in (rise, rise + width_ns)]


class Bench:
    def __init__(self, chip, capture):
        self.chip, self.capture, self.events = chip, capture, []

    def run(self, until_ns, poll_ns=5 * MS):
        while self.chip.now_ns < until_ns:
            self.chip.advance(min(poll_ns, until_ns - self.chip.now_ns))
            self.events += self.capture.poll()

    def finish(self):
        self.events += self.capture.finish()
        return self.passes

    @property
    def passes(self):
        return [TimedPass.from_report(event[1]) for event in self.events if event[0] == "pass"]


@contextmanager
def bench(meter, detector1=(), detector2=(), meter_b=(), chip=None, **settings):
    """An armed capture. Meters are lists of rising edges, and detectors lists of toggles."""
    idle = 0 if settings.get("active_high") else 1
    with installed(chip or Chip()) as chip:
        from provebox_firmware.capture import open_capture

        chip.drive(PINS["meter"], Edges(0, toggles(meter)))
        chip.drive(PINS["meter_b"], Edges(0, toggles(meter_b)))
        chip.drive(PINS["detector1"], Edges(idle, detector1))
        chip.drive(PINS["detector2"], Edges(idle, detector2))
        capture = open_capture(BOARD)
        capture.start(**settings)
        capture.arm()
        yield Bench(chip, capture)


def timed(meter, detector1=(), detector2=(), poll_ns=5 * MS, **settings):
    """Every pass in these edges."""
    with bench(meter, detector1, detector2, **settings) as rig:
        rig.run(max([*meter[-1:], *detector1, *detector2]) + 10 * MS, poll_ns)
        return rig.finish()


def one_pass(meter, first_ns=50 * MS, second_ns=550 * MS, **settings):
    (only,) = timed(meter, closures(first_ns), closures(second_ns), **settings)
    return only
