"""A rig process's two sockets: the box's serial link, and control calls from its parent.

Both are on the loopback address. Sockets, unlike pipes, can be waited on under every OS.
"""

import json
import select
import socket

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

LOOPBACK = "127.0.0.1"
_IPPROTO_TCP, _TCP_NODELAY = 6, 1  # MicroPython does not name them


class Server:
    def __init__(self, argv: "list[str]") -> None:
        self._control = socket.socket()
        self._control.connect(_address(int(argv[-1])))
        self._control.setsockopt(_IPPROTO_TCP, _TCP_NODELAY, 1)
        self._listener = socket.socket()
        self._link: socket.socket | None = None
        self.timed_out = False
        self.actions: dict[str, Callable[..., Any]] = {}
        self.config: dict[str, Any] = self._read_control()

    @property
    def connected(self) -> bool:
        return self._link is not None

    def ready(self) -> None:
        """Listen for the host, and tell the parent where."""
        # MicroPython cannot say which port it was given, so it takes one that the parent found.
        can_ask = hasattr(self._listener, "getsockname")
        port = 0 if can_ask else self.config["spare_port"]
        self._listener.bind(_address(port))
        self._listener.listen(4)
        self._answer(self._listener.getsockname()[1] if can_ask else port)

    def wait(self, timeout_s: "float | None") -> bytes:
        """Bytes from the host, or b"" after a time-out, a new connection or a control call.

        The link is served first, so a control call finds all earlier bytes dealt with.
        """
        link = [self._link] if self._link else []
        readable = _readable(link + [self._listener, self._control], timeout_s)
        self.timed_out = not readable
        if self._link and self._link in readable:
            try:
                data = self._link.recv(4096)
            except OSError:
                data = b""
            if not data:
                self._hang_up()
            return data
        if self._listener in readable:
            self._hang_up()
            self._link = self._listener.accept()[0]
            self._link.setsockopt(_IPPROTO_TCP, _TCP_NODELAY, 1)
        elif readable:
            name, arguments = self._read_control()
            self._answer(self.actions[name](**arguments))
        return b""

    def send(self, data: bytes) -> None:
        if self._link:
            try:
                _send_all(self._link, data)
            except OSError:
                self._hang_up()

    def _hang_up(self) -> None:
        if self._link:
            self._link.close()
            self._link = None

    def _answer(self, result: "Any") -> None:
        _send_all(self._control, json.dumps(result).encode() + b"\n")

    def _read_control(self) -> "Any":
        line = b""
        while not line.endswith(b"\n"):
            try:
                data = self._control.recv(65536)
            except OSError:
                data = b""
            if not data:
                raise SystemExit  # the parent has gone, however it ended
            line += data
        return json.loads(line)


def _address(port: int) -> "Any":
    return socket.getaddrinfo(LOOPBACK, port, socket.AF_INET, socket.SOCK_STREAM)[0][-1]


def _send_all(connection: socket.socket, data: bytes) -> None:
    while data:
        data = data[connection.send(data) :]


def _readable(sockets: "list[socket.socket]", timeout_s: "float | None") -> "list[Any]":
    if hasattr(select, "select"):
        return select.select(sockets, [], [], timeout_s)[0]
    poller = select.poll()  # MicroPython has only poll, and Windows only select
    for each in sockets:
        poller.register(each, select.POLLIN)
    return [event[0] for event in poller.poll(-1 if timeout_s is None else int(timeout_s * 1000))]
