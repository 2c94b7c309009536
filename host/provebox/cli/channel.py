"""provebox channel: an instrument channel's uncertainty and setpoint."""

import argparse

from provebox.cli.evaluating import add_job_arguments, run_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_job_arguments(parser, monte_carlo=True)


def run(args: argparse.Namespace) -> int:
    return run_files(args, "channel")
