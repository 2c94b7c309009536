"""Opens a box on a serial port, or behind a pyserial URL. Simulated ones are handed in."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from typing import Any

from provebox.device.box import Box
from provebox.device.link import Link, Patience
from provebox.device.ports import PortOpener, find_port

SIMULATED_PORTS = VIRTUAL, EMULATED = "virtual", "emulated"

# Takes any port, and the guided work, if there is any, that a simulated box is to fit.
Opener = Callable[[str | None, Any], AbstractContextManager[Box]]

_VIRTUAL_SERIAL = b"virtual1".hex()


@contextmanager
def open_box(port: str | None = None) -> Iterator[Box]:
    """Connect to the box on `port`, or to the only one attached."""
    name = port or find_port()
    with closing(Link(name, PortOpener(name), Patience())) as link:
        # A virtual box behind a URL or a pseudo-terminal must not pass for a real one.
        yield Box(link, VIRTUAL if link.identity["serial"] == _VIRTUAL_SERIAL else None)
