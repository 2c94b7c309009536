"""What can go wrong with a box, each with its remedy."""

from provebox.errors import DeviceError
from provebox.results import Finding

ABORT_REASONS = {
    "stopped": "the run was stopped from the computer",
    "host-silent": "the box heard nothing from the computer; check the cable and start again",
    "box-reset": "the box was reset or lost power; check its cable and supply, and start again",
    "taken-over": "another program started a run on this box; close it and start again",
    "no-flow": "the meter gives no pulses; check the flow and the meter's wiring",
    "no-master-flow": "the master meter gives no pulses; check its valves and its wiring",
    "not-ready": "the prover did not signal ready; check its power and the ready input",
    "permissive-lost": "the permissive input is open; check the valve line-up",
    "valve-timeout": "the four-way valve did not reach its end stop; check the actuator",
    "valve-unseated": "the four-way valve was not seated for the whole pass; check the actuator, "
    "or lower the flow so that it seats before the first detector",
    "seal-failure": "the valve's seal check failed, so liquid may bypass the prover; "
    "check the seals",
    "first-detector-timeout": "no detector fired in time; check the launch output, "
    "the displacer and the detector wiring",
    "second-detector-timeout": "the second detector did not fire; check it and its wiring",
    "wrong-direction": "the far detector fired first; check the near one, and that neither the "
    "detectors nor the valve's outputs are swapped",
    "overrun": "edges came faster than the box could take them; check the detector lines for "
    "noise, and that the debounce time is well above their bounce",
    "extra-detector-hit": "a detector fired again after the pass; lengthen the debounce time, "
    "or check the detector and its cable",
    "detector-made": "the detector is made already; bring the displacer clear of it, or check "
    "the detector edge",
    "hit-out-of-order": "a detector fired out of its turn; check the displacer's direction, the "
    "wiring, and that the pass lasts longer than the least time",
    "false-hit": "a spike on the detector's line switched the valve; check its cable and screen",
    "valve-late": "the valve's output did not follow the detector; check for chatter",
    "vessel-full": "the vessel on the balance is nearly full",
    "gate-timeout": "the meters did not give enough pulses in time; raise the flow or the time-out",
    "journal-full": "the box holds too many passes that no computer has taken; "
    "run 'provebox device recover'",
    "flash-fault": "the box could not write its journal; run 'provebox device selftest'",
    "pass-lost": "a pass is missing from the box's journal; run 'provebox device selftest'",
    "firmware-error": "the firmware met an error; restart the box, and report it if it comes again",
}


class Aborted(DeviceError):
    """A run that ended early, for a named reason. The outputs are in their safe state."""

    def __init__(self, reason: str, detail: str = "") -> None:
        self.reason = reason
        self.message = ABORT_REASONS.get(reason, "the run was stopped")
        if detail:
            self.message += f" ({detail})"
        super().__init__(f"aborted, {reason}: {self.message}")


class BoxRefused(DeviceError):
    """A command that the box understood and would not carry out."""

    def __init__(self, code: str, message: str) -> None:
        self.code = code
        super().__init__(f"the box refused, {code}: {message}")


class LinkLost(DeviceError):
    """The box does not answer. If it was running, it stops the prover by itself."""


def ending_of(error: DeviceError | KeyboardInterrupt) -> Finding:
    if isinstance(error, KeyboardInterrupt):
        error = Aborted("stopped")
    if isinstance(error, Aborted):
        return Finding(error.reason, error.message)
    if isinstance(error, LinkLost):
        message = "the box stopped answering; check the cable. It makes its outputs safe by itself"
        return Finding("link-lost", message)
    return Finding("device-fault", str(error))
