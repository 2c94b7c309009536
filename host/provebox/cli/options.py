"""Options that several commands share."""

import argparse
from collections.abc import Callable
from pathlib import Path

from provebox.errors import InputError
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
