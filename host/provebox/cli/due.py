"""provebox due: what is overdue, due soon or unfinished."""

import argparse
from datetime import date

from provebox.cli.options import positive_integer
from provebox.cli.output import emit
from provebox.workflows.filing.due import SOON_DAYS, due_list, present


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("words", nargs="*", metavar="TEXT", help="only this part of a tag, a customer or a site")
    add(
        "--days",
        type=positive_integer,
        default=SOON_DAYS,
        metavar="N",
        help="soon is within N days (default %(default)s)",
    )
    add("--simulated", action="store_true", help="count simulated work too")


def run(args: argparse.Namespace) -> int:
    words = " ".join(args.words)
    due = due_list(date.today(), within_days=args.days, words=words, simulated=args.simulated)
    return emit(args, due, lambda: present(due))
