"""One pass, as the box reported it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from provebox.errors import DeviceError
from provebox.pulses.timed_pass import TimedPass


@dataclass(frozen=True)
class RawPass:
    """Integers from the box. The session and the index name a pass for good."""

    session: str
    index: int
    prover: str
    started: str  # when the run began, by the clock of the computer that started it
    timing: dict[str, Any]
    loops: dict[str, Any]

    @classmethod
    def from_json(cls, entry: Mapping[str, Any]) -> "RawPass":
        """From the box's journal, or from `to_json`."""
        try:
            timing = dict(entry["timing"])
            if entry.get("timebase_ppb"):
                timing["timebase_ppb"] = entry["timebase_ppb"]
            names = (entry[key] for key in ("session", "index", "prover", "started"))
            session, index, prover, started = names
            return cls(session, index, prover, started, timing, dict(entry["loops"]))
        except (KeyError, TypeError, ValueError) as error:
            raise DeviceError(f"a pass from the box is malformed ({error!r})") from None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @cached_property
    def timed(self) -> TimedPass:
        """The timing in exact fractions, with the pulse statistics."""
        return TimedPass.from_report(self.timing)

    @property
    def direction(self) -> str:
        return self.timed.direction

    @property
    def faults(self) -> tuple[str, ...]:
        return self.timed.faults

    @property
    def valid(self) -> bool:
        return self.timed.valid

    @property
    def nm(self) -> int:
        return self.timed.nm

    @property
    def t1_s(self) -> float:
        return float(self.timed.t1_s)

    @property
    def t2_s(self) -> float:
        return float(self.timed.t2_s)

    @property
    def pulses(self) -> float | None:
        """The interpolated count. A void pass has none."""
        pulses = self.timed.pulses
        return float(pulses) if pulses is not None and self.valid else None
