"""provebox device calibrate --timebase: the box's clock against a one-second pulse."""

import argparse

from provebox.cli.device_options import open_from
from provebox.cli.options import positive_integer, quantity
from provebox.cli.output import emit, progress
from provebox.workflows.box.timebase import calibrate_timebase, present


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("timebase")
    group.add_argument(
        "--timebase", action="store_true", help="against a one-second pulse on the meter input"
    )
    group.add_argument(
        "--seconds", type=positive_integer, default=100, metavar="N", help="to count (default 100)"
    )
    group.add_argument(
        "--ambient",
        type=quantity("temperature"),
        metavar="TEMPERATURE",
        help="stored with the result",
    )


def run(args: argparse.Namespace) -> int:
    def show(counted: int) -> None:
        if counted % 10 == 0:
            progress(f"{counted} of {args.seconds} s")

    ambient_degC = None if args.ambient is None else float(args.ambient.to("degC"))
    with open_from(args) as box:
        result = calibrate_timebase(
            box, args.seconds, ambient_degC, not args.no_save, None if box.simulated else show
        )
    return emit(args, result, lambda: present(result))
