"""The host's handle on a generator board."""

import base64
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from provebox.device.boards import read_board
from provebox.device.ports import open_port
from provebox.device.repl import NoRepl, Repl
from provebox.errors import DeviceError
from provebox_hil.generator.scenario import Scenario
from provebox_hil.generator_board.tables import Playlist, playlist
from provebox_hil.wires import DETECTOR, DETECTOR1

FILES = {"provebox_generator.py": Path(__file__).with_name("firmware.py")}
VERSION = 1
_BLOCK_WORDS = 512
_REMEDY = "install it with 'provebox device flash --generator --port PORT'"


def generator_pins() -> dict[str, int]:
    """The same GPIOs as on a Pico box, so that the jumpers go straight across."""
    pins: dict[str, int] = read_board("pico")["pins"]
    return {**pins, DETECTOR: pins[DETECTOR1]}


class GeneratorBoard:
    def __init__(self, repl: Repl) -> None:
        self._repl = repl
        if "provebox_generator.mpy" not in repl.evaluate("__import__('os').listdir()"):
            raise DeviceError(f"{repl.name}: this board lacks the generator; {_REMEDY}")
        repl.run("import provebox_generator as generator")
        description = repl.evaluate("generator.describe()")
        if description["version"] != VERSION:
            raise DeviceError(f"{repl.name}: the generator is of another release; {_REMEDY}")
        self.clock_hz: int = description["clock_hz"]
        self._capacity_words: int = description["capacity_words"]

    def load(self, scenario: Scenario, *, on_launch: bool = False) -> Playlist:
        """Put the wires at rest and get ready to play. Arm the box after this, then `start`."""
        played = playlist(scenario, self.clock_hz, self._capacity_words, on_launch=on_launch)
        self.stop()
        words = [word for track in played.tracks for word in track.words]
        packed = struct.pack(f"<{len(words)}I", *words)
        for offset in range(0, len(words), _BLOCK_WORDS):
            block = base64.b64encode(packed[4 * offset : 4 * (offset + _BLOCK_WORDS)])
            self._repl.run(f"generator.store({offset}, {block!r})")
        if self._repl.evaluate(f"generator.checksum({len(words)})") != zlib.crc32(packed):
            raise DeviceError(f"{self._repl.name}: the table arrived damaged; check the cable")
        pins, offset = generator_pins(), 0
        for track in played.tracks:
            table = (offset, len(track.words))
            track_settings = (pins[track.wire], track.level, pins["launch"], track.lead, table)
            self._repl.run(f"generator.add_track(*{track_settings!r}, {track.repeats})")
            offset += len(track.words)
        return played

    def start(self) -> None:
        self._repl.run("generator.start()")

    def finished(self) -> bool:
        """The last pass and its return are over. A repeating meter runs on until `stop`."""
        return bool(self._repl.evaluate("generator.finished()"))

    def stop(self) -> None:
        self._repl.run("generator.stop()")


@contextmanager
def open_generator(port: str) -> Iterator[GeneratorBoard]:
    """However the block is left, the pulses stop."""
    try:
        with Repl.over(open_port(port), port) as repl:
            board = GeneratorBoard(repl)
            try:
                yield board
            finally:
                with suppress(DeviceError):
                    board.stop()
    except NoRepl as error:
        raise DeviceError(f"{error}; is this the generator board's port, not the box's?") from None
