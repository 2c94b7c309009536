"""MicroPython's raw REPL on a board, through mpremote."""

import ast
import contextlib
import io
import struct
from collections.abc import Iterator
from typing import Any, Self

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from provebox.errors import DeviceError

_REPLY_TIMEOUT_S = 30  # formatting or tidying a flash file system can take many seconds


class NoRepl(DeviceError):
    """The port is open, but MicroPython's prompt does not answer on it."""


class LinkBroke(DeviceError):
    """The board stopped answering, or its port went away."""


class Repl:
    """Entering stops whatever the board runs and clears its memory; main.py is not run again."""

    def __init__(self, transport: SerialTransport, name: str, prompt_timeout_s: float) -> None:
        self.name = name
        self._transport = transport
        self._prompt_timeout_s = prompt_timeout_s

    @classmethod
    def over(cls, serial: Any, name: str, prompt_timeout_s: float = 10) -> Self:
        """Take over an open pyserial port. mpremote would open it and hide why that failed."""
        transport = SerialTransport("loop://")
        transport.serial.close()
        transport.serial = serial
        serial.timeout = _REPLY_TIMEOUT_S
        return cls(transport, name, prompt_timeout_s)

    def __enter__(self) -> Self:
        try:
            with self._translated():
                self._transport.enter_raw_repl(timeout_overall=self._prompt_timeout_s)
        except DeviceError:
            self._transport.serial.close()
            raise NoRepl(f"{self.name}: MicroPython's prompt does not answer") from None
        return self

    def __exit__(self, *exception: object) -> None:
        with contextlib.suppress(OSError):
            self._transport.serial.close()

    def run(self, source: str) -> str:
        with self._translated():
            printed, traceback = self._transport.exec_raw(source, timeout=_REPLY_TIMEOUT_S)
        if traceback:
            cause = traceback.decode(errors="replace").strip().splitlines()[-1]
            raise DeviceError(f"{self.name}: the board reports {cause}")
        return str(printed.decode(errors="replace"))

    def evaluate(self, expression: str) -> Any:
        printed = self.run(f"print(repr({expression}))")
        try:
            return ast.literal_eval(printed)
        except (SyntaxError, ValueError):
            raise DeviceError(f"{self.name}: garbled reply {printed[:60]!r}") from None

    def start_main(self) -> None:
        """Leave the raw REPL and soft-reset, which runs main.py and keeps the USB port open."""
        with self._translated():
            self._transport.exit_raw_repl()
            self._transport.read_until(1, b">>> ", timeout=_REPLY_TIMEOUT_S)
            self._transport.serial.write(b"\x04")
            self._transport.read_until(1, b"soft reboot\r\n", timeout=_REPLY_TIMEOUT_S)

    @contextlib.contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            # mpremote prints what it did not expect, which would spoil --json.
            with contextlib.redirect_stdout(io.StringIO()):
                yield
        except (TransportError, OSError, struct.error) as error:
            raise LinkBroke(f"{self.name}: the link to the board broke ({error})") from None
