"""Finds a result again by a key that a page can keep in its address."""

import secrets

from provebox.errors import InputError
from provebox.kinds import Outcome
from provebox.workflows.filing.history import stored_outcome

_HELD = "held-"


class Outcomes:
    """A filed result's key is its record's number. Any other is held until the console stops."""

    def __init__(self) -> None:
        self._held: dict[str, Outcome] = {}

    def keep(self, outcome: Outcome) -> str:
        if outcome.filing:
            return outcome.filing.number
        key = _HELD + secrets.token_hex(6)
        self._held[key] = outcome
        return key

    def find(self, key: str) -> Outcome:
        if not key.startswith(_HELD):
            return stored_outcome(key)
        if key not in self._held:
            raise InputError("that result was not a record, and went when the console stopped")
        return self._held[key]
