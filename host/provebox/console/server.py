"""Runs the console on a socket, and leaves the prover safe when it ends."""

import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager
from threading import Thread

import uvicorn

from provebox.console.access import Access, access_for, parse_listen
from provebox.console.app import make_app
from provebox.console.desk import Desk
from provebox.errors import InputError


@contextmanager
def serving(desk: Desk, listen: str) -> Iterator[Access]:
    """The server has a thread of its own, which leaves Ctrl-C to the caller's."""
    host, port = parse_listen(listen)
    with _listener(host, port, listen) as listener:
        access = access_for(host, *listener.getsockname()[:2])
        config = uvicorn.Config(
            make_app(desk, access),
            lifespan="off",
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        server = uvicorn.Server(config)
        thread = Thread(target=server.run, args=([listener],), name="console", daemon=True)
        thread.start()
        try:
            with closing(desk.station):  # the prover is stopped first, and its runs are filed
                yield access
        finally:
            server.should_exit = True
            thread.join()


def _listener(host: str, port: int, listen: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise InputError(
            f"--listen {listen}: {cause}. If a console is running already, use that one; "
            "otherwise give another address or port"
        ) from None
    # Connections inherit it. Without it, each answer's body waits 40 ms behind its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
