"""Install firmware on the emulated chip as `device flash` does, and cache the result."""

import contextlib
import functools
import hashlib
import zlib
from collections.abc import Mapping
from pathlib import Path

from provebox.device.compiling import Target, box_files, compiled
from provebox.device.flashing import install
from provebox.device.repl import Repl
from provebox_hil.emulated.cache import cache_folder, store
from provebox_hil.emulated.image import find_image
from provebox_hil.emulated.pico import Pico

PICO_TARGET = Target(mpy_version=6, mpy_revision=3, architecture="armv6m")
_KEPT_FILE_SYSTEMS = 12


class _DirectSerial:
    """As much of a pyserial port as mpremote uses. Waiting for a byte runs the chip."""

    def __init__(self, pico: Pico) -> None:
        self._pico = pico

    def write(self, data: bytes) -> None:
        self._pico.usb.send(data)

    def read(self, count: int) -> bytes:
        self._pico.run_until(lambda: len(self._pico.usb.received) >= count)
        return self._pico.usb.take(count)

    def inWaiting(self) -> int:
        if not self._pico.usb.received:
            self._pico.run_to_event(20_000_000)
        return len(self._pico.usb.received)

    def close(self) -> None:
        """The chip's port stays open."""


def repl_of(pico: Pico) -> Repl:
    pico.run_until(lambda: pico.usb.connected)
    return Repl.over(_DirectSerial(pico), "emulated")


def installed_file_system(sources: Mapping[str, Path]) -> bytes:
    """The flash of a Pico on which these files, and no others, have been installed."""
    files = compiled(sources, PICO_TARGET)
    digest = hashlib.sha256(find_image().read_bytes() + repr(sorted(files.items())).encode())
    cached = cache_folder() / "file-systems" / digest.hexdigest()[:32]
    with contextlib.suppress(OSError, zlib.error):
        return zlib.decompress(cached.read_bytes())
    pico = Pico()
    with repl_of(pico) as repl:
        install(repl, files)
    file_system = pico.file_system()
    with contextlib.suppress(OSError):  # without a cache, the next start is only slower
        store(cached, zlib.compress(file_system))
        by_age = sorted(cached.parent.iterdir(), key=lambda path: path.stat().st_mtime)
        for old in by_age[:-_KEPT_FILE_SYSTEMS]:
            old.unlink()
    return file_system


@functools.cache
def box_file_system(*, with_main: bool = True) -> bytes:
    if with_main:
        return installed_file_system(box_files("pico"))
    pico = Pico(box_file_system())
    with repl_of(pico) as repl:
        repl.run("import os; os.remove('main.py')")
    return pico.file_system()
