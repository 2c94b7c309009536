"""DMA from a PIO FIFO into a ring, with transfer counts and chaining."""

from array import array

from provebox_hil.virtual.runtime import current

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from provebox_hil.virtual.chip import Chip

_BASE = 0x50000000
_CHANNELS = 12
_UNPACED = 0x3F


class DMA:
    """A channel. Its control word is the dictionary of its fields."""

    def __init__(self) -> None:
        self._channels: list[DMA] = current().parts["dma"].channels
        if len(self._channels) == _CHANNELS:
            raise OSError(16)  # EBUSY
        self.channel = len(self._channels)
        self._channels.append(self)
        self.ctrl = self.pack_ctrl(enable=False)
        self.count = 0
        self.busy = False
        self._reload = self._offset = 0
        self._ring: Any = None

    def pack_ctrl(self, **fields: int) -> "dict[str, int]":
        control = {"enable": 1, "treq_sel": _UNPACED, "chain_to": self.channel, "ring_size": 0}
        control.update(fields)
        return control

    def config(
        self, read: object, write: "Any", count: int, ctrl: "dict[str, int]", trigger: bool = False
    ) -> None:
        if ctrl["treq_sel"] != _UNPACED and len(write) != 1 << ctrl["ring_size"]:
            raise ValueError("a paced channel is modelled only with its buffer as its ring")
        self._ring, self._offset, self._reload, self.ctrl = write, 0, count, ctrl
        if trigger:
            self.active(True)

    def active(self, busy: bool) -> None:
        self.busy = busy and bool(self.ctrl["enable"])
        if self.busy:
            self.count = self._reload
            if self.ctrl["treq_sel"] == _UNPACED:
                self._complete()

    def take(self, fifo: "list[int]") -> None:
        ring, offset = self._ring, self._offset
        count = min(len(fifo), self.count, (len(ring) - offset) // 4)
        ring[offset : offset + 4 * count] = bytes(array("I", fifo[:count]))
        del fifo[:count]
        self._offset = (offset + 4 * count) % len(ring)
        self.count -= count
        if not self.count:
            self._complete()

    def _complete(self) -> None:
        self.busy, self.count = False, 0
        if self.ctrl["chain_to"] != self.channel:
            self._channels[self.ctrl["chain_to"]].active(True)


class DmaController:
    def __init__(self, chip: "Chip") -> None:
        self.channels: list[DMA] = []
        chip.on_reset(self.channels.clear)
        # No channel outlives a reset here, so the raw registers show none.
        chip.map(_BASE, 0x1000, lambda address: 0, lambda address, word: None)

    def serve(self, request: int, fifo: "list[int]") -> None:
        for channel in self.channels:
            while fifo and channel.busy and channel.ctrl["treq_sel"] == request:
                channel.take(fifo)
