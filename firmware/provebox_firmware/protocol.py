"""The link's frames and names. The firmware and the host both import this file.

A frame is one line of text: a mark for its direction, a sequence number, a name, a JSON object,
a star and the CRC-32 of all before the star. JSON escapes control characters, so no byte of a
frame is a Ctrl-C. The host asks and the box answers; the box never speaks first.
"""

import json
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Fields = dict[str, Any]
    Frame = tuple[int, str, Fields]

PROTOCOL_VERSION = 1

REQUEST = b">"
REPLY = b"<"
LONGEST_REQUEST = 2048
LONGEST_REPLY = 32768
SEQUENCE_SPAN = 1 << 24

OK = "ok"
REFUSED = "refused"

CAPTURE = "capture"
UNIDIRECTIONAL = "unidirectional"
BIDIRECTIONAL = "bidirectional"
SMALL_VOLUME = "small-volume"
MASTER_METER = "master-meter"
WATER_DRAW = "water-draw"

# States that the host acts on. The others only tell a person what the prover is doing.
IDLE = "idle"
WAITING = "waiting"
DONE = "done"
ABORTED = "aborted"

_CHECK_LENGTH = 9  # a star and eight hexadecimal digits


class Refused(Exception):
    """A command that the box will not carry out: Refused(code, message)."""


def with_check(text: bytes) -> bytes:
    return text + ("*%08x" % (crc32(text) & 0xFFFFFFFF)).encode()


def checked(line: bytes) -> "bytes | None":
    """The text of a line made by `with_check`, or None if it was damaged."""
    text = line[:-_CHECK_LENGTH]
    return text if with_check(text) == line else None


def encode(mark: bytes, sequence: int, name: str, fields: "Fields") -> bytes:
    """A frame. Its leading newline ends any noise or half frame that came before."""
    text = "%d %s %s" % (sequence, name, json.dumps(fields, separators=(",", ":")))
    return b"\n" + with_check(mark + text.encode()) + b"\n"


def decode(mark: bytes, line: bytes) -> "Frame | None":
    """The sequence number, name and fields of a line, or None if it is no whole frame."""
    text = checked(line.strip())
    if text is None or not text.startswith(mark):
        return None
    try:
        number, name, body = text[1:].decode().split(" ", 2)
        sequence, fields = int(number), json.loads(body)
    except (ValueError, RuntimeError):  # RuntimeError: nested deeper than the stack allows
        return None
    if not isinstance(fields, dict) or not 0 <= sequence < SEQUENCE_SPAN:
        return None
    return sequence, name, fields


def is_newer(sequence: int, than: int) -> bool:
    """Sequence numbers wrap: the half of the span ahead of a number is newer."""
    return 0 < (sequence - than) % SEQUENCE_SPAN < SEQUENCE_SPAN // 2


class FrameReader:
    """Finds frames in a byte stream that may hold anything, in bounded memory."""

    def __init__(self, mark: bytes, longest: int) -> None:
        self._mark = mark
        self._longest = longest
        self._line = b""
        self.rejected = 0

    def feed(self, data: bytes) -> "list[Frame]":
        lines = (self._line + data).split(b"\n")
        self._line = lines.pop()[: self._longest + 1]
        frames = []
        for line in lines:
            frame = decode(self._mark, line) if 0 < len(line) <= self._longest else None
            if frame is not None:
                frames.append(frame)
            elif line.strip():
                self.rejected += 1
        return frames
