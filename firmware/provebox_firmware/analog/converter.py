"""What every converter driver offers the scanner.

A driver's methods are generators that yield the milliseconds to wait, so none blocks.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Protocol

    Steps = Generator[int, None, None]
    StepsToCode = Generator[int, None, int]

    class Converter(Protocol):
        lowest_code: int  # this and the highest mean "saturated"
        highest_code: int

        def reset(self) -> Steps: ...

        def convert(self, channel: int) -> StepsToCode: ...

        def check(self) -> Steps:
            """Raise Fault unless the conversions since the last check can be trusted."""


class Fault(Exception):
    """A converter that cannot be trusted. The host explains each name to the user."""

    def __init__(self, name: str, detail: str) -> None:
        super().__init__(name, detail)
        self.name = name
        self.detail = detail
