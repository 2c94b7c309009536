"""Finished passes, kept until the host has acknowledged them.

Adding and acknowledging touch only RAM. `write` lets the flash catch up, and the main loop
calls it only when no pass can be disturbed.
"""

from provebox_firmware import storage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_firmware.protocol import Fields

VERSION = 1
CAPACITY = 64
MOST_UNWRITTEN = 16
_PREFIX = "pass-"


class Journal:
    def __init__(self) -> None:
        self._entries: list[tuple[str, int, str]] = []  # session, index, name; oldest first
        self._unwritten: dict[str, Fields] = {}
        self._spent: list[str] = []
        self._last_number = 0
        for name in storage.names(_PREFIX):
            if not name[len(_PREFIX) :].isdigit():
                continue
            self._last_number = int(name[len(_PREFIX) :])
            stored = storage.load(name)
            if stored is None:
                self._spent.append(name)  # cut short by a power failure, so never reported
            elif stored[0] == VERSION:  # a later firmware's entry is left for that firmware
                self._entries.append((stored[1]["session"], stored[1]["index"], name))

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def unwritten(self) -> int:
        return len(self._unwritten)

    @property
    def is_behind(self) -> bool:
        return bool(self._unwritten or self._spent)

    @property
    def is_full(self) -> bool:
        return len(self._entries) >= CAPACITY or len(self._unwritten) >= MOST_UNWRITTEN

    def add(self, entry: "Fields") -> None:
        self._last_number += 1
        name = "%s%08d" % (_PREFIX, self._last_number)
        self._entries.append((entry["session"], entry["index"], name))
        self._unwritten[name] = entry

    def count(self, session: str) -> int:
        return sum(1 for entry in self._entries if entry[0] == session)

    def oldest(self, session: "str | None") -> "Fields | None":
        """The oldest pass of a session, or of any. One that the flash has lost is dropped."""
        for key in list(self._entries):
            if session is None or key[0] == session:
                if key[2] in self._unwritten:
                    return self._unwritten[key[2]]
                stored = storage.load(key[2])
                if stored is not None:
                    entry: Fields = stored[1]
                    return entry
                self.acknowledge(key[0], key[1])
        return None

    def acknowledge(self, session: str, index: int) -> None:
        for key in self._entries:
            if key[0] == session and key[1] == index:
                self._entries.remove(key)
                if self._unwritten.pop(key[2], None) is None:
                    self._spent.append(key[2])
                return

    def write(self) -> None:
        """Store one new pass, or else delete one: each may stall the CPU. Raises OSError."""
        if self._unwritten:
            name = min(self._unwritten)
            storage.save(name, VERSION, self._unwritten[name])
            del self._unwritten[name]
        elif self._spent:
            storage.remove(self._spent.pop(0))
