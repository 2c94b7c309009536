"""Runs at power-on. However the firmware ends, it leaves the prover's outputs safe."""

from provebox_firmware import board, heap
from provebox_firmware.prover_pins import ProverPins


def main() -> None:
    description = board.load()
    pins = ProverPins(description["pins"])
    heap.begin_loading()
    try:
        # Imported only now: the outputs come first, and the rings need the heap in one piece.
        from provebox_firmware.capture import open_capture

        capture = open_capture(description)
        try:
            from provebox_firmware.box import Box

            box = Box(description, pins, capture)
            heap.end_loading()
            box.run()
        finally:
            capture.stop()
    finally:
        pins.make_safe()


main()
