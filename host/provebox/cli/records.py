"""`provebox records ...`"""

import argparse
import re
from collections.abc import Callable
from datetime import date
from pathlib import Path

from provebox.cli import options
from provebox.cli.evaluating import show
from provebox.cli.output import emit, output, progress, progress_bar
from provebox.cli.text_chart import text_chart
from provebox.document import Document
from provebox.errors import InputError
from provebox.inputs.dates import parse_date
from provebox.kinds import KIND_NAMES
from provebox.previous import numbers_text
from provebox.records import views
from provebox.records.database import records_path
from provebox.records.store import Search
from provebox.records.transfer import Transfer, export_records, import_records
from provebox.records.verification import MIN_SEAL_LENGTH, verify_file
from provebox.storage import check_name
from provebox.workflows.filing import history, reporting
from provebox.workflows.filing.drafts import Draft
from provebox.workflows.filing.evaluation import amend

Action = Callable[[argparse.Namespace], int]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, function: Action, purpose: str) -> argparse.ArgumentParser:
        added = actions.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(action=function)
        return added

    sub = action("list", _list, "search the records, newest first")
    _add_search(sub)
    sub.add_argument("--limit", type=options.positive_integer, metavar="N", help="the newest N")
    sub = action("show", _show, "print a record's result as it was saved")
    sub.add_argument("number", metavar="NUMBER", help="a report number, or 'last'")
    sub.add_argument("--raw", action="store_true", help="print the whole record, as JSON")
    options.add_report(sub)
    sub = action("report", _report, "write a record's reports")
    sub.add_argument("number", metavar="NUMBER", help="a report number, or 'last'")
    sub.add_argument("files", nargs="*", type=Path, metavar="FILE", help="default: a PDF")
    options.add_report(sub)
    sub = action("verify", _verify, "check the chain and compute every result again")
    sub.add_argument("--file", type=Path, help="an exported file, in place of your records")
    sub.add_argument("--seal", type=_seal, help="a seal that an earlier verify printed")
    sub = action("trend", _trend, "a tag's control chart, or its as-found error over time")
    sub.add_argument("tag", metavar="TAG")
    sub.add_argument("--kind", choices=KIND_NAMES)
    sub.add_argument("--simulated", action="store_true", default=None, help="of simulated records")
    sub.add_argument("--drift-table", type=Path, metavar="FILE", help="write a table for 'drift'")
    options.add_report(sub)
    sub = action("export", _export, "copy records to a file")
    sub.add_argument("file", type=Path, metavar="FILE")
    _add_search(sub)
    sub = action("import", _import, "merge in an exported file")
    sub.add_argument("file", type=Path, metavar="FILE")
    sub = action("amend", _amend, "make a corrected record that names the old one")
    sub.add_argument("number", metavar="NUMBER")
    sub.add_argument("--reason", required=True, metavar="TEXT")
    sub.add_argument("--job", type=Path, metavar="FILE", help="the corrected job")
    sub.add_argument("--table", type=Path, metavar="FILE", help="the corrected table")
    options.add_table_choices(sub)
    options.add_report(sub)
    sub = action("recover", _recover, "make a record of a live job that was cut short")
    sub.add_argument("name", metavar="NAME", help="as 'records list' shows it")
    options.add_report(sub)


def run(args: argparse.Namespace) -> int:
    action: Action = args.action
    return action(args)


def _add_search(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--tag")
    parser.add_argument("--kind", choices=KIND_NAMES)
    parser.add_argument("--verdict", choices=("pass", "fail", "invalid"))
    parser.add_argument("--since", type=_day, metavar="DATE", help="on or after")
    parser.add_argument("--until", type=_day, metavar="DATE", help="on or before")


def _day(text: str) -> date:
    try:
        return parse_date(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _seal(text: str) -> str:
    if not re.fullmatch(rf"[0-9a-fA-F]{{{MIN_SEAL_LENGTH},64}}", text):
        raise argparse.ArgumentTypeError(f"give at least its first {MIN_SEAL_LENGTH} characters")
    return text


def _search(args: argparse.Namespace) -> Search:
    limit = getattr(args, "limit", None)
    return Search(args.tag, args.kind, args.verdict, args.since, args.until, limit=limit)


def _list(args: argparse.Namespace) -> int:
    found = history.search_records(_search(args))
    return emit(args, found, lambda: views.found_document(found))


def _show(args: argparse.Namespace) -> int:
    if args.raw:
        with output():
            print(history.stored_text(args.number))
        if args.report:
            progress("provebox: warning: --raw prints the record, and writes no report")
        return 0
    outcome = history.stored_outcome(args.number)
    reporting.check_reports(outcome.evidence.kind, args.report)
    show(args, outcome)
    return 0  # showing a failed proving is no failure


def _report(args: argparse.Namespace) -> int:
    outcome = history.stored_outcome(args.number)
    paths = [*args.files, *args.report] or [Path(reporting.file_name(outcome, ".pdf"))]
    reporting.check_reports(outcome.evidence.kind, paths)
    reporting.write_reports(outcome, paths)
    names = [str(path) for path in paths]
    return emit(args, {"reports": names}, lambda: Document(f"Wrote {', '.join(names)}"))


def _verify(args: argparse.Namespace) -> int:
    if args.file and not args.file.is_file():
        raise InputError(f"{args.file}: there is no such file of records")
    with progress_bar("Verifying") as advance:
        checked = verify_file(args.file or records_path(), args.seal, advance)
    return emit(args, checked, lambda: views.verification_document(checked))


def _trend(args: argparse.Namespace) -> int:
    reporting.check_reports("trend", args.report)
    trend = history.tag_trend(args.tag, kind=args.kind, simulated=args.simulated)
    document = views.trend_document(trend)
    if args.drift_table:
        history.write_drift_table(trend, args.drift_table)
    emit(args, trend, lambda: text_chart(document, trend))
    for path in args.report:
        reporting.write_document(document, path, simulated=trend.simulated)
    return 0


def _transferred(args: argparse.Namespace, verb: str, done: Transfer) -> int:
    note = f"{verb} {done.added} record(s)"
    if done.already_present and verb == "Imported":
        note += f"; {done.already_present} were here already"
    return emit(args, done, lambda: Document(note))


def _export(args: argparse.Namespace) -> int:
    check_name(args.file, "an export is a file for 'provebox records import'", ".provebox")
    done = export_records(records_path(), args.file, _search(args))
    _transferred(args, "Exported", done)
    if done.left_out:
        progress(
            f"provebox: left out, as damaged or amended by a damaged record: "
            f"{numbers_text(done.left_out)}; run 'provebox records verify'"
        )
    return 1 if done.left_out else 0


def _import(args: argparse.Namespace) -> int:
    return _transferred(args, "Imported", import_records(args.file, records_path()))


def _amend(args: argparse.Namespace) -> int:
    if args.report:
        kind = history.stored_outcome(args.number).evidence.kind
        reporting.check_reports(kind, args.report, [p for p in (args.job, args.table) if p])
    choices, save = options.table_choices(args, args.table), not args.no_save
    amended = amend(args.number, args.reason, args.job, args.table, choices=choices, save=save)
    return show(args, amended)


def _recover(args: argparse.Namespace) -> int:
    draft = Draft.named(args.name)
    reporting.check_reports(draft.evidence.kind, args.report)
    return show(args, draft.compute() if args.no_save else draft.finish())
