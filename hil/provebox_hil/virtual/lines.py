"""Signals that drive the modelled chip's inputs."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Protocol

    from provebox_hil.wires import Change

    class Source(Protocol):
        level: int

        def take(self, until_ns: int) -> list[int]:
            """The toggle times up to `until_ns` that were not taken before."""

        def time_of(self, count: int) -> int | None:
            """About when `count` more toggles will have come, or None if they may never."""


def count_up_to(times_ns: "Sequence[int]", until_ns: int, low: int = 0) -> int:
    """bisect_right, which MicroPython lacks."""
    high = len(times_ns)
    while low < high:
        middle = (low + high) // 2
        if times_ns[middle] <= until_ns:
            low = middle + 1
        else:
            high = middle
    return low


class Edges:
    """A line given by its first level and the times at which it toggles."""

    def __init__(self, level: int, times_ns: "Iterable[int]" = ()) -> None:
        self.level = level
        self._times_ns = list(times_ns)
        self._taken = 0

    def add(self, times_ns: "Iterable[int]") -> None:
        self._times_ns = sorted(self._times_ns[self._taken :] + list(times_ns))
        self._taken = 0

    def take(self, until_ns: int) -> "list[int]":
        first = self._taken
        if first == len(self._times_ns) or self._times_ns[first] > until_ns:
            return []
        self._taken = count_up_to(self._times_ns, until_ns, first)
        return self._times_ns[first : self._taken]

    def time_of(self, count: int) -> "int | None":
        index = self._taken + count
        return self._times_ns[index] if index < len(self._times_ns) else None


class ChangeQueue:
    """A stream of changes, perhaps endless, taken a stretch of time at a go."""

    def __init__(self, changes: "Iterable[Change]") -> None:
        self._changes = iter(changes)
        self._next: Change | None = None

    def until(self, until_ns: int) -> "list[Change]":
        if self._next is not None and self._next[0] > until_ns:
            return []
        taken = [] if self._next is None else [self._next]
        self._next = None
        for change in self._changes:
            if change[0] > until_ns:
                self._next = change
                break
            taken.append(change)
        return taken
