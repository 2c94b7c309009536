"""The settings of a run, checked before anything moves."""

from provebox_firmware import protocol
from provebox_firmware.protocol import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from provebox_firmware.protocol import Fields

_DAY_MS = 86_400_000
MOST_PASSES = 1_000_000

# The host checks a plan against these same tables.
CHOICES: "dict[str, tuple[Any, ...]]" = {
    "prover": (
        protocol.CAPTURE,
        protocol.UNIDIRECTIONAL,
        protocol.BIDIRECTIONAL,
        protocol.SMALL_VOLUME,
        protocol.MASTER_METER,
        protocol.WATER_DRAW,
    ),
    "detectors": (1, 2),
    "detector_edge": ("falling", "rising"),
    "second": ("", "dual", "master"),
    "launch": ("pulse", "level"),
    "loops": (False, True),
    "use_ready": (False, True),
    "use_seal": (False, True),
    "use_end_stops": (False, True),
    "use_permissive": (False, True),
}
DRAW_CHOICES: "dict[str, tuple[Any, ...]]" = {
    "from_line": (0, 1, 2),
    "to_line": (1, 2),
    "switch": (False, True),
}
LONGEST_DRAW_BLANK_MS = 600_000  # PIO counts it in 32 bits
RANGES = {
    "passes": (1, MOST_PASSES),
    "permitted": (0, MOST_PASSES),
    "gate_pulses": (1, 100_000_000),
    "debounce_us": (10, 5_000_000),
    "launch_pulse_ms": (1, 60_000),
    "launch_timeout_ms": (1, _DAY_MS),
    "pass_timeout_ms": (1, _DAY_MS),
    "valve_travel_ms": (1, _DAY_MS),
    "homing_ms": (0, _DAY_MS),
    "settle_ms": (0, _DAY_MS),
    "blank_ms": (0, _DAY_MS),
    "host_silence_ms": (500, 600_000),
}


def check(plan: "Fields") -> None:
    is_draw = plan.get("prover") == protocol.WATER_DRAW
    for table in (CHOICES, DRAW_CHOICES) if is_draw else (CHOICES,):
        for name, choices in table.items():
            if plan.get(name) not in choices:
                raise Refused("bad-request", "%s must be one of %s" % (name, choices))
    for name, (low, high) in RANGES.items():
        value = plan.get(name)
        if not isinstance(value, int) or not low <= value <= high:
            raise Refused("bad-request", "%s must be from %d to %d" % (name, low, high))
    if is_draw and (
        max(plan["from_line"], plan["to_line"]) > plan["detectors"]
        or plan["blank_ms"] > LONGEST_DRAW_BLANK_MS
        or plan["second"]
    ):
        raise Refused("bad-request", "the lines, the blank or the second meter do not suit a draw")


def pins_needed(plan: "Fields") -> "list[str]":
    needed = [name for name in ("ready", "seal", "permissive") if plan["use_" + name]]
    if plan["use_end_stops"]:
        needed += ["seated_forward", "seated_reverse"]
    if plan["prover"] == protocol.BIDIRECTIONAL:
        needed += ["valve_forward", "valve_reverse"]
    elif plan["prover"] in (protocol.UNIDIRECTIONAL, protocol.SMALL_VOLUME):
        needed.append("launch")
    elif plan["prover"] == protocol.WATER_DRAW and plan["switch"]:
        needed.append("draw_valve")
    return needed
