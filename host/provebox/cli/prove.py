"""provebox prove: a meter factor, live or from a table of runs."""

import argparse
from pathlib import Path

from provebox.cli.device_options import (
    add_device_options,
    add_sheet_options,
    has_sheet_options,
    names_a_box,
    open_from,
)
from provebox.cli.evaluating import add_job_arguments, evidence_from, run_files, show_live
from provebox.cli.options import add_table_choices, add_yes
from provebox.cli.output import progress
from provebox.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True, named_by="a meter's tag")
    add_yes(parser)
    parser.add_argument(
        "--runs", type=Path, metavar="FILE", help="evaluate this table of runs, with no box"
    )
    add_table_choices(parser)
    add_device_options(parser)
    add_sheet_options(parser, "a guided proving against a tank or a scale")


def run(args: argparse.Namespace) -> int:
    if args.runs is None:
        return _run_live(args)
    if names_a_box(args) or has_sheet_options(args):
        raise InputError("--runs evaluates a table and uses no box; leave out --runs or the box")
    return run_files(args, "prove", args.runs)


def _run_live(args: argparse.Namespace) -> int:
    from provebox.cli.prove_guide import ProvingGuide
    from provebox.cli.sheet_guide import run_sheet
    from provebox.cli.visit import question_slips
    from provebox.workflows.guided.prove.filling import GuidedFilling, is_filled
    from provebox.workflows.guided.prove.main import GuidedProving

    evidence, save = evidence_from(args, "prove"), not args.no_save
    if is_filled(evidence):
        work = GuidedFilling(evidence, save=save, unfinished="file" if args.restart else "resume")
        return show_live(args, run_sheet(args, work))
    if has_sheet_options(args):
        raise InputError("--balance, --no-box, --restart and --guided are for a tank or a scale")
    proving = GuidedProving(evidence, save=save)
    with open_from(args, work=proving) as box:
        question_slips(args, proving.evidence, simulated=box.simulated is not None)
        if box.simulated is None:
            progress(f"proving with box {box.identity.serial}; Ctrl-C stops the prover")
        outcome = proving.start(box).run(ProvingGuide())
    assert outcome  # this front never pauses
    return show_live(args, outcome)
