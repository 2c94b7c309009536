"""Edges to passes, on each chip's own hardware."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .stamped import StampedCapture


def open_capture(board: "dict[str, Any]") -> "StampedCapture":
    """Claim the capture hardware. Do so early: the rings need one large block of the heap."""
    if board["chip"] not in ("rp2040", "rp2350"):
        raise ValueError("no capture driver for the chip " + board["chip"])
    from .rp2_stampers import Stampers
    from .stamped import StampedCapture

    return StampedCapture(Stampers(board["chip"], board["pins"]))
