"""A box on the end of a serial link: who it is, its live state, and its runs of passes."""

from provebox.device.box import Box
from provebox.device.errors import Aborted, BoxRefused, LinkLost
from provebox.device.plan import Plan
from provebox.device.raw_pass import RawPass
from provebox.device.run import Run, running
from provebox.device.state import Identity, Status

__all__ = [
    "Aborted",
    "Box",
    "BoxRefused",
    "Identity",
    "LinkLost",
    "Plan",
    "RawPass",
    "Run",
    "Status",
    "running",
]
