"""Holds what the host stored against what the prover did and what the box let out."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from provebox.device import RawPass
from provebox_firmware import protocol, storage

Key = tuple[str, int]

_TIME_TOLERANCE_S = 33e-9  # two ticks
_PULSE_TOLERANCE = 1e-6  # of the count; a tick at each end of the shortest pass is a third of it


class Witness:
    """Notes every pass that the box reports or journals, whether or not the host hears of it."""

    def __init__(self, flash_folder: Path) -> None:
        self.seen: set[Key] = set()
        self._journal_folder = flash_folder / storage.FOLDER
        self._reader = protocol.FrameReader(protocol.REPLY, protocol.LONGEST_REPLY)

    def overhear(self, data: bytes) -> None:
        for _, _, fields in self._reader.feed(data):
            if "timing" in fields:
                self.seen.add((fields["session"], fields["index"]))
        self.read_flash()

    def read_flash(self) -> None:
        for path in self._journal_folder.glob("pass-*"):
            try:
                text = protocol.checked(path.read_bytes())
            except OSError:
                continue  # acknowledged and deleted just now
            if text is not None:
                entry = json.loads(text)[2]
                self.seen.add((entry["session"], entry["index"]))


def wrong_passes(
    stored: dict[Key, RawPass],
    truth: list[dict[str, Any]],
    flash_writes_ns: list[int],
    master_ratio: float,
) -> Iterator[str]:
    """Each stroke takes a time of its own, so a pass shows which stroke it came from."""
    unclaimed = list(truth)
    for key, raw in stored.items():
        if raw.pulses is None:
            yield f"pass {key} is void ({', '.join(raw.faults)}), though the signals were sound"
        elif raw.timed.master_pulses is not None:
            ratio = float(raw.timed.master_pulses) / raw.pulses
            if abs(ratio / master_ratio - 1) > _PULSE_TOLERANCE:
                yield f"pass {key} has a pulse ratio of {ratio}, not {master_ratio}"
        elif (stroke := next((one for one in unclaimed if _matches(raw, one)), None)) is None:
            yield f"pass {key}, of {raw.pulses} pulses, is wrong or was counted twice"
        else:
            unclaimed.remove(stroke)
            if any(stroke["first_hit_ns"] <= t <= stroke["second_hit_ns"] for t in flash_writes_ns):
                yield f"flash was written during pass {key}"


def _matches(raw: RawPass, stroke: dict[str, Any]) -> bool:
    true_s = (stroke["second_hit_ns"] - stroke["first_hit_ns"]) / 1e9
    return bool(
        abs(raw.t2_s - true_s) <= _TIME_TOLERANCE_S
        and abs((raw.pulses or 0) / stroke["pulses"] - 1) <= _PULSE_TOLERANCE
        and raw.direction == stroke["direction"]
    )
