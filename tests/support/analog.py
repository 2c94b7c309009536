"""The analogue firmware on the modelled chip, in this process."""

import datetime
from contextlib import contextmanager

from provebox.device.boards import read_board, read_front_end
from provebox.loops.reading import read
from provebox.loops.setup import make_setup
from provebox_hil.converters import attach
from provebox_hil.virtual.chip import Chip
from provebox_hil.virtual.runtime import installed

CALIBRATION = {
    "date": "2026-01-01",
    "reference": "DMM 42",
    "gain_ppb": 0,
    "offset_micro": 0,
    "reference_ppb": 15_000,
    "reference_micro": 100,
    "fit_micro": 500,
    "low_micro": 4_000_000,
    "high_micro": 20_000_000,
}


def code_of(mA):
    """An ideal ADS1220's code across 33 ohm."""
    return round(mA * 33 / 2048 * 2**23)


def sums_of(codes):
    deviations = [code - codes[0] for code in codes]
    ends = {"first": codes[0], "last": codes[-1], "min": min(codes), "max": max(codes)}
    return {
        "n": len(codes),
        "sum": sum(deviations),
        "squares": sum(d * d for d in deviations),
        **ends,
    }


def setup_of(front_end="ads1220", calibration=None, name="loop1", today="2026-06-01"):
    date = datetime.date.fromisoformat(today)
    return make_setup(name, front_end, read_front_end(front_end), calibration, date)


class AnalogRig:
    def __init__(self, chip, bench, board):
        from provebox_firmware.analog.loops import Loops

        self.chip, self.bench = chip, bench
        self.loops = Loops(board)
        self._token = 0

    def run(self, seconds):
        end_ns = self.chip.now_ns + round(seconds * 1e9)
        while self.chip.now_ns < end_ns:
            self.chip.advance(min(self.loops.poll() * 1_000_000, end_ns - self.chip.now_ns))

    def run_to(self, seconds):
        self.run(seconds - self.chip.now_ns / 1e9)

    def measure(self, scans=1):
        self._token += 1
        request = {"token": self._token, "scans": scans}
        return self._wait(lambda: self.loops.commands["analog_measure"](request)["inputs"])

    def one_pass(self, seconds):
        self.loops.begin_pass()
        self.run(seconds)
        self.loops.end_pass()
        return self.next_result()

    def next_result(self):
        return self._wait(self.loops.pass_result)

    def read(self, name, tallies):
        described = self.loops.describe()
        today = datetime.date.today().isoformat()
        setup = setup_of(described["inputs"][name], described["calibration"].get(name), name, today)
        return read(setup, tallies[name])

    def _wait(self, result):
        for _ in range(2000):
            if (found := result()) is not None:
                return found
            self.run(0.01)
        raise AssertionError("no result in 20 s")


@contextmanager
def analog_rig(folder, currents=lambda name, at_ns: 12.0, calibrated=True, board="pico", **options):
    chip, description = Chip(flash_folder=str(folder)), read_board(board)
    bench = attach(chip, description, currents, **options)
    with installed(chip):
        bench.store_calibration(calibrated)
        yield AnalogRig(chip, bench, description)
