"""python -m provebox_hil.soak --provings N"""

import argparse
import sys

from provebox_hil.soak.campaign import run_campaign


def main() -> int:
    parser = argparse.ArgumentParser("python -m provebox_hil.soak")
    parser.add_argument("--provings", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--micropython", action="store_true", help="run the box under MicroPython")
    args = parser.parse_args()
    if args.provings < 1:
        parser.error("--provings must be above zero")
    tally = run_campaign(args.provings, args.seed, args.micropython)
    for name, count in sorted(tally.counts.items()):
        print(f"{count:8}  {name}")
    for violation in tally.violations:
        print("VIOLATION", violation)
    print(f"{args.provings} provings, seed {args.seed}: {len(tally.violations)} violations")
    return 1 if tally.violations else 0


if __name__ == "__main__":
    sys.exit(main())
