"""The chip's flash: a folder, in which writes take time and the power can fail half way."""

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

ERASE_NS = 45_000_000  # a typical sector erase, during which the CPU does nothing else
_open_on_disk = open


class Flash:
    def __init__(
        self, folder: "Any", stall: "Callable[[int], None]", cut_power: "Callable[[], None]"
    ) -> None:
        if folder is None:
            import tempfile

            self._scratch = tempfile.TemporaryDirectory(prefix="provebox-flash-")
            folder = self._scratch.name
        self._stall, self._cut_power = stall, cut_power
        self.folder = str(folder)
        self.cut_after_bytes: int | None = None
        self.full = False
        self.on_write: Callable[[], None] = lambda: None

    def open(self, path: "Any", mode: str = "r", **options: "Any") -> "Any":
        if "r" in mode:
            return _open_on_disk(path, mode, **options)
        if self.full:
            raise OSError(28, "ENOSPC")
        self._erase()
        return _Writer(self, _open_on_disk(path, mode, **options))

    def remove(self, path: str) -> None:
        os.stat(path)
        self._erase()
        os.remove(path)

    def write(self, file: "Any", data: "Any") -> int:
        left = self.cut_after_bytes
        if left is not None:
            if len(data) >= left:
                file.write(data[:left])
                self.cut_after_bytes = None
                self._cut_power()
            self.cut_after_bytes = left - len(data)
        file.write(data)
        return len(data)

    def _erase(self) -> None:
        self.on_write()
        self._stall(ERASE_NS)


class _Writer:
    def __init__(self, flash: Flash, file: "Any") -> None:
        self._flash = flash
        self._file = file

    def write(self, data: "Any") -> int:
        return self._flash.write(self._file, data)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "_Writer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
