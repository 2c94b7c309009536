"""`provebox loop`: read the loops."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from provebox.cli.device_options import add_device_options, open_from
from provebox.cli.options import positive_integer, quantity
from provebox.cli.output import emit, print_document, progress
from provebox.device.analog import loop_names
from provebox.device.box import Box
from provebox.errors import DeviceError, InputError
from provebox.loops.signals import NE43, Limits
from provebox.loops.watch import Scale
from provebox.quantities import Quantity
from provebox.workflows.box.loop_log import LoopLog
from provebox.workflows.box.loop_watch import DEFAULT_SCANS, LoopResult, Watch, present

_MOST_SCANS = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ends, current = ("LOW", "HIGH"), quantity("current")
    add = parser.add_argument
    add("--input", action="append", default=[], help="loop1 to loop4 (default: all) or pt100")
    add(
        "--samples",
        type=positive_integer,
        metavar="N",
        help="stop after N (default: at Ctrl-C on a terminal or with --log, else after one)",
    )
    add(
        "--scans",
        type=positive_integer,
        default=DEFAULT_SCANS,
        metavar="N",
        help=f"conversions averaged in a sample (default {DEFAULT_SCANS}, about a second)",
    )
    add("--pause", type=quantity("time"), metavar="TIME", help='between samples, such as "1 min"')
    add(
        "--range",
        action="append",
        default=[],
        nargs=2,
        type=quantity(),
        metavar=ends,
        help='such as "0 psig" "30 psig"; once for all inputs, or once for each --input',
    )
    add("--output", nargs=2, type=current, metavar=ends, help='default "4 mA" "20 mA"')
    add("--square-root", action="store_true", help="the output is the root of the input")
    add(
        "--limits",
        nargs=4,
        type=current,
        metavar=("FAULT_LOW", *ends, "FAULT_HIGH"),
        help="in place of NE 43's 3.6, 3.8, 20.5 and 21 mA",
    )
    add("--log", type=Path, metavar="FILE.csv", help="add every sample to this file")
    add_device_options(parser)


def run(args: argparse.Namespace) -> int:
    scales = _scales(args)
    if args.pause and args.pause.value < 0:
        raise InputError("--pause cannot be negative")
    if args.scans > _MOST_SCANS:
        raise InputError(f"--scans can be {_MOST_SCANS} at most")
    result = None
    with open_from(args) as box, _display(args) as show:
        names = args.input or loop_names(box)
        each = scales * len(names) if len(scales) == 1 else scales
        watch = Watch(box, dict(zip(names, each, strict=True)), args.scans)
        log = args.log and LoopLog(args.log, box.simulated or box.identity.serial)
        box.start_playback()
        try:
            for _ in _turns(args, box):
                result = watch.sample()
                if log:
                    log.add(result.elapsed_s, watch.last_sample)
                show(result)
        except KeyboardInterrupt:  # the usual way to stop
            if result is None:
                raise
    if result is None:
        raise DeviceError("no sample was taken")
    if result.reasons:
        progress(f"provebox: {result.reasons[0].message}")
    return emit(args, result, lambda: present(result))


def _scales(args: argparse.Namespace) -> list[Scale]:
    if len(set(args.input)) < len(args.input):
        raise InputError("an input is named twice")
    if len(args.range) > 1 and len(args.range) != len(args.input):
        raise InputError("give --range once, or once for each --input")
    low_mA, high_mA = [float(end.to("mA")) for end in args.output] if args.output else (4, 20)
    limits = Limits(*(float(limit.to("mA")) for limit in args.limits)) if args.limits else NE43
    ranges: list[tuple[Quantity, Quantity] | None] = [(low, high) for low, high in args.range]
    return [Scale((low_mA, high_mA), ends, args.square_root, limits) for ends in ranges or [None]]


def _turns(args: argparse.Namespace, box: Box) -> Iterator[None]:
    endless = args.log or _is_watched(args)
    for taken in count(1):
        yield
        if taken == args.samples or not (args.samples or endless):
            return
        if args.pause:
            box.wait(float(args.pause.to("s")))
        if box.recording and box.recording.ended():
            return


def _is_watched(args: argparse.Namespace) -> bool:
    return not args.json and sys.stdout.isatty()


@contextmanager
def _display(args: argparse.Namespace) -> Iterator[Callable[[LoopResult], None]]:
    if not _is_watched(args):
        yield lambda result: None
        return
    from rich.console import Console

    console = Console()

    def redraw(result: LoopResult) -> None:
        console.clear()
        print_document(present(result))
        console.print("Ctrl-C stops.")

    with console.screen():
        yield redraw
