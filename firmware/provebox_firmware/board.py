"""The board's description: pins, buses and front ends. Flashing copies it from boards/."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FILE_NAME = "board.json"


def load() -> "dict[str, Any]":
    with open(FILE_NAME) as file:
        board: dict[str, Any] = json.load(file)
    return board
