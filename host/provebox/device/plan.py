"""What a box is asked to do in one run."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from provebox.errors import InputError, suggestion
from provebox_firmware import protocol
from provebox_firmware.sequencer.plan import CHOICES, DRAW_CHOICES, MOST_PASSES, RANGES

_DRIVE_NOTHING = (protocol.CAPTURE, protocol.MASTER_METER, protocol.WATER_DRAW)
_PER_SECOND = {"ms": 1_000, "us": 1_000_000}


@dataclass(frozen=True)
class Plan:
    """docs/methods/sequencing.md explains each setting."""

    prover: str = protocol.CAPTURE
    passes: int | None = None  # legs, for a bidirectional prover; None: until stopped
    detectors: int = 2
    debounce_s: float = 0.005
    detector_edge: str = "falling"
    meter_b: bool = False  # a second pickoff of the same meter
    master: bool = False  # meter_b is a master meter; implied by that type of prover
    loops: bool = True
    launch: str = "pulse"
    launch_pulse_s: float = 0.5
    launch_timeout_s: float = 120.0
    pass_timeout_s: float = 900.0
    settle_s: float = 1.0
    blank_s: float = 0.0
    valve_travel_s: float = 10.0
    homing_s: float = 30.0
    use_ready: bool = False
    use_seal: bool = False
    use_end_stops: bool = False
    use_permissive: bool = False
    gate_pulses: int = 10_000
    host_silence_s: float = 10.0
    # A water draw's leg runs to a detector line, from another or with 0 from a standstill.
    from_line: int = 0
    to_line: int = 1
    switch: bool = False  # the box works the valve

    def __post_init__(self) -> None:
        self.settings()

    @property
    def second(self) -> str:
        """What the meter_b input carries."""
        if self.master or self.prover == protocol.MASTER_METER:
            return "master"
        return "dual" if self.meter_b else ""

    @property
    def capabilities(self) -> list[str]:
        """What a box must be able to do."""
        needs = {
            "outputs": self.prover not in _DRIVE_NOTHING,
            "water-draw": self.prover == protocol.WATER_DRAW,
            "draw-valve": self.switch,
            "interlocks": self.use_ready
            or self.use_seal
            or self.use_end_stops
            or self.use_permissive,
            "master-meter": self.second == "master",
            "dual-pulse": self.second == "dual",
        }
        return [name for name, needed in needs.items() if needed]

    def for_recording(self, detectors: int) -> "Plan":
        """A recording ignores the outputs, so there is nothing to launch or to interlock."""
        return replace(
            self,
            prover=protocol.CAPTURE if detectors else self.prover,
            detectors=detectors or self.detectors,
            master=self.second == "master",
            launch_timeout_s=RANGES["launch_timeout_ms"][1] / 1000,
            use_ready=False,
            use_seal=False,
            use_end_stops=False,
            use_permissive=False,
        )

    def settings(self) -> dict[str, Any]:
        """The plan as the firmware takes it, with every pass permitted."""
        passes = MOST_PASSES if self.passes is None else self.passes
        given = asdict(self) | {"second": self.second, "passes": passes, "permitted": passes}
        chosen = CHOICES | (DRAW_CHOICES if self.prover == protocol.WATER_DRAW else {})
        for name, choices in chosen.items():
            if given[name] not in choices:
                remedy = suggestion(str(given[name]), map(str, choices))
                raise InputError(f"{name} cannot be {given[name]!r}; {remedy}")
        return {name: given[name] for name in chosen} | {
            name: _whole(name, given) for name in RANGES
        }


def _whole(name: str, given: dict[str, Any]) -> int:
    stem, _, suffix = name.rpartition("_")
    scale = _PER_SECOND.get(suffix, 1)
    value = given[f"{stem}_s" if scale > 1 else name]
    low, high = RANGES[name]
    if not (math.isfinite(value) and low <= round(value * scale) <= high):
        label, unit = (stem, " s") if scale > 1 else (name, "")
        raise InputError(
            f"{label} is {float(value):.10g}{unit}; "
            f"it must be from {low / scale:.10g} to {high / scale:.10g}{unit}"
        )
    return int(round(value * scale))  # noqa: RUF046
