"""provebox prove: a meter factor, live or from a table of runs."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, run_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True)
    parser.add_argument(
        "--runs", type=Path, metavar="FILE", help="evaluate this table of runs, with no box"
    )


def run(args: argparse.Namespace) -> int:
    return run_files(args, "prove", args.runs)
