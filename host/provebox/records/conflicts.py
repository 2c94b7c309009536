"""Two laptops can each amend one record. Both amendments then stand, until one settles it."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

from provebox.errors import StorageError
from provebox.records.record import Record
from provebox.results import Finding

CONFLICT = "amendment-conflict"


@dataclass(frozen=True)
class Family:
    """All the amendments of a record that has more than one line of them.

    `standing` is in the order of saving, which is the same on every laptop.
    """

    original: str
    members: tuple[str, ...]
    standing: tuple[str, ...]
    overruled: dict[str, str]  # each with the record that settled against it

    @property
    def is_conflict(self) -> bool:
        return len(self.standing) > 1


@dataclass(frozen=True)
class Conflict:
    original: str
    kind: str
    tag: str | None
    rivals: tuple[str, ...]

    def finding(self) -> Finding:
        return Finding(
            CONFLICT,
            f"Record {self.original}{f' of {self.tag}' if self.tag else ''} was amended apart, by "
            f"{' and '.join(self.rivals)}. The last of them counts as its history until this is "
            "settled.",
        )


def families(database: sqlite3.Connection) -> list[Family]:
    forks = database.execute(
        "SELECT amends FROM records WHERE amends NOTNULL GROUP BY amends HAVING count(*) > 1"
    ).fetchall()
    if not forks:
        return []
    amends = dict(
        map(tuple, database.execute("SELECT number, amends FROM records WHERE amends NOTNULL"))
    )
    lines = {number: _line(number, amends) for number in amends}
    originals = dict.fromkeys(_line(fork, amends)[-1] for (fork,) in forks)
    return [
        _family(database, first, {n: amends[n] for n, line in lines.items() if line[-1] == first})
        for first in originals
    ]


def conflicts(database: sqlite3.Connection) -> list[Conflict]:
    found = []
    for family in (each for each in families(database) if each.is_conflict):
        named = "SELECT kind, tag FROM records WHERE number = ?"
        kind, tag = database.execute(named, family.standing[-1:]).fetchone()
        found.append(Conflict(family.original, kind, tag, family.standing))
    return found


def overruled(database: sqlite3.Connection) -> dict[str, str]:
    return {lost: by for family in families(database) for lost, by in family.overruled.items()}


def rivals_of(database: sqlite3.Connection, number: str) -> tuple[str, ...]:
    standing = (family.standing for family in families(database) if number in family.standing)
    return tuple(other for numbers in standing for other in numbers if other != number)


def amended_line(database: sqlite3.Connection, number: str) -> list[str]:
    """The record, and all that it amends: the newest first."""
    numbers = [number]
    while True:
        row = database.execute(
            "SELECT amends FROM records WHERE number = ?", numbers[-1:]
        ).fetchone()
        if not (row and row["amends"]) or row["amends"] in numbers:
            return numbers
        numbers.append(row["amends"])


def _line(number: str, amends: dict[str, str]) -> list[str]:
    line = [number]
    while line[-1] in amends and amends[line[-1]] not in line:
        line.append(amends[line[-1]])
    return line


def _family(database: sqlite3.Connection, original: str, amends: dict[str, str]) -> Family:
    saved, lost = dict.fromkeys(amends, 0.0), dict[str, str]()
    for number in amends:
        (body,) = database.execute(
            "SELECT body FROM records WHERE number = ?", (number,)
        ).fetchone()
        with suppress(StorageError, ValueError):  # verify tells of a damaged one
            record = Record(str(body))
            saved[number] = datetime.fromisoformat(str(record.content.get("saved"))).timestamp()
            lost |= dict.fromkeys(record.settles, number)
    ends = set(amends) - set(amends.values())
    standing = sorted(ends - set(lost), key=lambda number: (saved[number], number))
    return Family(original, tuple(amends), tuple(standing), {n: lost[n] for n in ends & set(lost)})
