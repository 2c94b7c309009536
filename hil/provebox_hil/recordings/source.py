"""What the file formats share: their text, their channels and their raw samples."""

import codecs
import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Protocol, TextIO

from provebox.errors import InputError
from provebox_hil.wires import NS_PER_S

LONGEST_S = 24 * 3600
LONGEST_NS = LONGEST_S * NS_PER_S
LONGEST_LINE = 1 << 20
MOST_CHANNELS = 100_000

NS_PER_UNIT = {
    unit: Decimal(10) ** exponent
    for unit, exponent in {"s": 9, "ms": 6, "us": 3, "µs": 3, "ns": 0, "ps": -3, "fs": -6}.items()
}

# Time in nanoseconds from the start, and the values that the file gives its wires then.
Moment = tuple[int, dict[str, float]]


@dataclass(frozen=True)
class Channel:
    key: str  # how the file's data refers to it; two names of one signal share a key
    name: str
    scope: str = ""
    kind: str = "logic"  # or "current", or what else it is, in words


class Source(Protocol):
    """One pass through an open file."""

    channels: list[Channel]

    def moments(self, wires: Mapping[str, str]) -> Iterator[Moment]:
        """Each time once, in order, with the values of the channels whose keys `wires` maps."""


def open_text(path: Path) -> TextIO:
    try:
        file = path.open("rb")
        start = file.peek(4)[:4]
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror})") from None
    if start == b"PK\x03\x04":
        file.close()
        raise InputError(
            f"{path}: this is a saved session or a workbook, not a recording; "
            "export it as VCD (PulseView) or CSV (Saleae Logic)"
        )
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif 0 in start[:2]:
        encoding = "utf-16-le" if start[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"  # only comments and names can differ in a code page
    return io.TextIOWrapper(file, encoding=encoding, errors="replace")


def time_fault(time_ns: int) -> str:
    if time_ns > LONGEST_NS:
        return f"a recording may last {LONGEST_S // 3600} hours; check the time and its unit"
    return "time runs backwards here; the file is out of order or cut short"
