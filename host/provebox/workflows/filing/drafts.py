"""A live job in progress. Each raw entry is on disk before the next is taken."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Self

from provebox.errors import InputError, StorageError
from provebox.evidence import Evidence, Json
from provebox.kinds import Outcome, compute, job_of, kind_named
from provebox.records import unfinished
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import new_number
from provebox.records.tags import tag_key
from provebox.results import to_json
from provebox.workflows.filing.evaluation import file_outcome, with_history

# These say whose instrument it is. Another value is another job, but a blank may be filled in.
_NAMING_KEYS = {"tag", "serial", "customer", "site", "lease"}
# No step and no reading depends on these.
_PRINTED_KEYS = {
    *("date", "technician", "witness", "authorised_by", "traceability", "notes", "name", "kind"),
    *("manufacturer", "model", "size", "displacer", "pattern", "certificate", "calibrated", "due"),
    *("medium", "inspection", "adjustment", "received", "deviations", "mark", "check_interval"),
}


class Draft:
    """A full disk stops no job: `save_error` says so, and the entries stay in memory."""

    def __init__(self, name: str, evidence: Evidence, *, save: bool = True) -> None:
        self.name = name
        self.evidence = evidence
        self.save_error: str | None = None
        self._save, self._stale = save, False

    @classmethod
    def begin(cls, evidence: Evidence, *, save: bool = True) -> Self:
        evidence = replace(evidence, box=to_json(evidence.box))
        return cls(f"U{new_number(evidence.started.date())}", evidence, save=save)

    @classmethod
    def all_unfinished(cls) -> list[Self]:
        with connect(records_path()) as database:
            return [cls(name, found) for name, found in unfinished.load_all(database).items()]

    @classmethod
    def named(cls, name: str) -> Self:
        for draft in cls.all_unfinished():
            if draft.name == name.strip().upper():
                return draft
        raise InputError(f"there is no unfinished job '{name}'; see 'provebox records list'")

    @classmethod
    def of_job(cls, evidence: Evidence) -> Self | None:
        """The newest unfinished draft of the same job, even if that has since been touched up."""
        try:
            drafts = cls.all_unfinished()
        except StorageError:
            return None  # saving will fail too, and will say why
        same = [draft for draft in drafts[::-1] if _is_same_job(draft.evidence, evidence)]
        itself = [draft for draft in same if draft.evidence.started == evidence.started]
        return next(iter(itself or same), None)

    @property
    def tag(self) -> str | None:
        try:
            return kind_named(self.evidence.kind).tag(job_of(self.evidence))
        except InputError:
            return None

    @property
    def has_readings(self) -> bool:
        return any(map(kind_named(self.evidence.kind).is_reading, self.evidence.entries))

    def add(self, entry: Json) -> None:
        # Through JSON now, so that the result is computed from just what a record will hold.
        self.evidence = replace(self.evidence, entries=(*self.evidence.entries, to_json(entry)))
        self._write(self._store)

    def rewrite(self, **changes: Any) -> None:
        """Change what has been stored already."""
        self.evidence = replace(self.evidence, **changes)
        self._stale = True
        self._write(self._store)

    def compute(self) -> Outcome:
        return compute(with_history(self.evidence))

    def finish(self) -> Outcome:
        outcome = self.compute()
        return file_outcome(outcome, self.name) if self._save else outcome

    def close(self) -> Outcome | None:
        """File it as it stands. One with no readings is only discarded."""
        if self.has_readings:
            return self.finish()
        self.discard()
        return None

    def discard(self) -> None:
        self._write(lambda database: unfinished.remove(database, self.name))

    def _store(self, database: Connection) -> None:
        if self._stale:
            unfinished.remove(database, self.name)
        unfinished.save(database, self.name, self.evidence)

    def _write(self, change: Callable[[Connection], None]) -> None:
        if not self._save:
            return
        try:
            with connect(records_path(), create=True) as database, transaction(database):
                change(database)
        except StorageError as error:
            self.save_error = str(error)
        else:
            self.save_error, self._stale = None, False


def _is_same_job(old: Evidence, new: Evidence) -> bool:
    if (old.kind, old.simulated) != (new.kind, new.simulated):
        return False
    try:
        before, after = (job_of(each).model_dump(mode="json") for each in (old, new))
    except InputError:
        return False
    return not _differs("", before, after, Path(old.job_name).name == Path(new.job_name).name)


def _differs(key: str, old: Any, new: Any, same_file: bool) -> bool:
    if isinstance(old, dict) and isinstance(new, dict):
        return any(_differs(name, old[name], new.get(name), same_file) for name in old)
    if key in _NAMING_KEYS:
        return tag_key(old) != tag_key(new) and bool(old or not same_file)
    return old != new and key not in _PRINTED_KEYS
