"""Each front end's stated uncertainty, and the errors of its models beside it."""

import datetime
import tempfile
from typing import Any

from provebox.device.boards import read_board, read_front_end
from provebox.loops.fit import Point, Reference, fit
from provebox.loops.reading import read
from provebox.loops.setup import make_setup
from provebox.workflows.box.calibration import DEFAULT_POINTS
from provebox_hil.converters import attach
from provebox_hil.virtual.chip import Chip
from provebox_hil.virtual.runtime import installed

MODELS = 40
SCANS = 4
FRONT_ENDS = ("ads1220", "ads1220-module", "ads1115", "on-chip", "ads1220-pt100")
REFERENCES = {"mA": Reference("", 25e-6, 0.00025), "ohm": Reference("", 25e-6, 0.0005)}
CHECKED_AT = {"mA": (5.0, 10.0, 14.0, 20.0), "ohm": (90.0, 150.0, 100.0)}


def points_of(front_end: str, name: str, seed: int, values: tuple[float, ...]) -> list[Point]:
    """What the firmware sends for each value, on one modelled box."""
    board, points = read_board("pico"), []
    with tempfile.TemporaryDirectory() as folder, installed(chip := Chip(folder)):
        from provebox_firmware.analog.loops import Loops

        fitted = None if name == "pt100" else front_end
        bench = attach(chip, board, lambda *_: 0.0, seed=seed, front_end=fitted)
        bench.store_calibration(calibrated=False)
        loops = Loops(board)
        for token, value in enumerate(values):
            bench.control({"action": "current", "input": "loop1", "mA": value})
            bench.control({"action": "resistance", "ohm": value})
            request = {"token": token, "scans": SCANS}
            while (tallies := loops.commands["analog_measure"](request)["inputs"]) is None:
                chip.advance(1_000_000 * loops.poll() or 1_000_000)
            points.append(Point(value, tallies[name]))
    return points


def row(front_end: str) -> str:
    figures = read_front_end(front_end)
    unit = figures["unit"]
    name = "loop1" if unit == "mA" else "pt100"
    raw: dict[str, Any] = make_setup(name, front_end, figures, None, datetime.date.today())
    fitted, worst = len(DEFAULT_POINTS[unit]), 0.0
    for seed in range(MODELS):
        points = points_of(front_end, name, seed, DEFAULT_POINTS[unit] + CHECKED_AT[unit])
        calibrated = raw | {"calibration": fit(raw, points[:fitted], REFERENCES[unit])}
        for point in points[fitted:]:
            reading = read(calibrated, point.tally)
            worst = max(worst, abs(reading.value - point.applied) / reading.expanded)
    small = "µA" if unit == "mA" else "mohm"
    before, after = (1000 * read(setup, point.tally).expanded for setup in (raw, calibrated))
    return (
        f"| `{front_end}` | {point.applied:g} {unit} | {float(f'{before:.2g}'):g} {small}"
        f" | {float(f'{after:.2g}'):g} {small} | {100 * worst:.0f} % |"
    )


if __name__ == "__main__":
    print("| front end | at | U, uncalibrated | U, calibrated | worst modelled error |")
    print("|---|---|---|---|---|")
    for each in FRONT_ENDS:
        print(row(each))
