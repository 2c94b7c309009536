"""Plays edges through the ESP32 capture driver, on the register model."""

from contextlib import contextmanager

from provebox.device.boards import read_board
from provebox_hil.virtual.lines import Edges
from provebox_hil.virtual.runtime import chip_of, installed
from support.pulses import Bench, toggles

TICK_NS = 12.5


@contextmanager
def bench(meter, detector1=(), detector2=(), board="esp32", prepare=None, **settings):
    """An armed capture. The meter is a list of rising edges, and detectors lists of toggles."""
    description = read_board(board)
    pins, idle = description["pins"], 0 if settings.get("active_high") else 1
    with installed(chip_of(description)) as chip:
        from provebox_firmware.capture import open_capture

        chip.drive(pins["meter"], Edges(0, toggles(meter)))
        chip.drive(pins["detector1"], Edges(idle, detector1))
        chip.drive(pins["detector2"], Edges(idle, detector2))
        if prepare:
            prepare(chip)
        capture = open_capture(description)
        capture.start(**settings)
        capture.arm()
        yield Bench(chip, capture)


def pause_at_access(chip, number, pause_ns):
    """Stop the firmware just before its so-manyth register access from now."""
    model, seen = chip.parts["esp32"], iter(range(10**9))
    model.before_access = lambda: chip.advance(pause_ns) if next(seen) == number else None
