"""`provebox check`."""

import argparse
from pathlib import Path

from provebox.cli.device_options import add_device_options, open_from
from provebox.cli.evaluating import add_job_arguments, evidence_from, run_files, show
from provebox.cli.options import add_table_choices
from provebox.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, named_by="a transmitter's tag")
    parser.add_argument(
        "--readings", type=Path, metavar="FILE", help="evaluate this table; without it, check live"
    )
    parser.add_argument(
        "--restart",
        action="store_true",
        help="file this job's unfinished check as invalid, and begin afresh",
    )
    parser.add_argument(
        "--guided", action="store_true", help="on a simulated box too, ask at every step"
    )
    add_table_choices(parser)
    add_device_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.readings:
        if args.port or args.signal or args.scenario or args.restart or args.guided:
            raise InputError(
                "--readings evaluates a table, so leave out the options of a live check"
            )
        return run_files(args, "check", args.readings)

    from provebox.cli.check_guide import guide
    from provebox.workflows.guided.check import GuidedCheck

    evidence, save = evidence_from(args, "check"), not args.no_save
    check = GuidedCheck(evidence, save=save, unfinished="file" if args.restart else "resume")
    with open_from(args) as box:
        outcome = guide(check.start(box), unattended=bool(check.hands) and not args.guided)
    return show(args, outcome)
