"""What a recording and a scenario's timeline have in common."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from provebox_hil.wires import Change


class Signal(Protocol):
    """Changes on named wires, from time zero, that can be played any number of times."""

    @property
    def wires(self) -> tuple[str, ...]: ...

    @property
    def initial(self) -> Mapping[str, float]:
        """Each wire's value before its first change. Taking this value is no edge."""

    @property
    def duration_ns(self) -> int: ...

    def changes(self) -> Iterator["Change"]: ...
