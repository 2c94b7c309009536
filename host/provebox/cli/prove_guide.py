"""Shows a live proving on standard error: each run as it ends, and on a terminal a status line."""

import shutil
import sys
import time

from provebox.cli.output import printable, progress
from provebox.kinds.prove.live.standing import Shown, Snapshot
from provebox.kinds.prove.result import RunResult
from provebox.rounding import fixed, significant
from provebox.workflows.guided.engine import Front

_REFRESH_S = 0.2
_SHORT_NAMES = {
    "prover_temperature": "Tp",
    "prover_pressure": "Pp",
    "meter_temperature": "Tm",
    "meter_pressure": "Pm",
    "shaft_temperature": "Td",
    "prover_density": "density",
}


class ProvingGuide(Front):
    def __init__(self) -> None:
        self._runs = self._notices = self._status_width = 0
        self._drawn_s = 0.0

    def show(self, snapshot: Snapshot) -> None:
        standing = snapshot.standing
        lines = [f"note: {notice.message}" for notice in snapshot.notices[self._notices :]]
        for run in standing.runs[self._runs :]:
            parts = (_outcome(run), standing.summary, standing.needed)
            lines.append(f"run {run.run}: {'; '.join(filter(None, parts))}")
        self._runs, self._notices = len(standing.runs), len(snapshot.notices)
        if lines or snapshot.state == "finished":
            self._draw("")
        for line in lines:
            progress(line)
        due = time.monotonic() - self._drawn_s >= _REFRESH_S
        if due and snapshot.state != "finished" and sys.stderr.isatty():
            self._draw(status_line(snapshot))
            self._drawn_s = time.monotonic()

    def _draw(self, text: str) -> None:
        """With a bare carriage return, which every Windows console understands."""
        text = printable(text)[: shutil.get_terminal_size().columns - 1]
        if text or self._status_width:
            print(text.ljust(self._status_width), end="\r", file=sys.stderr, flush=True)
        self._status_width = len(text)


def status_line(snapshot: Snapshot) -> str:
    parts = [snapshot.activity]
    if snapshot.flow_rate:
        parts.append(f"{significant(snapshot.flow_rate, 4)} {snapshot.flow_unit}")
    return "  ".join([*parts, *(_reading(c) for c in snapshot.conditions if c.source != "typed")])


def _reading(shown: Shown) -> str:
    value = "fault" if shown.value is None else f"{fixed(shown.value, 1)} {shown.unit}"
    return f"{_SHORT_NAMES[shown.name]} {value}"


def _outcome(run: RunResult) -> str:
    if run.set_aside or run.meter_factor is None:
        return f"void ({run.set_aside})"
    return f"factor {fixed(run.meter_factor, 5)}"
