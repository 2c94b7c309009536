"""provebox handover: a day's or a customer's work in one file."""

import argparse
from datetime import date
from pathlib import Path

from provebox.cli.options import day
from provebox.cli.output import emit, progress_bar
from provebox.document import Document
from provebox.errors import InputError
from provebox.results import to_json
from provebox.storage import check_name, check_new, check_writable, save_file
from provebox.workflows.filing.handover import Wanted, choose, pack


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With no day and no customer or site, it packs today's work."
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE.zip", help="default: named after its content")
    add("--day", type=day, metavar="DATE", help="the work of this day")
    add("--since", type=day, metavar="DATE", help="on or after")
    add("--until", type=day, metavar="DATE", help="on or before")
    add("--customer", default="", metavar="NAME", help="or a part that tells it from the others")
    add("--site", default="", metavar="NAME", help="likewise")


def run(args: argparse.Namespace) -> int:
    if args.day and (args.since or args.until):
        raise InputError("give --day, or --since and --until, and not both")
    is_narrowed = args.since or args.until or args.customer.strip() or args.site.strip()
    one_day = args.day or (None if is_narrowed else date.today())
    chosen = choose(Wanted(one_day or args.since, one_day or args.until, args.customer, args.site))
    path = args.file or Path(chosen.file_name)
    check_name(path, "a hand-over is a zip file", ".zip")
    check_new(path)
    check_writable(path)
    with progress_bar() as advance:
        packed, content = pack(chosen, advance)
    save_file(path, content)
    headline = (("Reports", str(len(packed.records))), ("File", str(path)))
    shown = Document(packed.title, headline, warnings=packed.warnings)
    return emit(args, {**to_json(packed), "file": str(path)}, lambda: shown)
