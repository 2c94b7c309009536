"""The loop that sees every meter pulse. It allocates nothing, and no sum in it leaves 31 bits."""

from array import array

import micropython
from micropython import const

from .ring import StampRing

TYPE_CHECKING = False
if TYPE_CHECKING:

    def ptr32(buffer: object) -> list[int]: ...


BLOCK = const(16)
_MASK = const(0x3FFFFFFF)
_SHORT_PERIOD = const(8192)  # a block of squares below this fits 30 bits

# Words of the state. A period is split at bit 15, and each of the three products that make its
# square has a 30-bit sum followed by a count of carries.
_TYPICAL = const(0)
_SUSPECTS = const(1)
_SHORTEST = const(2)
_LONGEST = const(3)
_LOW_LOW = const(4)
_HIGH_LOW = const(6)
_HIGH_HIGH = const(8)
_WORDS = const(10)


@micropython.viper
def _add_long_squares(ring: object, slot: int, end: int, last: int, words: object) -> int:
    stamps = ptr32(ring)
    state = ptr32(words)
    while slot < end:
        period = (last - stamps[slot]) & _MASK
        last = stamps[slot]
        slot += 1
        high = period >> 15
        low = period & 0x7FFF
        word = _LOW_LOW
        while word < _WORDS:
            total = state[word] + (high if word > _LOW_LOW else low) * (
                high if word > _HIGH_LOW else low
            )
            state[word] = total & _MASK
            state[word + 1] += total >> 30
            word += 2
    return slot  # viper cannot be told of a None


@micropython.viper
def _drain(slot: int, period: int, last: int, ring: object, stop: int, words: object) -> int:
    # The first three arguments get the processor's registers, so `period` is there as a local.
    stamps = ptr32(ring)
    state = ptr32(words)
    mask = _MASK
    last = stamps[last]
    while slot < stop:
        first = slot
        before = last
        end = slot + BLOCK
        if end > stop:
            end = stop
        shortest = mask
        longest = 0
        squares = 0
        while slot < end:
            period = last
            last = stamps[slot]
            period = (period - last) & mask
            squares += period * period
            if period < shortest:
                shortest = period
            if period > longest:
                longest = period
            slot += 1
        if shortest < state[_SHORTEST]:
            state[_SHORTEST] = shortest
        if longest > state[_LONGEST]:
            state[_LONGEST] = longest
        if longest < _SHORT_PERIOD:
            squares += state[_LOW_LOW]
            state[_LOW_LOW] = squares & mask
            state[_LOW_LOW + 1] += squares >> 30
        else:
            _add_long_squares(ring, first, end, before & mask, words)
        # A screen a little tighter than the limits in regularity.py: 11/16 to 23/16.
        typical = state[_TYPICAL]
        sixteenth = typical >> 4
        if shortest < 11 * sixteenth + 11 or longest > 23 * sixteenth:
            state[_SUSPECTS] = end - first
            return slot
        state[_TYPICAL] = typical + ((((before - last) & mask) - (end - first) * typical) >> 4)
    return slot


class Drain:
    """Sums up the periods that it reads, and screens them against the typical one."""

    def __init__(self, ring: StampRing) -> None:
        self._ring = ring
        self._state = array("i", [0] * _WORDS)
        self._state[_SHORTEST] = _MASK

    @property
    def typical_period(self) -> int:
        """Zero while it is unknown, which makes every period a suspect."""
        return self._state[_TYPICAL]

    @typical_period.setter
    def typical_period(self, ticks: int) -> None:
        self._state[_TYPICAL] = ticks

    def read(self, count: int) -> int:
        """Read one to `count` stamps, and return how many of the last ones need a closer look."""
        ring, state = self._ring, self._state
        mask = ring.slot_mask
        slot = ring.read & mask
        stop = min(slot + count, mask + 1)
        state[_SUSPECTS] = 0
        ring.read += _drain(slot, 0, (slot - 1) & mask, ring.buffer, stop, state) - slot
        return state[_SUSPECTS]

    def take(self) -> "tuple[int, int, int]":
        """Return the shortest, the longest and the sum of squares since the last call."""
        state = self._state
        shortest, longest, squares = state[_SHORTEST], state[_LONGEST], 0
        for word, shift in ((_LOW_LOW, 0), (_HIGH_LOW, 16), (_HIGH_HIGH, 30)):
            squares += (state[word] + (state[word + 1] << 30)) << shift
            state[word] = state[word + 1] = 0
        state[_SHORTEST], state[_LONGEST] = _MASK, 0
        return shortest, longest, squares
