"""`provebox typetest`."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, run_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser)
    parser.add_argument(
        "--readings", type=Path, required=True, metavar="FILE", help="every unit's readings"
    )


def run(args: argparse.Namespace) -> int:
    return run_files(args, "typetest", args.readings)
