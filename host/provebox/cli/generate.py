"""`provebox generate`: a scenario's edges, as a recording or on a generator board's pins."""

import argparse
from pathlib import Path

from provebox.cli.output import emit
from provebox.document import Document, Rows, figure
from provebox_hil.generate import Generated, generate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", type=Path, metavar="SCENARIO", help="a scenario file")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.vcd", help="write a recording")
    parser.add_argument("--seed", type=int, help="in place of the scenario's seed")
    parser.add_argument("--generator", metavar="PORT", help="play it on a generator board")
    parser.add_argument(
        "--on-launch", action="store_true", help="the board begins each pass at the launch output"
    )


def run(args: argparse.Namespace) -> int:
    result = generate(args.scenario, args.output, args.seed, args.generator, args.on_launch)
    return emit(args, result, lambda: _document(result))


def _document(result: Generated) -> Document:
    rows = tuple(
        (
            figure(number, 0),
            truth.direction,
            figure(truth.pulses, 5),
            None if truth.nm is None else figure(truth.nm, 0),
            None if truth.t1_s is None else figure(truth.t1_s, 9),
            figure(truth.t2_s, 9),
        )
        for number, truth in enumerate(result.passes, start=1)
    )
    headings = ("Pass", "Direction", "True pulses", "Nm", "T1 [s]", "T2 [s]")
    headline = (
        ("Recording", result.recording),
        ("Played on", result.generator),
        ("Wires", ", ".join(result.wires)),
        ("Length", f"{result.duration_s:g} s"),
        ("Seed", str(result.seed)),
    )
    return Document(
        title="Generated pulses",
        headline=tuple(item for item in headline if item[1]),
        blocks=(Rows(title="Truth", headings=headings, rows=rows),),
    )
