"""`provebox device calibrate`: fit the inputs against a reference, or show what the box holds."""

import argparse
import sys

from provebox.cli.device_options import add_device_options, open_from
from provebox.cli.options import quantity
from provebox.cli.output import emit, progress
from provebox.device.analog import input_setup, loop_names
from provebox.device.box import Box
from provebox.errors import DeviceError, InputError, located
from provebox.loops.fit import check_points
from provebox.loops.setup import unit_of
from provebox.workflows.box import calibration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--input", action="append", default=[], help="loop1 to loop4 (default: all) or pt100")
    add(
        "--uncertainty",
        metavar="AMOUNT",
        help='the reference\'s, at k = 2, such as "0.005 %% reading + 0.5 uA";'
        " without it, the stored calibration is shown",
    )
    add("--reference", metavar="NAME", help="the reference's model and serial number")
    add(
        "--points",
        nargs="+",
        default=[],
        type=quantity("current", "resistance"),
        metavar="VALUE",
        help="default: 4, 8, 12, 16 and 20 mA, or 80, 100, 130 and 160 ohm",
    )
    add("--clear", action="store_true", help="forget the calibration of each --input")
    add("--front-end", metavar="NAME", help="the converter fitted; a change forgets calibrations")
    add_device_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.front_end and (args.uncertainty or args.clear):
        raise InputError("choose the front end in a command of its own, then calibrate")
    if args.clear and (args.uncertainty or not args.input):
        raise InputError(
            "--clear takes the inputs to forget, as in --input loop1, and no reference"
        )
    if not args.uncertainty and (args.reference or args.points or (args.input and not args.clear)):
        raise InputError(
            'give the reference\'s uncertainty, as in --uncertainty "0.005 % reading + 0.5 uA"'
        )
    with open_from(args) as box:
        if args.front_end:
            calibration.choose_front_end(box, args.front_end)
        for name in args.input:
            input_setup(box, name)  # a misspelt name stops it before anything is changed
        for name in args.input if args.clear else ():
            calibration.forget(box, name)
        result = calibration.summary(box, _calibrate(args, box) if args.uncertainty else ())
    return emit(args, result, lambda: calibration.present(result))


def _calibrate(args: argparse.Namespace, box: Box) -> list[calibration.Calibrated]:
    names = list(dict.fromkeys(args.input)) or loop_names(box)
    reference = calibration.reference_for(
        box, names, args.reference or "", args.uncertainty, "--uncertainty"
    )
    unit = unit_of(input_setup(box, names[0]))
    with located("--points"):
        values = [float(point.to(unit)) for point in args.points]
        check_points(values or calibration.DEFAULT_POINTS[unit], unit)
    apply = box.surroundings.apply if box.surroundings else _ask
    done = []
    for name in names:
        done.append(calibration.calibrate(box, name, reference, apply, values))
        progress(f"{name} is calibrated and stored.")
    return done


def _ask(name: str, value: float, unit: str) -> float:
    while True:
        progress(f"Apply {value:g} {unit} to {name}. Press Enter, or type the reference's reading:")
        line = sys.stdin.readline()
        if not line:
            raise DeviceError(f"aborted; the calibration of {name} is unchanged")
        try:
            return calibration.typed_reading(line.strip(), value, unit)
        except InputError as error:
            progress(str(error))
