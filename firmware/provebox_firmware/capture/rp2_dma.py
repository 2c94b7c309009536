"""DMA from a PIO machine's FIFO into a ring, for ever and with no interrupt."""

import rp2
import uctypes
from machine import mem32

_DMA = 0x50000000
_CHANNEL_STRIDE = 0x40
_AL1_CTRL = 0x10  # the control word, without a trigger
_CHANNELS_AND_ABORT = {"rp2040": (12, 0x444), "rp2350": (16, 0x464)}

# Transfers between reloads. It leaves the RP2350's four mode bits clear, and outlasts the longest
# wait between polls even at the fastest rate that PIO can stamp.
LAP = 1 << 27


def aligned_rings(sizes: "tuple[int, ...]") -> "list[memoryview]":
    """Cut buffers, each aligned to its size, out of one block twice the size of the first.

    The sizes are falling powers of two, so the later ones fit in what aligning the first leaves.
    """
    block = bytearray(2 * sizes[0])
    low = high = -uctypes.addressof(block) % sizes[0]
    rings = []
    for size in sizes:
        if (high - low) % size == 0 and high + size <= len(block):
            start, high = high, high + size
        else:
            start = low = low - size
        rings.append(memoryview(block)[start : start + size])
    return rings


def abort_readers(chip: str, addresses: "list[int]") -> None:
    """Stop channels that still read these FIFOs: before 1.27 a soft reset leaves them running."""
    channels, abort = _CHANNELS_AND_ABORT[chip]
    for channel in range(channels):
        registers = _DMA + _CHANNEL_STRIDE * channel
        if mem32[registers] in addresses:
            mem32[registers + _AL1_CTRL] = 0
            mem32[_DMA + abort] = 1 << channel


class RingWriter:
    """Two chained channels: one fills the ring, and the other restarts it after each lap."""

    def __init__(self, fifo_address: int, request: int, ring: memoryview) -> None:
        self._fifo_address = fifo_address
        self._request = request
        self.ring = ring  # rp2.DMA keeps no reference to a buffer
        self._scratch = bytearray(4)
        self._filler = rp2.DMA()
        self._restarter = rp2.DMA()
        self._remaining = self._written = 0

    def start(self) -> None:
        filler, restarter = self._filler, self._restarter
        ring_bits = 0
        while 1 << ring_bits < len(self.ring):
            ring_bits += 1
        # chain_to is always given: before 1.26 its default is wrong on the RP2350.
        control = restarter.pack_ctrl(inc_read=False, inc_write=False, chain_to=filler.channel)
        restarter.config(read=self._scratch, write=self._scratch, count=1, ctrl=control)
        control = filler.pack_ctrl(
            inc_read=False,
            ring_sel=True,
            ring_size=ring_bits,
            treq_sel=self._request,
            chain_to=restarter.channel,
        )
        self._remaining, self._written = LAP, 0
        filler.config(
            read=self._fifo_address, write=self.ring, count=LAP, ctrl=control, trigger=True
        )

    def stop(self) -> None:
        # Errata RP2040-E13 and RP2350-E5: disable and unchain both before aborting either.
        for channel in (self._restarter, self._filler):
            channel.ctrl = channel.pack_ctrl(enable=False, chain_to=channel.channel)
        for channel in (self._restarter, self._filler):
            channel.active(False)

    def arrivals(self) -> int:
        """Count the stamps that have come since `written` was last called."""
        return (self._remaining - self._filler.count) & (LAP - 1)

    def written(self) -> int:
        """Count stamps from the transfer count: the address can read wrongly (RP2040-E12)."""
        remaining = self._filler.count
        self._written += (self._remaining - remaining) & (LAP - 1)
        self._remaining = remaining
        return self._written
