"""Small versioned files that survive a power cut.

Each name has two copies, written in turn, each with a generation number and a CRC. A write
touches only the older copy, so a cut leaves the old content or the new one, whatever the file
system does about renames.
"""

import json
import os

from provebox_firmware.protocol import checked, with_check

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FOLDER = "provebox_data"
_COPIES = (".a", ".b")


def save(name: str, version: int, content: "Any") -> None:
    """Store `content`, which must be JSON-able. Raises OSError if it does not read back."""
    generation, copy, _ = _newest(name) or (0, 1, None)
    path = _path(name, 1 - copy)
    line = with_check(json.dumps([generation + 1, version, content]).encode())
    try:
        os.mkdir(FOLDER)
    except OSError:
        pass  # it exists, or else the write below fails with the reason
    with open(path, "wb") as file:
        file.write(line)
    with open(path, "rb") as file:
        if file.read() != line:
            raise OSError("flash did not keep " + path)


def load(name: str) -> "tuple[int, Any] | None":
    """The version and content last saved, or None if no readable copy is there."""
    newest = _newest(name)
    return None if newest is None else newest[2]


def remove(name: str) -> None:
    """Delete a name. The older copy goes first, so that a cut cannot bring it back."""
    newest = _newest(name)
    last = newest[1] if newest else 0
    for copy in (1 - last, last):
        try:
            os.remove(_path(name, copy))
        except OSError:
            pass  # a name saved once has one copy


def names(prefix: str = "") -> "list[str]":
    """The stored names that start with `prefix`, sorted, readable or not."""
    try:
        files = os.listdir(FOLDER)
    except OSError:
        return []
    return sorted({file[:-2] for file in files if file.startswith(prefix) and file[-2:] in _COPIES})


def _path(name: str, copy: int) -> str:
    return FOLDER + "/" + name + _COPIES[copy]


def _newest(name: str) -> "tuple[int, int, tuple[int, Any]] | None":
    """The generation, copy number, and version with content, of the newest readable copy."""
    newest = None
    for copy in (0, 1):
        try:
            with open(_path(name, copy), "rb") as file:
                text = checked(file.read())
        except OSError:
            continue
        if text is None:
            continue
        generation, version, content = json.loads(text)
        if newest is None or generation > newest[0]:
            newest = (generation, copy, (version, content))
    return newest
