"""Dual-pulse fidelity: each period of the meter should hold one edge of its second pickoff."""

from array import array

import micropython
from micropython import const

from .ring import StampRing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    def ptr32(buffer: object) -> list[int]: ...


_MASK = const(0x3FFFFFFF)
_LONGEST_LAG = const(8)  # edges of the second pickoff that may wait for the meter's next one

_COUNTS = ("periods", "unpaired", "doubled", "simultaneous", "leading", "delay")
_PERIODS = const(0)
_UNPAIRED = const(1)  # periods with no edge
_DOUBLED = const(2)  # with more than one
_SIMULTANEOUS = const(3)  # with one, within 1/32 period of the meter's
_LEADING = const(4)  # with one, in the second half
_DELAY = const(5)  # ticks from the meter's edge to the other, summed over periods with one


@micropython.viper
def _compare(
    ring_a: object,
    a: int,
    mask_a: int,
    ring_b: object,
    b: int,
    mask_b: int,
    stop_b: int,
    words: object,
) -> int:
    stamps_a = ptr32(ring_a)
    stamps_b = ptr32(ring_b)
    counts = ptr32(words)
    stop_a = a + counts[_PERIODS]
    while a < stop_a:
        start = stamps_a[(a - 1) & mask_a]
        period = (start - stamps_a[a & mask_a]) & _MASK
        a += 1
        first = b
        while b < stop_b and (start - stamps_b[b & mask_b]) & _MASK < period:
            b += 1
        if b == first + 1:
            delay = (start - stamps_b[first & mask_b]) & _MASK
            counts[_DELAY] += delay
            if delay < period >> 5 or period - delay < period >> 5:
                counts[_SIMULTANEOUS] += 1
            elif delay > period >> 1:
                counts[_LEADING] += 1
        elif b == first:
            counts[_UNPAIRED] += 1
        else:
            counts[_DOUBLED] += 1
    return b


class DualPulse:
    """Follows two rings that their own trains have just read. See `passes.Meter`."""

    def __init__(self, meter: StampRing, second: StampRing) -> None:
        self._meter = meter
        self._second = second
        self._next_a = self._next_b = 1
        self._counts = array("i", [0] * len(_COUNTS))
        self._totals = [0] * len(_COUNTS)

    def advance(self, time: int) -> None:
        a, b, counts = self._meter, self._second, self._counts
        if self._next_a == 1 and a.read > 1:  # the first edge ends no period
            self._next_a = 2
            first = a.time_of(1)
            while self._next_b < b.read and b.time_of(self._next_b) < first:
                self._next_b += 1
        if 0 < a.read - self._next_a <= a.slot_mask:
            counts[_PERIODS] = a.read - self._next_a
            slot_a, slot_b = self._next_a & a.slot_mask, self._next_b & b.slot_mask
            stop_b = slot_b + b.read - self._next_b
            self._next_b += (
                _compare(
                    a.buffer, slot_a, a.slot_mask, b.buffer, slot_b, b.slot_mask, stop_b, counts
                )
                - slot_b
            )
            for word in range(len(counts)):
                self._totals[word] += counts[word]
                counts[word] = 0
        self._next_a = a.read
        if a.read == 1 or b.read - self._next_b > _LONGEST_LAG:
            self._next_b = b.read

    def mark(self, time: int) -> "list[int]":
        return self._totals[:]

    def release(self, mark: "list[int]") -> None:
        """A mark is a copy of the totals, so there is nothing to forget."""

    def ready(self, closing: "list[int]", now: int) -> bool:
        return True

    def measure(
        self, opening: "list[int]", closing: "list[int] | None", now: int
    ) -> "dict[str, Any]":
        ends = zip(_COUNTS, opening, closing or opening)
        return {name: end - start for name, start, end in ends}
