"""One detector line's edges to hits.

A hit is the first active edge of a burst that begins after the line has been idle for the
debounce time. A burst that is never active for a tenth of that time is noise.
"""

# In debounce times. Endless chatter must not hold back the other line's hits or a pass's report.
_LONGEST_UNDECIDED = 200


class Burst:
    """A run of edges on one line. `is_hit` stays None until that is known."""

    def __init__(self, line: int, time: int, is_hit: "bool | None" = None) -> None:
        self.line = line
        self.time = time
        self.is_hit = is_hit
        self.settled = is_hit is not None  # the two bounce figures are final
        self.traced = True  # every edge was seen, so there are such figures
        self.bounces = 0  # times the contact reopened before its longest closure
        self.bounce_ticks = 0  # from the hit to the start of that closure


class Debouncer:
    """Takes a line's edges in order. The line counts as idle from time zero, not from before."""

    def __init__(self, line: int, debounce_ticks: int) -> None:
        self._line = line
        self._debounce_ticks = debounce_ticks
        self._active = False
        self._since = 0
        self._burst: Burst | None = None
        self._reopenings = 0
        self._longest_closure = 0

    def edge(self, time: int, active: bool) -> "Burst | None":
        """Take the line's new state, and return the burst that this edge begins, if any."""
        if active == self._active:
            return None
        self.advance(time)
        begins = active and time - self._since >= self._debounce_ticks
        self._active, self._since = active, time
        if not begins:
            self._reopenings += active
            return None
        self._burst = Burst(self._line, time)
        self._reopenings = self._longest_closure = 0
        return self._burst

    def advance(self, now: int) -> None:
        """Decide what can be decided, given that no edge came up to `now`."""
        burst = self._burst
        if burst is None:
            return
        deadline = burst.time + _LONGEST_UNDECIDED * self._debounce_ticks
        held = min(now, deadline) - self._since
        if self._active and held > self._longest_closure:
            self._longest_closure = held
            burst.bounces = self._reopenings
            burst.bounce_ticks = self._since - burst.time
            if 10 * held >= self._debounce_ticks:
                burst.is_hit = True
        if held >= self._debounce_ticks or now >= deadline:
            burst.is_hit = bool(burst.is_hit)
            burst.settled = True
            self._burst = None
