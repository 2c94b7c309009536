"""A recording on disk: checked once, then read afresh each time it is played."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from provebox.errors import InputError, located
from provebox_hil.recordings.naming import assign_wires
from provebox_hil.recordings.saleae import SaleaeSource
from provebox_hil.recordings.source import Source, open_text
from provebox_hil.recordings.vcd import VcdSource
from provebox_hil.wires import WIRES

if TYPE_CHECKING:
    from provebox_hil.wires import Change

_VCD_COMMAND = re.compile(r"^\s*\$(date|version|comment|timescale|scope|var)\b", re.MULTILINE)


@dataclass(frozen=True)
class Recording:
    path: Path
    initial: Mapping[str, float]
    duration_ns: int
    _wires_by_key: Mapping[str, str]

    @property
    def wires(self) -> tuple[str, ...]:
        return tuple(wire for wire in WIRES if wire in self.initial)

    def changes(self) -> Iterator["Change"]:
        state = dict(self.initial)
        with _opened(self.path) as source:
            for time_ns, values in source.moments(self._wires_by_key):
                for wire, value in values.items():
                    if value != state[wire]:
                        state[wire] = value
                        yield time_ns, wire, value


def read_recording(path: Path, names: Mapping[str, str] | None = None) -> Recording:
    """`names` gives the file's name for each wire that it does not call by ours.

    The whole file is read here, so that a fault near its end shows before anything is played.
    """
    initial: dict[str, float] = {}
    duration_ns = 0
    with _opened(path) as source:
        with located(str(path)):
            wires = assign_wires(source.channels, names or {})
        for duration_ns, values in source.moments(wires):  # noqa: B007 (the last time is wanted)
            if len(initial) < len(wires):
                initial = values | initial
    if silent := [wire for wire in wires.values() if wire not in initial]:
        raise InputError(f"{path}: {silent[0]} never has a known value")
    return Recording(path, initial, duration_ns, wires)


@contextmanager
def _opened(path: Path) -> Iterator[Source]:
    with open_text(path) as file:
        is_vcd = _VCD_COMMAND.search(file.read(4096))
        file.seek(0)
        yield VcdSource(path, file) if is_vcd else SaleaeSource(path, file)
