"""The wires of a rig, and the stream of changes on them. Runs under MicroPython too."""

import heapq

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    # Time in nanoseconds, wire, value: 0 or 1 on a logic wire, milliamps on a loop.
    Change = tuple[int, str, float]

METER = "meter"
METER_B = "meter_b"
DETECTOR = "detector"
DETECTOR1 = "detector1"
DETECTOR2 = "detector2"
LOGIC_WIRES = (METER, METER_B, DETECTOR, DETECTOR1, DETECTOR2)
LOOPS = ("loop1", "loop2", "loop3", "loop4")
WIRES = LOGIC_WIRES + LOOPS

NS_PER_S = 1_000_000_000


def to_ns(seconds: float) -> int:
    return round(seconds * NS_PER_S)


def merged(*streams: "Iterable[Change]") -> "Iterator[Change]":
    """Merge streams by time, lazily. MicroPython's heapq has no merge()."""
    heads: list[tuple[int, int, Change]] = []
    sources = [iter(stream) for stream in streams]

    def take_from(index: int) -> None:
        for change in sources[index]:
            heapq.heappush(heads, (change[0], index, change))
            break

    for index in range(len(sources)):
        take_from(index)
    while heads:
        _, index, change = heapq.heappop(heads)
        yield change
        take_from(index)
