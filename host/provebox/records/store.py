"""Adding records to the chain, and finding them again."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any

from provebox.errors import InputError, StorageError
from provebox.records.conflicts import families, overruled
from provebox.records.places import is_found
from provebox.records.record import Listing, Record, revive, sha256
from provebox.records.tags import spellings
from provebox.results import to_json

_BATCH_ROWS = 200

LISTED_COLUMNS = tuple(item.name for item in fields(Listing) if item.name != "amended_by")
_AMENDED_BY = (
    "(SELECT later.number FROM records later WHERE later.amends = records.number "
    "ORDER BY later.position DESC LIMIT 1)"
)


@dataclass(frozen=True)
class Search:
    """What to look for; None matches anything. Tags match as `tag_key` has it."""

    tag: str | None = None
    kind: str | None = None
    verdict: str | None = None
    since: date | None = None
    until: date | None = None
    simulated: bool | None = None
    standing: bool = False  # leave out amended records, and all but the last of rival amendments
    limit: int | None = None
    words: str | None = None  # each is a part of the tag, the customer or the site
    numbers: tuple[str, ...] | None = None

    def where(self, database: sqlite3.Connection) -> tuple[str, list[Any]]:
        tests = {
            "kind = ?": self.kind,
            "verdict = ?": self.verdict,
            "date >= ?": self.since,
            "date <= ?": self.until,
            "simulated = ?": self.simulated,
        }
        given = {test: to_json(value) for test, value in tests.items() if value is not None}
        clauses = ["1", *given, *([f"{_AMENDED_BY} IS NULL"] if self.standing else [])]
        tags = [] if self.tag is None else spellings(database, self.tag)
        if self.tag is not None:
            clauses.append(f"tag IN ({', '.join('?' * len(tags))})")
        values = [*given.values(), *tags]
        if self.standing and (forked := families(database)):
            clauses.append("number NOT IN (SELECT value FROM json_each(?))")
            values.append(json.dumps([n for f in forked for n in (*f.overruled, *f.standing[:-1])]))
        if self.numbers is not None:
            clauses.append("number IN (SELECT value FROM json_each(?))")
            values.append(json.dumps(self.numbers))
        if self.words:
            database.create_function("is_found", 3, is_found, deterministic=True)
            clauses.append("is_found(?, tag, body)")
            values.append(self.words)
        return " AND ".join(clauses), values


def next_link(link: str, digest: str) -> str:
    return sha256(f"{link}{digest}")


def head(database: sqlite3.Connection) -> tuple[int, str]:
    """The last position and link, kept apart so that cutting off the chain's end shows."""
    row = database.execute("SELECT position, link FROM head").fetchone()
    if row is None:
        raise StorageError("the end of the chain of records is missing; restore them from a copy")
    return row["position"], row["link"]


def append(database: sqlite3.Connection, record: Record) -> None:
    """Call it inside a transaction."""
    position, link = head(database)
    position, link = position + 1, next_link(link, record.digest)
    listed = record.content["listing"]
    row = (position, *(listed[name] for name in LISTED_COLUMNS), record.digest, link, record.text)
    database.execute(
        f"INSERT INTO records (position, {', '.join(LISTED_COLUMNS)}, digest, link, body) "
        f"VALUES ({', '.join('?' * len(row))})",
        row,
    )
    database.execute("UPDATE head SET position = ?, link = ?", (position, link))


def find(database: sqlite3.Connection, search: Search) -> list[Listing]:
    """Newest first."""
    where, values = search.where(database)
    rows = database.execute(
        f"SELECT {', '.join(LISTED_COLUMNS)}, {_AMENDED_BY} AS amended_by FROM records "
        f"WHERE {where} ORDER BY date DESC, position DESC LIMIT ?",
        (*values, search.limit or -1),
    )
    found, lost = [revive(Listing, dict(row)) for row in rows], overruled(database)
    return [replace(item, amended_by=lost.get(item.number, item.amended_by)) for item in found]


def newest_of_each(
    database: sqlite3.Connection, search: Search
) -> Iterator[tuple[str, str, str, date, str]]:
    """The number, kind, tag, day and verdict of each tag's newest record with each verdict."""
    where, values = search.where(database)
    rows = database.execute(
        "SELECT number, kind, tag, date, verdict, max(date || printf('%012d', position)) AS age "
        f"FROM records NOT INDEXED WHERE typeof(tag) = 'text' AND {where} "
        "GROUP BY kind, tag, verdict ORDER BY age DESC",
        values,
    )
    for number, kind, tag, day, verdict, _ in rows.fetchall():
        with suppress(ValueError, TypeError):  # verify tells of a damaged index
            yield number, kind, tag, date.fromisoformat(day), verdict


def load(database: sqlite3.Connection, number: str) -> tuple[Record, str | None]:
    """The record, if it is as it was saved, and the number of its amendment.

    `number` may be "last", for the record that was added last.
    """
    which = "position = (SELECT max(position) FROM records)" if number == "last" else "number = :n"
    row = database.execute(
        f"SELECT number, body, digest, {_AMENDED_BY} AS amended_by FROM records WHERE {which}",
        {"n": number.strip().upper()},
    ).fetchone()
    if row is None:
        raise InputError(f"there is no record '{number}'; see 'provebox records list'")
    record = Record(str(row["body"]))
    if record.digest != row["digest"]:
        raise StorageError(f"record {number} was changed; run 'provebox records verify'")
    return record, row["amended_by"] or overruled(database).get(row["number"])


def rows_in_order(
    database: sqlite3.Connection,
    search: Search | None = None,
    last: int | None = None,
    after: int = -(2**63),
) -> Iterator[sqlite3.Row]:
    """In batches: memory stays flat, and a proving can still save while a long read goes on."""
    where, values = (search or Search()).where(database)
    position = after
    while rows := database.execute(
        f"SELECT * FROM records NOT INDEXED WHERE position > ? AND position <= ? AND {where} "
        "ORDER BY position LIMIT ?",
        (position, 2**63 - 1 if last is None else last, *values, _BATCH_ROWS),
    ).fetchall():
        yield from rows
        position = rows[-1]["position"]


def newest_rows(
    database: sqlite3.Connection, search: Search, after: date | None = None
) -> Iterator[sqlite3.Row]:
    """Newest work first. Each record is fetched only when it is asked for."""
    where, values = search.where(database)
    positions = database.execute(
        f"SELECT position FROM records WHERE {where} AND date > ? "
        "ORDER BY date DESC, position DESC LIMIT ?",
        (*values, to_json(after) or "", search.limit or -1),
    ).fetchall()
    for (position,) in positions:
        yield from database.execute(
            "SELECT * FROM records WHERE position = ?", (position,)
        ).fetchall()


def alteration(row: sqlite3.Row, record: Record) -> str | None:
    """What of the row is not as it was saved. The columns beside the text are only an index."""
    if record.digest != row["digest"]:
        return f"{row['number']} was changed after it was saved."
    if any(row[name] != record.listed.get(name) for name in LISTED_COLUMNS):
        return f"The index entry of {row['number']} was changed."
    return None


def sound_record(row: sqlite3.Row) -> Record:
    record = Record(str(row["body"]))
    if change := alteration(row, record):
        raise StorageError(change)
    return record
