"""The options that choose a box, shared by every live command."""

import argparse
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from provebox.device import Box
    from provebox_hil.generator.scenario import Scenario


def add_device_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("box")
    group.add_argument(
        "--port",
        help="a serial port, a pyserial URL, 'virtual' or 'emulated' (default: the attached box)",
    )
    group.add_argument(
        "--signal", type=Path, metavar="FILE.vcd", help="a recording to play into a simulated box"
    )
    group.add_argument(
        "--scenario", type=Path, metavar="FILE.toml", help="a simulated box's meter and prover"
    )
    group.add_argument(
        "--wire",
        action="append",
        default=[],
        metavar="WIRE=NAME",
        help="what a wire is called in the recording, as in meter=D0; repeatable",
    )


def open_from(
    args: argparse.Namespace, scenario: "Scenario | None" = None, free_running: bool = False
) -> "AbstractContextManager[Box]":
    """The box that the options name. `scenario` stands in where a simulated box is given none."""
    from provebox.workflows.connect import EMULATED, VIRTUAL, open_box

    wires = None
    if args.wire:
        from provebox_hil.recordings import parse_wire_names

        wires = parse_wire_names(args.wire)
    default = scenario if args.port in (VIRTUAL, EMULATED) else None
    return open_box(
        args.port, args.signal, args.scenario or default, wires, free_running=free_running
    )
