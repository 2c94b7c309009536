"""Names whatever cut a live job short."""

from provebox.device import Aborted, LinkLost
from provebox.errors import DeviceError
from provebox.results import Finding


def ending_of(error: DeviceError | KeyboardInterrupt) -> Finding:
    if isinstance(error, KeyboardInterrupt):
        error = Aborted("stopped")
    if isinstance(error, Aborted):
        return Finding(error.reason, error.message)
    if isinstance(error, LinkLost):
        message = "the box stopped answering; check the cable. It makes its outputs safe by itself"
        return Finding("link-lost", message)
    return Finding("device-fault", str(error))
