"""provebox certify: test a prover computer against API MPMS 4.6."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, run_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, job_required=False)
    parser.add_argument(
        "--readings", type=Path, metavar="FILE", help="evaluate this table, with no box"
    )


def run(args: argparse.Namespace) -> int:
    return run_files(args, "certify", args.readings)
