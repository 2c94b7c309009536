"""provebox laboratory: the name, address, logo and paper size that every report carries."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from provebox.cli.output import emit
from provebox.document import Document, Fields
from provebox.reports.laboratory import PAPERS, Laboratory
from provebox.workflows.register.laboratory import (
    laboratory_path,
    load_laboratory,
    read_logo,
    save_laboratory,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = 'With no option, it shows what is set. "" removes a name, address or country.'
    parser.add_argument("--name", type=str.strip, help="the laboratory or company")
    parser.add_argument("--address", type=str.strip, help="its postal address")
    parser.add_argument("--country", type=str.upper, metavar="CODE", help="ISO 3166, such as US")
    parser.add_argument("--paper", type=str.lower, choices=PAPERS, help="a4 until it is set")
    logo = parser.add_mutually_exclusive_group()
    logo.add_argument("--logo", type=Path, metavar="FILE", help="a picture, which is copied")
    logo.add_argument("--no-logo", action="store_true", help="remove the logo")
    parser.add_argument("--clear", action="store_true", help="first forget all that was set")


def run(args: argparse.Namespace) -> int:
    given = {key: vars(args)[key] for key in ("name", "address", "country", "paper")}
    changes: dict[str, Any] = {key: text or None for key, text in given.items() if text is not None}
    if args.logo or args.no_logo:
        changes["logo_png"] = read_logo(args.logo) if args.logo else None
    laboratory = replace(Laboratory() if args.clear else load_laboratory(), **changes)
    if changes or args.clear:
        save_laboratory(laboratory)
    shown = {key: getattr(laboratory, key) for key in given}
    has_logo, file = laboratory.logo_png is not None, str(laboratory_path())
    items = (
        *((key.capitalize(), text) for key, text in shown.items()),
        ("Logo", "set" if has_logo else None),
        ("Kept in", file),
    )
    document = Document("Laboratory", blocks=(Fields("", items),))
    return emit(args, {**shown, "logo": has_logo, "file": file}, lambda: document)
