"""python -m provebox_hil.soak --provings N"""

import argparse
import sys

from provebox_hil.soak.campaign import run_campaign
from provebox_hil.soak.draws import run_draw_campaign


def main() -> int:
    parser = argparse.ArgumentParser("python -m provebox_hil.soak")
    parser.add_argument("--provings", type=int, default=1000)
    parser.add_argument("--draws", type=int, default=0, help="passes of a water draw, as well")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--micropython", action="store_true", help="run the box under MicroPython")
    args = parser.parse_args()
    if args.provings < 1:
        parser.error("--provings must be above zero")
    tally = run_campaign(args.provings, args.seed, args.micropython)
    draws = run_draw_campaign(args.draws, args.seed, args.micropython)
    tally.counts.update({f"{name}, in draws": count for name, count in draws.counts.items()})
    tally.violations += draws.violations
    for name, count in sorted(tally.counts.items()):
        print(f"{count:8}  {name}")
    for violation in tally.violations:
        print("VIOLATION", violation)
    done = f"{args.provings} provings" + f" and {args.draws} draws" * bool(args.draws)
    print(f"{done}, seed {args.seed}: {len(tally.violations)} violations")
    return 1 if tally.violations else 0


if __name__ == "__main__":
    sys.exit(main())
