"""A serial line to a virtual box that drops, corrupts, repeats and delays bytes."""

import random
from collections import Counter, deque
from collections.abc import Callable

from provebox.device.ports import open_port
from provebox_hil.virtual.rig import VirtualRig

_CONTROL_BYTES = b"\x03\x04\n\r\x00\xff*"


class Noise:
    """One direction of the line."""

    def __init__(self, chance: random.Random, rate: float, counts: Counter[str]) -> None:
        self._chance = chance
        self._rate = rate
        self._counts = counts
        self._held = b""
        self._history: deque[bytes] = deque(maxlen=200)

    def carry(self, data: bytes) -> bytes:
        held, self._held = self._held, b""
        if not data:
            return held
        self._history.append(data)
        if self._chance.random() >= self._rate:
            return held + data
        start, end = sorted(int(self._chance.random() * len(data)) for _ in range(2))
        kind = self._chance.choice(("drop", "corrupt", "repeat", "replay", "delay"))
        self._counts[f"line faults: {kind}"] += 1
        if kind == "drop":
            return held + data[:start] + data[end + 1 :]
        if kind == "corrupt":
            flipped = data[start] ^ 1 << self._chance.randrange(8)
            wrong = self._chance.choice((flipped, self._chance.choice(_CONTROL_BYTES)))
            return held + data[:start] + bytes([wrong]) + data[start + 1 :]
        if kind == "repeat":
            return held + data[: end + 1] + data[start:]
        if kind == "replay":
            return held + self._chance.choice(self._history) + data + data
        self._held = data[start:]
        return held + data[:start]


class BadLine:
    """A port for `Link`. It keeps step with the box, so no time-out has to be waited out.

    `before_write` may pull the cable or kill the host. `overhear` gets what the box really sent.
    """

    def __init__(
        self,
        rig: VirtualRig,
        to_box: Noise,
        to_host: Noise,
        before_write: Callable[["BadLine"], None],
        overhear: Callable[[bytes], None],
    ) -> None:
        self._rig = rig
        self._port = open_port(rig.url)
        self._to_box = to_box
        self._to_host = to_host
        self._before_write = before_write
        self._overhear = overhear
        self._received = b""

    @property
    def in_waiting(self) -> int:
        return len(self._received)

    def read(self, size: int, /) -> bytes:
        data, self._received = self._received[:size], self._received[size:]
        return data

    def write(self, data: bytes, /) -> int:
        self._before_write(self)
        self._port.write(self._to_box.carry(data))
        self._rig.settle()
        reply = self._port.read(self._port.in_waiting)
        self._overhear(reply)
        self._received += self._to_host.carry(reply)
        return len(data)

    def close(self) -> None:
        self._port.close()
