"""The raw entries of live jobs that have not ended, saved one by one."""

import json
import sqlite3

from provebox.errors import StorageError
from provebox.evidence import Evidence
from provebox.records.record import canonical, revive
from provebox.results import to_json


def save(database: sqlite3.Connection, name: str, evidence: Evidence) -> None:
    """Write whatever is not there yet, so that one failed write is made good by the next."""
    (stored,) = database.execute(
        "SELECT count(*) FROM draft_entries WHERE name = ?", (name,)
    ).fetchone()
    if not stored:
        bare = canonical({**to_json(evidence), "entries": []})
        database.execute("INSERT OR REPLACE INTO drafts VALUES (?, ?)", (name, bare))
    database.executemany(
        "INSERT INTO draft_entries VALUES (?, ?, ?)",
        [(name, n, canonical(entry)) for n, entry in enumerate(evidence.entries[stored:], stored)],
    )


def remove(database: sqlite3.Connection, name: str) -> None:
    database.execute("DELETE FROM draft_entries WHERE name = ?", (name,))
    database.execute("DELETE FROM drafts WHERE name = ?", (name,))


def load_all(database: sqlite3.Connection) -> dict[str, Evidence]:
    """By name, oldest first."""
    found = {}
    for name, text in database.execute("SELECT * FROM drafts ORDER BY rowid").fetchall():
        rows = database.execute(
            "SELECT entry FROM draft_entries WHERE name = ? ORDER BY position", (name,)
        )
        try:
            stored = {**json.loads(text), "entries": [json.loads(entry) for (entry,) in rows]}
        except (ValueError, TypeError):
            raise StorageError(f"the unfinished job {name} is damaged") from None
        found[name] = revive(Evidence, stored)
    return found
