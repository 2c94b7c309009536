"""The quick commands beside a bare import of NumPy."""

import sys

from _processes import PROVEBOX, Command, side_by_side

COMMANDS: dict[str, Command] = {
    "import numpy": (sys.executable, "-c", "import numpy"),
    "--help": (*PROVEBOX, "--help"),
    "interpolate": (*PROVEBOX, "interpolate", "--nm=388", "--t1=166523", "--t2=166666"),
    "vcf": (*PROVEBOX, "vcf", "--commodity=crude", "--base-density=30 API", "--temperature=80 F"),
}

costs = side_by_side(COMMANDS, rounds=15)
for name, cost in costs.items():
    print(f"{name:<13}{cost.seconds:6.3f} s{cost.seconds / costs['import numpy'].seconds:6.2f} x")
