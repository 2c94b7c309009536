"""The box's end of the serial link: it reads requests, and answers each one once."""

import select
import sys

from provebox_firmware import protocol

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from provebox_firmware.protocol import Fields

_BYTES_PER_TURN = 64  # so that a long request, or noise, does not keep the rings from being drained


class Link:
    def __init__(self, handle: "Callable[[str, Fields], Fields]") -> None:
        self._handle = handle
        self._input = sys.stdin.buffer
        self._output = sys.stdout.buffer
        self._poller = select.poll()
        self._poller.register(sys.stdin, select.POLLIN)
        self._sequence: int | None = None
        self._name = ""
        self._reply = b""
        self.reader = protocol.FrameReader(protocol.REQUEST, protocol.LONGEST_REQUEST)

    def serve(self, wait_ms: int) -> bool:
        """Wait so long for bytes, and answer any request. True if the host was heard."""
        if not self._poller.poll(wait_ms):
            return False
        data = self._input.read(1)
        while len(data) < _BYTES_PER_TURN and self._poller.poll(0):
            data += self._input.read(1)
        heard = False
        for sequence, name, fields in self.reader.feed(data):
            if sequence != self._sequence or name != self._name:
                if not self._is_fresh(sequence, name):
                    continue
                self._reply = self._answer(sequence, name, fields)
                self._sequence, self._name = sequence, name
            self._output.write(self._reply)
            heard = True
        return heard

    def _is_fresh(self, sequence: int, name: str) -> bool:
        """An old frame that the line repeats must do nothing. `identify` starts a new count."""
        last = self._sequence
        return last is None or name == "identify" or protocol.is_newer(sequence, last)

    def _answer(self, sequence: int, name: str, fields: "Fields") -> bytes:
        try:
            outcome, reply = protocol.OK, self._handle(name, fields)
        except protocol.Refused as refusal:
            outcome, reply = protocol.REFUSED, {"code": refusal.args[0], "message": refusal.args[1]}
        return protocol.encode(protocol.REPLY, sequence, outcome, reply)
