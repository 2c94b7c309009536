"""The rig behind `--port emulated`: the real firmware on the emulated Pico, in its own process."""

from importlib.util import find_spec
from typing import Any

from provebox.device.boards import read_board
from provebox.errors import InputError
from provebox_hil import converters
from provebox_hil.generator.scenario import Scenario
from provebox_hil.signal import Signal
from provebox_hil.virtual.chip import Chip as VirtualChip
from provebox_hil.virtual.rig import Rig

BOARD = "pico"
FILE_SYSTEM_NAME = "flash.bin"
_FRONT_ENDS = (None, "ads1220", "ads1220-module")


class EmulatedRig(Rig):
    def __init__(self, scenario: Scenario | None = None, recording: Signal | None = None) -> None:
        if find_spec("rp2040py") is None:
            raise InputError(
                "--port emulated needs the emulator; install provebox with its 'emulator' extra, "
                "as in pip install '.[emulator]', or use --port virtual"
            )
        scenario = scenario or Scenario()
        self._file_system = calibrated_file_system(scenario)
        super().__init__("provebox_hil.emulated", scenario, recording, BOARD)

    def _command(self, module: str) -> list[str]:
        (self.folder / FILE_SYSTEM_NAME).write_bytes(self._file_system)
        return super()._command(module)


def calibrated_file_system(scenario: Scenario) -> bytes:
    """A flashed box that knows its front end and, unless the scenario says no, its errors."""
    from provebox_hil.emulated.installing import after_running, box_file_system

    if scenario.box.front_end not in _FRONT_ENDS:
        raise InputError(
            f"box.front_end: the emulated box has only {' and '.join(_FRONT_ENDS[1:])}; "
            "use --port virtual for the others"
        )
    calibration: dict[str, Any] = converters.attach(
        VirtualChip(),  # only to learn which errors this seed gives the converters
        read_board(BOARD),
        lambda name, at_ns: 0.0,
        seed=scenario.seed,
        front_end=scenario.box.front_end,
    ).calibration(calibrated=scenario.box.calibrated)
    return after_running(
        box_file_system(),
        f"from provebox_firmware.analog import calibration\ncalibration.save({calibration!r})",
    )
