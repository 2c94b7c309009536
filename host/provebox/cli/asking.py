"""Questions for a person at a terminal. None of them can hold up a script."""

import argparse
import select
import sys
import time

from provebox.cli.output import printable, progress

# A script that is run from a terminal looks like a person, but does not answer.
PATIENCE_S = 60


def has_a_person(args: argparse.Namespace) -> bool:
    return not (args.json or getattr(args, "yes", False)) and _is_a_terminal()


def ask(prompt: str, patience_s: float | None = None) -> str | None:
    """None if no answer comes."""
    print(printable(f"{prompt}: "), end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline() if patience_s is None or _is_typed_within(patience_s) else ""
    if not line:
        progress("")
    return line.strip() if line else None


def agrees(args: argparse.Namespace, question: str) -> bool:
    """With nobody there, the work goes on."""
    while has_a_person(args):
        answer = ask(f"{question} [y/n; yes after {PATIENCE_S} s]", PATIENCE_S)
        if answer is None or answer.casefold() in ("y", "yes"):
            break
        if answer.casefold() in ("n", "no"):
            return False
    return True


def _is_a_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _is_typed_within(seconds: float) -> bool:
    if sys.platform != "win32":
        return bool(select.select([sys.stdin], [], [], seconds)[0])
    import msvcrt

    deadline_s = time.monotonic() + seconds
    while not msvcrt.kbhit() and time.monotonic() < deadline_s:
        time.sleep(0.05)
    return bool(msvcrt.kbhit())
