"""DMA from a PIO FIFO into a buffer, and from memory to another channel's write address."""

from array import array

from provebox_hil.virtual.chip import Chip, current

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


_BASE = 0x50000000
_CHANNELS = {"rp2040": 12, "rp2350": 16}
_MODE_SHIFT = 28  # on the RP2350, the top of a transfer count chooses a mode
_UNPACED = 0x3F
_CHANNEL_STRIDE, _AL2_WRITE_ADDR_TRIG = 0x40, 0x2C
_BUFFER_ADDRESS = 0x20010000  # where each channel finds its own buffer


class DMA:
    """A channel. Its control word is the dictionary of its fields."""

    def __init__(self) -> None:
        self._channels: list[DMA] = current().parts["dma"].channels
        if len(self._channels) == _CHANNELS[current().name]:
            raise OSError(16)  # EBUSY
        self.channel = len(self._channels)
        self._channels.append(self)
        self.ctrl = self.pack_ctrl(enable=False)
        self.count = self.write = self._reload = 0
        self.busy = False
        self._source: Any = None
        self._buffer: Any = None

    def pack_ctrl(self, **fields: int) -> "dict[str, int]":
        control = {"enable": 1, "treq_sel": _UNPACED, "chain_to": self.channel}
        control.update(fields)
        return control

    def config(self, read: "Any", write: "Any", count: int, ctrl: "dict[str, int]") -> None:
        if current().name == "rp2350" and count >> _MODE_SHIFT:
            raise ValueError("a count of 0x%x would not count down" % count)
        self._source, self._buffer, self._reload, self.ctrl = read, write, count, ctrl
        self.write = write if isinstance(write, int) else _BUFFER_ADDRESS

    def active(self, busy: bool) -> None:
        self.busy = busy and bool(self.ctrl["enable"])
        if self.busy:
            self.count = self._reload
            if self.ctrl["treq_sel"] == _UNPACED:
                self._write_register()

    def take(self, fifo: "list[int]") -> None:
        count, offset = min(len(fifo), self.count), self.write - _BUFFER_ADDRESS
        self._buffer[offset : offset + 4 * count] = bytes(array("I", fifo[:count]))
        del fifo[:count]
        self.write += 4 * count
        self.count -= count
        if not self.count:
            self._complete()

    def _write_register(self) -> None:
        channel, register = divmod(self.write - _BASE, _CHANNEL_STRIDE)
        if register != _AL2_WRITE_ADDR_TRIG:
            raise ValueError("DMA to 0x%08x is not modelled" % self.write)
        self._channels[channel].write = self._source[0]
        self._channels[channel].active(True)
        self._complete()

    def _complete(self) -> None:
        self.busy, self.count = False, 0
        if self.ctrl["chain_to"] != self.channel:
            self._channels[self.ctrl["chain_to"]].active(True)


class DmaController:
    def __init__(self, chip: Chip) -> None:
        self.channels: list[DMA] = []
        chip.on_reset(self.channels.clear)
        # No channel outlives a reset here, so the raw registers show none.
        chip.map(_BASE, 0x1000, lambda address: 0, lambda address, word: None)

    def serve(self, request: int, fifo: "list[int]") -> None:
        for channel in self.channels:
            while fifo and channel.busy and channel.ctrl["treq_sel"] == request:
                channel.take(fifo)
