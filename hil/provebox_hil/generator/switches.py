"""Detector switches: closing, bounce, opening, and spikes. Runs under MicroPython too."""

from provebox_hil.generator import noise
from provebox_hil.wires import DETECTOR, DETECTOR1, DETECTOR2, to_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_hil.generator.pulses import Settings
    from provebox_hil.wires import Change


def idle_level(detectors: "Settings") -> int:
    return 1 if detectors["edge"] == "falling" else 0


def detector_wire(detectors: "Settings", number: int) -> str:
    if detectors["lines"] == 1:
        return DETECTOR
    return DETECTOR1 if number == 1 else DETECTOR2


def actuation_ns(detectors: "Settings") -> int:
    """The longest time from a hit until its switch is at rest again."""
    return to_ns(detectors["dwell_s"] + (detectors["bounce_time_s"] if detectors["bounces"] else 0))


def is_missed(detectors: "Settings", pass_number: int, number: int) -> bool:
    return {"pass_number": pass_number, "detector": number} in detectors["missed"]


def switch_changes(detectors: "Settings", seed: int, wire: str, hit_ns: int) -> "list[Change]":
    """One actuation. The first change is the hit."""
    idle = idle_level(detectors)
    flips = 2 * detectors["bounces"]
    stream = noise.stream_of(wire) + hit_ns
    changes: list[Change] = []
    for start_ns, level in ((hit_ns, 1 - idle), (hit_ns + to_ns(detectors["dwell_s"]), idle)):
        changes.append((start_ns, wire, level))
        for flip in range(flips):
            # Each flip keeps to the later half of its own slot, so that no two coincide.
            slots = flip + 1 - noise.uniform(seed, stream, len(changes)) / 2
            time_ns = start_ns + to_ns(detectors["bounce_time_s"] * slots / flips)
            changes.append((time_ns, wire, level if flip % 2 else 1 - level))
    return changes


def spike_changes(detectors: "Settings") -> "list[Change]":
    idle = idle_level(detectors)
    changes: list[Change] = []
    for spike in detectors["spikes"]:
        wire = detector_wire(detectors, spike["detector"])
        changes.append((to_ns(spike["at_s"]), wire, 1 - idle))
        changes.append((to_ns(spike["at_s"] + spike["width_s"]), wire, idle))
    return sorted(changes)
