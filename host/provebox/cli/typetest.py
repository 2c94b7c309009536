"""`provebox typetest`."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, run_files
from provebox.cli.options import add_table_choices


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser)
    parser.add_argument(
        "--readings", type=Path, required=True, metavar="FILE", help="every unit's readings"
    )
    add_table_choices(parser)


def run(args: argparse.Namespace) -> int:
    return run_files(args, "typetest", args.readings)
