"""Names that mean one plain file, inside its folder, on every system."""

import re
from pathlib import Path

from provebox.errors import InputError

_LONGEST = 80
_PLAIN = re.compile(r"\w(?:[\w ().+#-]*[\w()+#-])?")
# Windows opens a device for these, whatever suffix follows.
_DEVICES = re.compile(r"(?:con|prn|aux|nul|(?:com|lpt)[0-9¹²³]) *(?:\..*)?", re.IGNORECASE)


def is_plain(name: str) -> bool:
    short = len(name) <= _LONGEST and len(name.encode(errors="replace")) <= 2 * _LONGEST
    return short and bool(_PLAIN.fullmatch(name)) and not _DEVICES.fullmatch(name)


def check_plain(name: str) -> str:
    if _DEVICES.fullmatch(name):
        raise InputError(f"Windows keeps the name '{name}' for a device; choose another")
    if not is_plain(name):
        raise InputError(
            f"'{name[:_LONGEST]}' cannot name a file here; use up to {_LONGEST} letters, digits, "
            "spaces and hyphens, and start with a letter or a digit"
        )
    return name


def name_from(tag: str, length: int = _LONGEST // 2) -> str:
    """As near to a tag as a file's name can be."""
    return "-".join(re.findall(r"\w+", tag))[:length]


def inside(root: Path, folder: Path, relative: str) -> Path:
    """The file that `relative` names from `folder`, if no link leads it out of `root`."""
    path = folder.joinpath(*map(check_plain, re.split(r"[/\\]", relative)))
    if not path.resolve().is_relative_to(root.resolve()):
        raise InputError(f"'{relative}' leads out of {root}; copy the file itself there")
    return path
