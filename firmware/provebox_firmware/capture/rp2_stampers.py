"""The RP2040's and RP2350's four stampers: PIO0's machines, started in one cycle."""

import machine
import rp2
from machine import Pin, mem32

from .rp2_dma import RingWriter, abort_readers, aligned_rings
from .rp2_programs import stamp_edges, stamp_rises

INPUTS = ("meter", "meter_b", "detector1", "detector2")  # in the order of the machines
_RING_BYTES = (32768, 16384, 2048, 2048)

_PIO0 = 0x50200000
_CTRL_SET = _PIO0 + 0x2000
_CTRL_CLEAR = _PIO0 + 0x3000
_FDEBUG = _PIO0 + 0x08
_RX_FIFO = _PIO0 + 0x20
_RX_REQUEST = 4
_ALL_MACHINES = 0xF
_PULL = 0x80A0
_MOV_X_OSR = 0xA027


class Stampers:
    """Stamps the meters' rising edges and the detectors' every edge into rings."""

    origin = 1 << 19  # the counters wrap 8 ms after each start, so the wrap is no rare event

    def __init__(self, chip: str, pins: "dict[str, int]") -> None:
        fifos = [_RX_FIFO + 4 * number for number in range(len(INPUTS))]
        mem32[_CTRL_CLEAR] = _ALL_MACHINES
        abort_readers(chip, fifos)
        # Making each Pin lifts the RP2350's pad isolation; a pull-up avoids its erratum E9.
        self._pins = [Pin(pins[name], Pin.IN, Pin.PULL_UP) for name in INPUTS]
        self.writers = [
            RingWriter(fifos[number], _RX_REQUEST + number, ring)
            for number, ring in enumerate(aligned_rings(_RING_BYTES))
        ]

    @property
    def tick_hz(self) -> int:
        return int(machine.freq()) // 2  # asked each time: a changed clock survives a soft reset

    def start(self, names: "list[str]") -> None:
        self.stop()
        machines = 0
        for name in names:
            number = INPUTS.index(name)
            program = stamp_rises if name.startswith("meter") else stamp_edges
            # No freq=, which leaves the divider at exactly 1. This also empties the FIFOs.
            stamper = rp2.StateMachine(number, program, jmp_pin=self._pins[number])
            stamper.put(self.origin)
            stamper.exec(_PULL)
            stamper.exec(_MOV_X_OSR)
            self.writers[number].start()
            machines |= 1 << number
        mem32[_FDEBUG] = _ALL_MACHINES
        mem32[_CTRL_SET] = machines << 8 | machines  # restart the dividers and enable, as one

    def stop(self) -> None:
        mem32[_CTRL_CLEAR] = _ALL_MACHINES
        for writer in self.writers:
            writer.stop()

    def stalled(self) -> bool:
        """A machine that waited on a full FIFO stopped counting, which shifts its later stamps."""
        return bool(mem32[_FDEBUG] & _ALL_MACHINES)
