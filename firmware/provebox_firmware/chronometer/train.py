"""One meter's stamps to Nm, T1, pulse statistics and faults."""

from .drain import BLOCK, Drain
from .faults import EXTRA_PULSES, NO_FLOW
from .regularity import STOPPED_PERIODS, find_faults, gap_faults, typical_period
from .ring import LONGEST_PERIOD_TICKS, StampRing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Tally = tuple[int, int, int]  # shortest period, longest, sum of squares

_WINDOW = 64  # periods kept on the inner side of each hit; below the ring's HISTORY
_OUTER = 2  # and on the outer side: enough to show that the closing edge was no extra one
_SLICES = 16  # at most, in a pass's flow profile; at least half as many
_FEWEST_TO_JUDGE = 8


class Mark:
    """A possible hit, and what the meter has done since its first edge after it."""

    def __init__(self, time: int, index: int) -> None:
        self.time = time
        self.index = index  # of that edge
        self.edge_times: list[int] = []  # of every `stride`th edge from that one on
        self.stride = 1
        self.before: list[int] = []  # periods up to the edge; the last one holds the hit
        self.after: list[int] = []
        self.tally: Tally = (LONGEST_PERIOD_TICKS, 0, 0)
        # Each older mark's tally, stride and edge times as they were at the edge, by its index.
        self.earlier: dict[int, tuple[Tally, int, list[int]]] = {}
        self.faults: dict[str, int] = {}  # the index at which each was first seen


