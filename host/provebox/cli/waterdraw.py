"""provebox waterdraw: a prover's base volume."""

import argparse
from pathlib import Path

from provebox.cli.evaluating import add_job_arguments, evidence_from, show
from provebox.cli.options import add_table_choices
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.workflows.filing.evaluation import conclude


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True, named_by="a prover's serial")
    parser.add_argument(
        "--fills", type=Path, required=True, metavar="FILE", help="the table of fills or weighings"
    )
    add_table_choices(parser)


def run(args: argparse.Namespace) -> int:
    outcome = conclude(evidence_from(args, "waterdraw", args.fills), save=not args.no_save)
    status, result = show(args, outcome), outcome.result
    if not args.json and isinstance(result, WaterDraw) and result.for_proving:
        print(f"\nFor a proving job\n{result.for_proving}", end="")
    return status
