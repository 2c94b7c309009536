"""Shows the outcome of a live job, which may have been aborted."""

import argparse

from provebox.cli.evaluating import show
from provebox.cli.output import progress
from provebox.errors import DeviceError
from provebox.kinds import Outcome


def show_live(args: argparse.Namespace, outcome: Outcome) -> int:
    """An abort is told on standard error as well, as every exit status of 3 is."""
    result = outcome.result
    if result.exit_status == DeviceError.exit_status:
        why = result.reasons[0]
        progress(f"provebox: aborted, {why.code}: {why.message.removeprefix('Aborted: ')}")
    return show(args, outcome)