class PulseTrain:
    """A meter whose every edge is stamped. See `passes.Meter`."""

    def __init__(self, ring: StampRing) -> None:
        self.ring = ring
        self.last_edge_time = 0
        self._drain = Drain(ring)
        self._marks: list[Mark] = []
        self._unbroken = -1  # periods in a row up to the last edge; -1 before the first edge
        self._unjudged = 0

    @property
    def typical_period(self) -> int:
        """Zero until it is known."""
        return self._drain.typical_period

    def flowing(self, now: int) -> bool:
        return self._unbroken > 0 and not self._stopped(now)

    def skip(self, written: int, now: int) -> None:
        """Give up the stamps written so far, after an overrun."""
        ring = self.ring
        ring.read = written
        ring.refresh(written, now)
        self.last_edge_time = ring.time_of(ring.read - 1)
        self._restart(-1)

    def advance(self, time: int) -> None:
        ring = self.ring
        stop = ring.read + ring.due(time)
        if stop == ring.read:
            return
        self._read_first_edge()
        while ring.read < stop:
            self._read(stop - ring.read)
        self.last_edge_time = ring.time_of(stop - 1)
        for mark in self._marks:
            self._follow(mark)

    def mark(self, time: int) -> Mark:
        self._marks.append(Mark(time, self.ring.read))
        return self._marks[-1]

    def release(self, mark: Mark) -> None:
        self._marks.remove(mark)

    def ready(self, closing: Mark, now: int) -> bool:
        return len(closing.after) >= _OUTER or self._stopped(now)

    def measure(self, opening: Mark, closing: "Mark | None", now: int) -> "dict[str, Any]":
        if closing is None or not closing.edge_times:
            stopped = closing is not None or not self.flowing(now)
            return {"nm": 0, "t1": 0, "faults": [NO_FLOW] if stopped else []}
        self._judge()
        nm = closing.index - opening.index
        figures = {
            "nm": nm,
            "t1": closing.edge_times[0] - opening.edge_times[0],
            "faults": _faults(opening, closing),
        }
        if nm:
            (shortest, longest, squares), stride, times = closing.earlier[opening.index]
            figures["statistics"] = {
                "lead": times[0] - opening.time,
                "shortest": shortest,
                "longest": longest,
                "squares": squares,
                "stride": stride,
                "slices": [times[n] - times[n - 1] for n in range(1, len(times))],
                "before": opening.before[-_OUTER:],
                "first": opening.after[:nm],
                "last": closing.before[-nm:],
                "after": closing.after[:_OUTER],
            }
        return figures

    def _stopped(self, now: int) -> bool:
        limit = STOPPED_PERIODS * self._drain.typical_period or LONGEST_PERIOD_TICKS
        return now - self.last_edge_time > min(limit, LONGEST_PERIOD_TICKS)

    def _restart(self, unbroken: int) -> None:
        self._unbroken = unbroken
        self._unjudged = self._drain.typical_period = 0

    def _read_first_edge(self) -> None:
        """Only the first edge of a batch can end a long silence, or be the one after a mark."""
        ring, marks = self.ring, self._marks
        index = ring.read
        time = ring.time_of(index)
        marked = bool(marks) and marks[-1].index == index
        if self._unbroken < 0 or time - self.last_edge_time > LONGEST_PERIOD_TICKS:
            self._judge()
            self._note(NO_FLOW, index, index - 1)
            self._restart(0)
            ring.read += 1
        elif marked:
            self._read(1)
        if marked:
            self._reach_marks(index, time)

    def _reach_marks(self, index: int, time: int) -> None:
        shortest, longest, squares = self._drain.take()
        count = min(self._unbroken, _WINDOW)
        before = self.ring.periods(index + 1 - count, count)
        earlier = {}
        for mark in self._marks:
            if mark.index < index:
                old = mark.tally
                mark.tally = min(old[0], shortest), max(old[1], longest), old[2] + squares
                self._follow(mark)
                earlier[mark.index] = mark.tally, mark.stride, mark.edge_times[:]
            else:
                mark.edge_times, mark.before, mark.earlier = [time], before, earlier

    def _read(self, count: int) -> None:
        start = self.ring.read
        suspects = self._drain.read(count)
        self._unbroken = min(self._unbroken + self.ring.read - start, _WINDOW)
        self._unjudged += suspects
        if suspects and self._unbroken >= _FEWEST_TO_JUDGE:
            self._judge()

    def _judge(self) -> None:
        if not self._unjudged:
            return
        count = min(self._unbroken, self._unjudged + BLOCK)
        first = self.ring.read - count
        periods = self.ring.periods(first, count)
        typical = typical_period(periods)
        for position, fault in find_faults(periods, count - self._unjudged, typical):
            self._note(fault, first + position, first + position)
        if count >= _FEWEST_TO_JUDGE:
            self._unjudged = 0
            self._drain.typical_period = typical

    def _note(self, fault: str, index: int, latest_mark_index: int) -> None:
        for mark in self._marks:
            if mark.index <= latest_mark_index and fault not in mark.faults:
                mark.faults[fault] = index

    def _follow(self, mark: Mark) -> None:
        """Copy what a mark needs of the stamps just read, before the ring moves on."""
        ring, times = self.ring, mark.edge_times
        edges = ring.read - 1 - mark.index
        have = len(mark.after)
        if have < _WINDOW:
            mark.after += ring.periods(mark.index + 1 + have, min(edges, _WINDOW) - have)
        stride = mark.stride
        while edges >= (_SLICES + 1) * stride:
            stride *= 2
        if stride > mark.stride:
            times = [times[n] for n in range(0, len(times), stride // mark.stride)]
            mark.edge_times, mark.stride = times, stride
        while len(times) * stride <= edges:
            times.append(ring.time_of(mark.index + len(times) * stride))


def _faults(opening: Mark, closing: Mark) -> "list[str]":
    # An extra edge that closes the pass shows only with the period after it.
    faults = {
        fault
        for fault, index in opening.faults.items()
        if index <= closing.index + (fault == EXTRA_PULSES)
    }
    # A meter that starts late leaves no long period behind, only a long wait for its first edge.
    lead = opening.edge_times[0] - opening.time
    if opening.after:
        faults.update(gap_faults(lead, typical_period(opening.after[:BLOCK])))
    return sorted(faults)
