"""Two emulated Picos, joined by the bench's jumpers, each behind a pseudo-terminal."""

import os
import threading
import time
from contextlib import suppress
from types import SimpleNamespace

from provebox.device.boards import read_board
from provebox_hil.emulated.pico import Pico
from provebox_hil.emulated.rig import attach_converters, started_box
from provebox_hil.emulated.wiring import Buses
from provebox_hil.generator.scenario import Box

_SLICE_NS = 1_000_000


class Terminal:
    def __init__(self, pico):
        import tty

        self.pico = pico
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port = os.ttyname(self._theirs)

    def serve(self):
        with suppress(BlockingIOError):
            self.pico.usb.send(os.read(self._ours, 4096))
        with suppress(BlockingIOError):
            self.pico.usb.take(os.write(self._ours, self.pico.usb.received))

    def close(self):
        os.close(self._ours)
        os.close(self._theirs)


class PtyBench:
    """The box is flashed and running. The generator has only MicroPython."""

    def __init__(self):
        board = read_board("pico")
        box, generator = Pico.resume(started_box(Box())), Pico()
        attach_converters(Buses(box), board, lambda name, at_ns: 12.0, None)
        pins = board["pins"]
        box.on_output(pins["launch"], lambda level: generator.set_pin(pins["launch"], level))
        self._pins = {wire: pins[wire] for wire in ("meter", "meter_b", "detector1", "detector2")}
        self._edges = {wire: generator.watch(pin) for wire, pin in self._pins.items()}
        box.play((), self._pins, dict.fromkeys(self._pins, 0))
        self.box, self.generator = Terminal(box), Terminal(generator)
        self._running = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        box, generator = self.box.pico, self.generator.pico
        # The box runs two slices behind, so that every edge is known before its time.
        lag_ns = box.now_ns + 2 * _SLICE_NS
        while self._running:
            generator.run_for(_SLICE_NS)
            for wire, edges in self._edges.items():
                box.play([(ns, wire, level) for ns, level in edges], self._pins, origin_ns=lag_ns)
                edges.clear()
            box.run_for(generator.now_ns + lag_ns - 2 * _SLICE_NS - box.now_ns)
            self.box.serve()
            self.generator.serve()
            time.sleep(0)

    def lend_clock(self, monkeypatch):
        """Have the host measure its time-outs in the boards' time, as it would on a bench."""

        def monotonic():
            assert self._thread.is_alive(), "the emulator has stopped"
            return self.box.pico.now_ns / 1e9

        def sleep(seconds):
            end = monotonic() + seconds
            while monotonic() < end:
                time.sleep(0.005)

        for module in ("provebox.device.link", "provebox.workflows.box.flashing"):
            monkeypatch.setattr(f"{module}.time", SimpleNamespace(monotonic=monotonic, sleep=sleep))
        quick = SimpleNamespace(monotonic=monotonic, sleep=time.sleep)
        monkeypatch.setattr("mpremote.transport_serial.time", quick)

    def close(self):
        self._running = False
        self._thread.join()
        self.box.close()
        self.generator.close()
