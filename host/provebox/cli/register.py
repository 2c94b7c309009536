"""`provebox register ...`"""

import argparse
from datetime import date
from functools import partial
from pathlib import Path

from provebox.cli import options
from provebox.cli.output import emit, output, printable
from provebox.document import Document, Note
from provebox.errors import InputError
from provebox.inputs.editing import values_of
from provebox.inputs.grid import read_grid
from provebox.inputs.job import read_job_text
from provebox.records.tags import holds_words, tag_key
from provebox.workflows.filing import due
from provebox.workflows.filing.amendments import make_certificate
from provebox.workflows.filing.evaluation import gather
from provebox.workflows.filing.history import stored_outcome
from provebox.workflows.register.changes import remove_entry
from provebox.workflows.register.entries import Entry, register_folder, stock_of
from provebox.workflows.register.moving import kind_of_job, move_job
from provebox.workflows.register.shelves import SHELVES
from provebox.workflows.register.tag_list import enter_tags, present


def add_arguments(parser: argparse.ArgumentParser) -> None:
    action = partial(options.add_action, parser.add_subparsers(required=True, metavar="ACTION"))
    sub = action("list", _list, "the equipment, and when each is due")
    sub.add_argument("words", nargs="*", metavar="TEXT", help="part of a tag, customer or site")
    for name, handler, purpose in (
        ("show", _show, "print an entry's file"),
        ("remove", _remove, "put an entry away, and no longer list it as due"),
    ):
        sub = action(name, handler, purpose)
        sub.add_argument("tag", metavar="TAG", help="a tag or a serial")
        sub.add_argument("--equipment", choices=SHELVES, help="where two sorts have that name")
    sub = action("add", _add, "enter the equipment of a proving, check or water draw job")
    sub.add_argument("job", type=Path, metavar="JOB")
    sub.add_argument("--serial", default="", help="of its prover or reference, if it gives none")
    sub = action("import", _import, "enter meters and transmitters from a spreadsheet")
    sub.add_argument("file", type=Path, metavar="FILE")
    sub.add_argument("--like", metavar="TAG", help="an entry that gives what the sheet does not")
    options.add_table_choices(sub)
    sub = action("certify", _certify, "make a passing water draw its prover's certificate")
    sub.add_argument("number", metavar="NUMBER", help="a report number, or 'last'")


def run(args: argparse.Namespace) -> int:
    if args.no_save and args.handler not in (_list, _show):
        raise InputError("this changes the register, which --no-save forbids; leave that out")
    return int(args.handler(args))


def _list(args: argparse.Namespace) -> int:
    items, faults = due.standing_of_all(date.today(), simulated=False)
    words = " ".join(args.words)
    items = [
        i
        for i in items
        if i.registered and i.equipment in SHELVES and holds_words(words, i.tag, i.customer, i.site)
    ]
    title = f"{len(items)} in {register_folder()}"
    shown = Document(title, blocks=(due.listed("", items),) * bool(items), warnings=tuple(faults))
    return emit(args, {"entries": items, "warnings": faults}, lambda: shown)


def _sort_of(tag: str, equipment: str | None, known: list[tuple[str, str]]) -> str:
    sorts = {
        sort for sort, name in known if tag_key(name) == tag_key(tag) and equipment in (None, sort)
    }
    if not sorts:
        raise InputError(f"the register has no '{tag}'; see 'provebox register list'")
    if len(sorts) > 1:
        raise InputError(
            f"'{tag}' names a {' and a '.join(sorted(sorts))}; say which with --equipment"
        )
    return sorts.pop()


def _entry(tag: str, equipment: str | None = None) -> Entry:
    known = [(sort, e.name) for sort, shelf in SHELVES.items() for e in stock_of(shelf).entries]
    return stock_of(SHELVES[_sort_of(tag, equipment, known)]).get(tag)


def _show(args: argparse.Namespace) -> int:
    entry = _entry(args.tag, args.equipment)
    if args.json:
        shown = {"equipment": entry.shelf.name, "file": str(entry.path), "keys": entry.values}
        return emit(args, shown, lambda: Document(""))
    with output():
        print(printable(f"# {entry.path}\n{entry.text}"), end="")
    return 0


def _remove(args: argparse.Namespace) -> int:
    items, _ = due.standing_of_all(date.today(), simulated=True)
    known = [(item.equipment, item.tag) for item in items if item.equipment in SHELVES]
    kept = remove_entry(SHELVES[_sort_of(args.tag, args.equipment, known)], args.tag)
    return emit(
        args, {"file": str(kept)}, lambda: Document(f"Put away as {kept}. Its records stay.")
    )


def _add(args: argparse.Namespace) -> int:
    text, name = read_job_text(args.job), str(args.job)
    linked = gather(kind_of_job(values_of(text, name)), args.job).linked
    moved = move_job(text, name, linked, args.serial)
    return _told(args, moved.entries, moved.notes)


def _certify(args: argparse.Namespace) -> int:
    is_simulated = stored_outcome(args.number).evidence.simulated
    notes = ["The draw was simulated, so only simulated work takes this certificate."]
    return _told(args, (make_certificate(args.number),), tuple(notes * is_simulated))


def _told(args: argparse.Namespace, entries: tuple[Entry, ...], notes: tuple[str, ...]) -> int:
    listed = [{"equipment": e.shelf.name, "tag": e.name, "file": str(e.path)} for e in entries]
    headline = tuple((f"{e.shelf.noun.capitalize()} {e.name}", str(e.path)) for e in entries)
    title = "Entered in the register" if entries else "The register has all of this already"
    shown = Document(title, headline, (Note("", notes),) * bool(notes))
    return emit(args, {"entries": listed, "notes": notes}, lambda: shown)


def _import(args: argparse.Namespace) -> int:
    grid = read_grid(args.file, options.table_choices(args, args.file))
    entered = enter_tags(grid, _entry(args.like) if args.like else None)
    return emit(args, entered, lambda: present(entered))
