"""provebox interpolate: double chronometry from Nm, T1 and T2."""

import argparse

from provebox.cli.options import positive_integer, quantity
from provebox.cli.output import emit
from provebox.pulses.timers import interpolate, present


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--nm", required=True, type=positive_integer, help="whole meter pulses")
    for flag, span in (("--t1", "the whole pulses"), ("--t2", "one detector to the other")):
        parser.add_argument(
            flag, required=True, type=quantity(), help=f"{span}: clock counts, or a time"
        )
    parser.add_argument(
        "--clock", type=quantity("frequency"), help='the clock rate, such as "100 kHz", for times'
    )


def run(args: argparse.Namespace) -> int:
    result = interpolate(args.nm, args.t1, args.t2, args.clock)
    return emit(args, result, lambda: present(result))
