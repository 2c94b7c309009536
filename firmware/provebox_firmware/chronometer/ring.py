"""Reads a ring of stamps that something else fills.

A stamp is a counter that falls by one each tick. Only its low 30 bits are used, so that it is a
small integer, and it is read against the present time, so that no wrap needs counting.
"""

from array import array

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:

    def ptr32(buffer: object) -> list[int]: ...


_MASK = const(0x3FFFFFFF)
_HALF = const(0x20000000)
HISTORY = const(80)  # stamps behind the reader that must stay whole
# Together these two stay inside 30 bits: 4.3 s and 12.9 s at 62.5 MHz.
LONGEST_UNREAD_TICKS = const(0x10000000)
LONGEST_PERIOD_TICKS = const(0x30000000)


@micropython.viper
def _ticks_after(ring: object, slot: int, stamp: int) -> int:
    ticks = (stamp - ptr32(ring)[slot]) & _MASK
    return (ticks ^ _HALF) - _HALF


@micropython.viper
def _copy_periods(ring: object, slot: int, slot_mask: int, count: int, words: object) -> int:
    stamps = ptr32(ring)
    periods = ptr32(words)
    for n in range(count):
        periods[n] = (stamps[(slot + n - 1) & slot_mask] - stamps[(slot + n) & slot_mask]) & _MASK
    return count


@micropython.viper
def _count_until(ring: object, slot: int, slot_mask: int, count: int, stamp: int) -> int:
    stamps = ptr32(ring)
    low = 0
    while low < count:
        middle = (low + count) >> 1
        if (stamps[(slot + middle) & slot_mask] - stamp) & _HALF:
            count = middle
        else:
            low = middle + 1
    return low


class StampRing:
    """Stamp 0 is no edge: it holds `origin`, the counter at time zero."""

    def __init__(self, buffer: memoryview, origin: int) -> None:
        self.buffer = buffer
        self.slot_mask = len(buffer) // 4 - 1
        self.written = 1
        self.read = 1
        self._origin = origin
        self._now = 0
        self._now_stamp = origin
        self._read_before = 1

    def refresh(self, written: int, now: int) -> None:
        """Begin a round. Every edge up to `now` is among the `written`."""
        self.written = max(written, 1)
        self._read_before = self.read
        self._now = now
        self._now_stamp = (self._origin - now) & _MASK

    def lapped(self, written: int) -> bool:
        """Say whether the writer, now at `written`, can have reached anything read this round."""
        return written - self._read_before + HISTORY > self.slot_mask

    def release(self) -> None:
        """Let the writer have what was read so far, but for the history."""
        self._read_before = self.read

    def due(self, time: int) -> int:
        """Count the unread stamps up to and at `time`."""
        unread = self.written - self.read
        if not unread:
            return 0
        slot, stamp = self.read & self.slot_mask, (self._origin - time) & _MASK
        return _count_until(self.buffer, slot, self.slot_mask, unread, stamp)

    def time_of(self, index: int) -> int:
        """Return the time of a stamp that was unread when this round began."""
        return self._now + _ticks_after(self.buffer, index & self.slot_mask, self._now_stamp)

    def periods(self, first: int, count: int) -> "list[int]":
        """Return the periods that end at stamp `first` and the ones after it."""
        periods = array("i", bytes(4 * count))
        _copy_periods(self.buffer, first & self.slot_mask, self.slot_mask, count, periods)
        return list(periods)
