"""Puts the models in the place of MicroPython's built-in modules, for the firmware alone."""

import builtins
import os
import sys

from provebox_hil.virtual import esp32, machine, rp2, standard_modules
from provebox_hil.virtual.chip import UNDER_MICROPYTHON, Chip, current, running

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FIRMWARE = "provebox_firmware"


def chip_of(
    board: "dict[str, Any]", flash_folder: "Any" = None, clock_error_ppm: float = 0
) -> Chip:
    """The chip of a board file, with the parts that the board has on its pads."""
    chip = Chip(flash_folder, board["clock_hz"], clock_error_ppm)
    chip.name = board["chip"]
    if chip.name in esp32.CHIPS:
        esp32.attach(chip, chip.name, board["pins"])
    return chip


def forget_firmware() -> "dict[str, Any]":
    """Unload the firmware, as a reset does, and return its modules."""
    names = [name for name in sys.modules if name.split(".")[0] == _FIRMWARE]
    return {name: sys.modules.pop(name) for name in names}


def _open_flash(path: "Any", mode: str = "r", **options: "Any") -> "Any":
    return current().flash.open(path, mode, **options)


class installed:
    """`with installed(chip):` the firmware can be imported afresh, and runs on that chip."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip

    def __enter__(self) -> Chip:
        chip = self._chip
        running.append(chip)
        if "modules" not in chip.parts:
            chip.parts["modules"] = rp2.attach(chip)
        models = {"machine": machine, "micropython": standard_modules.micropython}
        models.update(chip.parts["modules"])
        self._shadows = standard_modules.SHADOWS
        self._builtins = (builtins.__import__, builtins.open)
        if UNDER_MICROPYTHON:
            models.update(self._shadows)
            builtins.open = _open_flash  # type: ignore[assignment]
        else:
            builtins.__import__ = self._import  # type: ignore[assignment]
        self._models = list(models)
        self._displaced = forget_firmware()
        self._displaced.update({name: sys.modules[name] for name in models if name in sys.modules})
        sys.modules.update(models)
        self._folder = os.getcwd()
        os.chdir(chip.flash.folder)
        return chip

    def __exit__(self, *_: object) -> None:
        os.chdir(self._folder)
        forget_firmware()
        for name in self._models:
            del sys.modules[name]
        sys.modules.update(self._displaced)
        builtins.__import__, builtins.open = self._builtins
        running.pop()

    def _import(self, name: str, scope: "Any" = None, *rest: "Any", **named: "Any") -> "Any":
        """CPython's own library needs the real `time`, `os` and `sys`: only firmware is misled."""
        if scope and str(scope.get("__name__")).startswith(_FIRMWARE):
            scope["open"] = _open_flash
            if name in self._shadows:
                return self._shadows[name]
        return self._builtins[0](name, scope or named.pop("globals", None), *rest, **named)
