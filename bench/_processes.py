"""Timing whole processes side by side."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

PROVEBOX = (sys.executable, "-m", "provebox")

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_mb: float
    output: str


def cost_of(command: Command, home: Path | None = None) -> Cost:
    """Needs wait4, so the benchmarks that use it run on Linux or macOS."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as output:
        environment = {**os.environ, "PROVEBOX_HOME": str(home or scratch)}
        began_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began_s
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Cost(seconds, peak_mb, output.read().decode())


def side_by_side(commands: Mapping[str, Command], rounds: int) -> dict[str, Cost]:
    """Each command's median, taken in turns after one round to warm the caches."""
    taken = [{name: cost_of(words) for name, words in commands.items()} for _ in range(rounds + 1)]
    return {
        name: Cost(
            statistics.median(costs[name].seconds for costs in taken[1:]),
            max(costs[name].peak_mb for costs in taken),
            taken[-1][name].output,
        )
        for name in commands
    }
