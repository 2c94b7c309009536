"""provebox waterdraw: a prover's base volume, guided or from a table of fills."""

import argparse
from pathlib import Path

from provebox.cli import device_options
from provebox.cli.evaluating import add_job_arguments, evidence_from, show
from provebox.cli.options import add_table_choices, add_yes
from provebox.errors import InputError
from provebox.kinds import Outcome
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.workflows.filing.evaluation import conclude


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True, named_by="a prover's serial")
    add_yes(parser)
    parser.add_argument(
        "--fills", type=Path, metavar="FILE", help="evaluate this table; without it, draw live"
    )
    add_table_choices(parser)
    device_options.add_device_options(parser)
    device_options.add_sheet_options(parser, "a guided draw")


def run(args: argparse.Namespace) -> int:
    if args.fills is None:
        outcome = _guided(args)
    elif device_options.names_a_box(args) or device_options.has_sheet_options(args):
        raise InputError("--fills evaluates a table, so leave out the options of a guided draw")
    else:
        outcome = conclude(evidence_from(args, "waterdraw", args.fills), save=not args.no_save)
    status, result = show(args, outcome), outcome.result
    if not args.json and isinstance(result, WaterDraw) and result.for_proving:
        print(f"\nFor a proving job\n{result.for_proving}", end="")
    return status


def _guided(args: argparse.Namespace) -> Outcome:
    from provebox.cli.sheet_guide import run_sheet
    from provebox.workflows.guided.waterdraw import GuidedDraw

    evidence, unfinished = evidence_from(args, "waterdraw"), "file" if args.restart else "resume"
    draw = GuidedDraw(evidence, save=not args.no_save, unfinished=unfinished)
    return run_sheet(args, draw)
