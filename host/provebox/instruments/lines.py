"""An instrument that answers a line of text with a line of text."""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from provebox.device.link import SerialPort
from provebox.device.ports import open_port
from provebox.errors import DeviceError

_LONGEST_LINE = 200


class InstrumentFault(DeviceError):
    """The reading can still be typed."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class LineInstrument:
    def __init__(self, name: str, port: SerialPort, patience_s: float = 2.0) -> None:
        self.name, self._port, self._patience_s = name, port, patience_s

    def ask(self, command: str) -> str:
        """Whatever came before the question is dropped, so that no old answer passes for this."""
        try:
            self._port.read(self._port.in_waiting)
            self._port.write(f"{command}\r\n".encode("ascii"))
            line = self._line()
        except OSError as error:
            raise InstrumentFault("instrument-silent", f"{self.name} is lost ({error})") from None
        if not line:
            message = f"{self.name} does not answer; check its cable, its port and its baud rate"
            raise InstrumentFault("instrument-silent", message)
        if not (line.endswith(b"\n") and line.isascii()):
            raise self.garbled(line.decode("ascii", "replace"))
        return line.decode("ascii").strip()

    def garbled(self, answer: str) -> InstrumentFault:
        message = f"{self.name} answered {answer.strip()[:40]!a}; check its baud rate and protocol"
        return InstrumentFault("instrument-garbled", message)

    def _line(self) -> bytes:
        line, deadline_s = b"", time.monotonic() + self._patience_s
        while (
            not line.endswith(b"\n") and len(line) < _LONGEST_LINE and time.monotonic() < deadline_s
        ):
            line = (line + self._port.read(1)).lstrip(b"\r\n")
        return line


@contextmanager
def open_instrument(noun: str, port: str, baud_rate: int) -> Iterator[LineInstrument]:
    with closing(open_port(port, baud_rate, noun)) as opened:
        yield LineInstrument(f"the {noun} on {port}", opened)
