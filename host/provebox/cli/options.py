"""Options that several commands share."""

import argparse
from collections.abc import Callable
from datetime import date
from pathlib import Path

from provebox.errors import InputError
from provebox.inputs.grid import Choices
from provebox.quantities import Quantity, parse_quantity
from provebox.uncertainty.types import DEFAULT_TRIALS

REPORT_SUFFIXES = (".pdf", ".html", ".csv", ".xlsx", ".xml")


def quantity(*measures: str) -> Callable[[str], Quantity]:
    """The `type` of an option that takes a quantity of one of these kinds."""

    def parse(text: str) -> Quantity:
        try:
            return parse_quantity(text, *measures)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def positive_integer(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"{text[:40]!r} is not a whole number above zero")
    return int(text)


def _report_path(text: str) -> Path:
    """Checked now, so that a slip is not found only after an hour's proving."""
    path = Path(text)
    if path.suffix.lower() not in REPORT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"{text} must end in {', '.join(REPORT_SUFFIXES)}")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"{text}: there is no folder {path.parent}")
    return path


def add_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--report",
        action="append",
        default=[],
        type=_report_path,
        metavar="FILE",
        help=f"write a report ({', '.join(REPORT_SUFFIXES)}); may be repeated",
    )


def _setting(text: str) -> tuple[str, str]:
    key, sign, value = text.partition("=")
    if not (sign and key.strip()):
        raise argparse.ArgumentTypeError(f'{text!r} is not "KEY=VALUE"')
    return key.strip(), value


def add_settings(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="KEY=VALUE",
        help=f"{purpose}; may be repeated",
    )


def settings(args: argparse.Namespace) -> dict[str, object]:
    if not getattr(args, "set", None):
        return {}
    from provebox.workflows.register.visit import typed_value

    return {key: typed_value(key, text) for key, text in args.set}


def add_yes(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--yes", action="store_true", help="ask nothing, even at a terminal")


def day(text: str) -> date:
    from provebox.inputs.dates import parse_date

    try:
        return parse_date(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_action(
    actions: "argparse._SubParsersAction[argparse.ArgumentParser]",
    name: str,
    handler: Callable[[argparse.Namespace], int],
    purpose: str,
) -> argparse.ArgumentParser:
    """One action of a command, whose `run` calls `args.handler`."""
    added = actions.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
    added.set_defaults(handler=handler)
    return added


def _mapping(text: str) -> tuple[str, str]:
    heading, sign, column = text.rpartition("=")
    if not (sign and heading.strip() and column.strip()):
        raise argparse.ArgumentTypeError(f'{text!r} is not "HEADING=COLUMN" or "HEADING=ignore"')
    return heading, column


def add_table_choices(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the table")
    group.add_argument("--sheet", metavar="NAME", help="the workbook's sheet, by name or number")
    group.add_argument(
        "--select",
        action="append",
        default=[],
        metavar="TEXT",
        help="of several jobs in one table, the rows that hold this cell; may be repeated",
    )
    group.add_argument(
        "--column",
        action="append",
        default=[],
        type=_mapping,
        metavar="HEADING=COLUMN",
        help='say what a heading is, as in "DMM=current [mA]" or "DMM=ignore"; may be repeated',
    )


def table_choices(args: argparse.Namespace, table: Path | None) -> Choices:
    given = [name for name in ("sheet", "select", "column") if getattr(args, name, None)]
    if given and table is None:
        raise InputError(f"--{given[0]} is for a table, and none is given")
    return Choices(args.sheet, tuple(args.select), dict(args.column)) if given else Choices()


def add_monte_carlo(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--monte-carlo", action="store_true", help="check by JCGM 101")
    parser.add_argument(
        "--trials",
        type=positive_integer,
        metavar="N",
        help=f"Monte Carlo trials (default {DEFAULT_TRIALS:,})",
    )


def trials(args: argparse.Namespace) -> int | None:
    asked: int | None = getattr(args, "trials", None)
    return asked or (DEFAULT_TRIALS if getattr(args, "monte_carlo", False) else None)
