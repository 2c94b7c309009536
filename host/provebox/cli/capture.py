"""provebox capture: time raw passes."""

import argparse
from dataclasses import replace

from provebox.cli.device_options import add_device_options, open_from
from provebox.cli.options import positive_integer, quantity
from provebox.cli.output import emit, progress
from provebox.device import Plan, RawPass
from provebox.workflows.box.capture import capture, present
from provebox_firmware import protocol
from provebox_firmware.sequencer.plan import CHOICES
from provebox_hil.fitted.capture import scenario_for


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--passes", type=positive_integer, metavar="N", help="default: 1, or all of a recording"
    )
    parser.add_argument(
        "--detectors",
        type=int,
        choices=CHOICES["detectors"],
        default=2,
        help="detector lines (default 2); a recording's wires say for themselves",
    )
    parser.add_argument(
        "--debounce",
        type=quantity("time"),
        default="5 ms",
        metavar="TIME",
        help="how long a detector must be idle before it can hit (default 5 ms)",
    )
    parser.add_argument(
        "--detector-edge",
        choices=CHOICES["detector_edge"],
        default="falling",
        help="the edge that is a hit (default falling)",
    )
    parser.add_argument(
        "--timeout",
        type=quantity("time"),
        default="15 min",
        metavar="TIME",
        help="the longest pass, and the longest wait for one (default 15 min)",
    )
    parser.add_argument(
        "--prover",
        choices=[
            name
            for name in CHOICES["prover"]
            if name not in (protocol.CAPTURE, protocol.WATER_DRAW)
        ],
        help="launch this kind of prover; by default the box only listens",
    )
    parser.add_argument(
        "--launch", choices=CHOICES["launch"], default="pulse", help="with --prover (default pulse)"
    )
    parser.add_argument(
        "--meter-b", action="store_true", help="compare a second pickoff with the first"
    )
    add_device_options(parser)


def run(args: argparse.Namespace) -> int:
    timeout_s = float(args.timeout.si)
    plan = Plan(
        prover=args.prover or protocol.CAPTURE,
        passes=args.passes,
        detectors=args.detectors,
        debounce_s=float(args.debounce.si),
        detector_edge=args.detector_edge,
        meter_b=args.meter_b,
        loops=False,
        launch=args.launch,
        launch_timeout_s=timeout_s,
        pass_timeout_s=timeout_s,
    )
    with open_from(args, scenario=scenario_for(plan), free_running=args.prover is None) as box:
        if box.recording is None:
            plan = replace(plan, passes=args.passes or 1)
        live = box.surroundings is None and not args.json
        if live:
            progress("waiting for the detectors; Ctrl-C stops")
        result = capture(box, plan, _show if live else None)
    if result.aborted:
        progress(f"provebox: aborted, {result.aborted}: {result.reasons[-1].message}")
    return emit(args, result, lambda: present(result))


def _show(number: int, raw: RawPass) -> None:
    outcome = ", ".join(raw.faults) if raw.pulses is None else f"{raw.pulses:.5f} pulses"
    progress(f"pass {number}, {raw.direction}: {outcome}")
