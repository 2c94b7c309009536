"""`provebox new [KIND [FILE]]`"""

import argparse
from pathlib import Path

from provebox.cli.output import emit
from provebox.document import Document, Fields
from provebox.errors import InputError
from provebox.workflows.register.templates import purpose_of, template, templates


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", nargs="?", metavar="KIND", help="leave it out to list the kinds")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: KIND.toml")


def run(args: argparse.Namespace) -> int:
    if args.kind is None:
        purposes = {name: purpose_of(text) for name, text in templates().items()}
        listing = Document("provebox new KIND", blocks=(Fields("", tuple(purposes.items())),))
        return emit(args, {"kinds": purposes}, lambda: listing)
    text, path = template(args.kind), args.file or Path(f"{args.kind}.toml")
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path} exists already; name another file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    note = f"Wrote {path}. Its values are examples: replace every one with your own."
    return emit(args, {"file": str(path)}, lambda: Document(note))
