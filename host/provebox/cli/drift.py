"""provebox drift: drift statistics from an as-found and as-left history."""

import argparse
from dataclasses import replace
from pathlib import Path

from provebox.cli import options
from provebox.cli.evaluating import evidence_from, show
from provebox.errors import InputError
from provebox.inputs.job import JobError, parse_job
from provebox.kinds.drift.job import DriftJob
from provebox.workflows.filing.evaluation import conclude

# Options that stand for the job's keys of the same names.
_KEYS = {
    "tolerance": 'what the drift must stay within, such as "0.5 %% span"',
    "interval": 'the calibration interval to judge, such as "30 months"',
    "span": 'the span, where the history is in units, such as "16 mA"',
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "job", type=Path, nargs="?", metavar="FILE", help="the history, or a job file (.toml)"
    )
    parser.add_argument("--history", type=Path, metavar="FILE", help="the history, beside a job")
    for key, purpose in _KEYS.items():
        parser.add_argument(f"--{key}", help=purpose)
    options.add_table_choices(parser)
    options.add_report(parser)


def run(args: argparse.Namespace) -> int:
    if args.history is None and args.job and args.job.suffix.lower() != ".toml":
        args.job, args.history = None, args.job
    if args.history is None:
        raise InputError("name the table of calibrations, as in 'provebox drift history.csv'")
    evidence = evidence_from(args, "drift", args.history)
    if lines := _as_job_lines(args):
        job = parse_job(evidence.job_text, evidence.job_name, DriftJob)
        if twice := [key for key in job.model_fields_set & _KEYS.keys() if getattr(args, key)]:
            raise InputError(f"{args.job} has {twice[0]} already; remove it there, or --{twice[0]}")
        evidence = replace(evidence, job_text=lines + evidence.job_text)
    return show(args, conclude(evidence, save=not args.no_save))


def _as_job_lines(args: argparse.Namespace) -> str:
    """The options go into the job's text, so that the record holds all that it was made from."""
    import tomlkit

    lines = tomlkit.dumps({key: text for key in _KEYS if (text := getattr(args, key)) is not None})
    try:
        parse_job(lines, "options", DriftJob)
    except JobError as error:
        (key, *_), message = error.faults[0]
        raise InputError(f"--{key}: {message}") from None
    return lines
