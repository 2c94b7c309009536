"""Where the console listens, and who may use it."""

import ipaddress
import re
import secrets
import socket
from contextlib import suppress
from dataclasses import dataclass

from provebox.errors import InputError

_AUTHORITY = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9.-]+))(?::([0-9]{1,5}))?")
_EVERY_INTERFACE = ("0.0.0.0", "::")
_TOKEN_BYTES = 10  # short enough to type on a tablet


def split_authority(text: str) -> tuple[str, int | None] | None:
    """The host and port of "name:port" or "[v6]:port"; None for anything else."""
    match = _AUTHORITY.fullmatch(text.lower())
    if match is None:
        return None
    return match[1] or match[2], int(match[3]) if match[3] else None


def parse_listen(text: str) -> tuple[str, int]:
    host, port = split_authority(text) or ("", None)
    if port is None or port > 65535:
        raise InputError(f"--listen {text}: give an address and a port, as in 127.0.0.1:8420")
    return host, port


@dataclass(frozen=True)
class Access:
    """`names` are the host names that a request may use, beside the address it arrived at."""

    host: str
    port: int
    names: frozenset[str]
    token: str | None

    @property
    def cookie(self) -> str:
        """A browser shares a host's cookies between its ports."""
        return f"provebox-{self.port}"

    def url(self, host: str | None = None) -> str:
        host = host or ("localhost" if self.host in _EVERY_INTERFACE else self.host)
        authority = f"[{host}]" if ":" in host else host
        return f"http://{authority}:{self.port}/" + (f"?token={self.token}" if self.token else "")

    def urls(self) -> list[str]:
        """First the one for this computer, then those to try from a tablet."""
        others: list[str] = []
        if self.host in _EVERY_INTERFACE:
            with suppress(OSError):
                others = socket.gethostbyname_ex(socket.gethostname())[2]
        return [self.url(), *(self.url(host) for host in others if not host.startswith("127."))]


def access_for(asked_host: str, bound_address: str, port: int) -> Access:
    """The address that was really bound decides whether a token is needed."""
    if ipaddress.ip_address(bound_address).is_loopback:
        return Access(bound_address, port, frozenset({"localhost", asked_host}), None)
    own = socket.gethostname().lower()
    names = {"localhost", asked_host, own, f"{own}.local"} - set(_EVERY_INTERFACE)
    return Access(bound_address, port, frozenset(names), secrets.token_hex(_TOKEN_BYTES))
