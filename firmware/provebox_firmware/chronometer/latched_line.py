"""One detector line's hits, on a chip that keeps only a burst's first edge and its latest.

The rule is that of debounce.py. What happened between two readings is bounded by a count of
the tenths of the debounce time for which the line stayed active without a break. If the time that
this leaves unexplained could hold an idle debounce time, a new burst may have begun unseen.
A spike is known for one only by a reading between it and the closure. Otherwise the whole time
from the first edge to the closure is the hit's doubt.
"""

from .debounce import SURE_SPIKE, Burst

TYPE_CHECKING = False
if TYPE_CHECKING:
    # A time before the reading; the latest edge; whether active; the count; a time after.
    LineSample = tuple[int, int, bool, int, int]

_BRAKE_TICKS = 8  # allowed for the latch's delay, which makes a spike look narrower than it is


class LatchedLine:
    def __init__(self, line: int, debounce_ticks: int, closure_ticks: int, active: bool) -> None:
        self.edge = 0
        self.quiet = not active  # its next edge begins a burst
        self.untimed_hit = False  # the last sample showed a hit that the latch did not time
        self._line = line
        self._debounce_ticks = debounce_ticks
        self._closure_ticks = closure_ticks
        self._closures = 0
        self._known_until = 0
        self._closed_until = 0  # no tenth has been counted since
        self._spike_time = -debounce_ticks
        self._undecided: Burst | None = None
        self._spent = active  # this burst has had its hit

    def take(self, sample: "LineSample", latched: "int | None") -> "Burst | None":
        """Return the burst that began at `latched`, this line's first edge since it was quiet."""
        before, edge, active, closures, after = sample
        tenths = closures - self._closures
        end = after if active else edge
        begun = None
        if edge != self.edge:
            if self.quiet and latched is not None:
                begun = self._begin(latched)
            self.quiet = False
            # The first tenth counted may have begun before the last reading.
            unexplained = end - self._known_until - (tenths - 1) * self._closure_ticks
            if unexplained >= self._debounce_ticks:
                self._end_burst()
        self.untimed_hit = bool(tenths) and not self._spent and self._undecided is None
        if self.untimed_hit:
            self._spent = True
        elif tenths and self._undecided:
            self._confirm(self._undecided, edge, end, tenths)
        if tenths or active:
            self._closed_until = end
        elif before - self._closed_until >= self._debounce_ticks:
            self._spent = False  # spikes that keep the line from being quiet must not hide a hit
        self.edge, self._closures = edge, closures
        self._known_until = max(before, edge) if active else edge
        if not active and (before - edge >= self._debounce_ticks or self._drop_spike(before, edge)):
            self._end_burst()
            self.quiet = True
        return begun

    def _begin(self, time: int) -> "Burst | None":
        self._known_until = time
        if time < self._debounce_ticks:  # the line counts as idle from time zero, not from before
            self._spent = True
        else:
            self._undecided = Burst(self._line, time)
            self._undecided.traced = False
            self._undecided.follows_spike(self._spike_time, self._debounce_ticks)
        return self._undecided

    def _drop_spike(self, now: int, edge: int) -> bool:
        """Say whether all of the burst, idle since `edge`, is short enough to be a spike."""
        burst = self._undecided
        if burst is None or (now - edge) // SURE_SPIKE < edge - burst.time + _BRAKE_TICKS:
            return False
        self._spike_time = burst.time
        return True

    def _confirm(self, burst: Burst, edge: int, end: int, tenths: int) -> None:
        # A spike can be counted as a tenth, if the metronome beats just before it is restarted.
        if 2 * (end - burst.time) >= self._closure_ticks:
            closed_by = min(edge, end - (tenths - 1) * self._closure_ticks)
            burst.doubt_ticks = max(0, closed_by - burst.time)
            burst.is_hit = burst.settled = self._spent = True
            self._undecided = None

    def _end_burst(self) -> None:
        if self._undecided:
            self._undecided.is_hit, self._undecided.settled = False, True
        self._undecided, self._spent = None, False
