"""provebox waterdraw: a prover's base volume."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, run_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True)
    parser.add_argument(
        "--fills", type=Path, required=True, metavar="FILE", help="the table of fills or weighings"
    )


def run(args: argparse.Namespace) -> int:
    return run_files(args, "waterdraw", args.fills)
