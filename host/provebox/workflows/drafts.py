"""A live job in progress. Each raw entry is on disk before the next is taken."""

from collections.abc import Callable
from dataclasses import replace
from sqlite3 import Connection
from typing import Self

from provebox.errors import InputError, StorageError
from provebox.evidence import Evidence, Json
from provebox.kinds import Outcome, compute
from provebox.records import unfinished
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import new_number
from provebox.results import to_json
from provebox.workflows.evaluation import file_outcome, with_history


class Draft:
    """A full disk stops no job: `save_error` says so, and the entries stay in memory."""

    def __init__(self, name: str, evidence: Evidence, *, save: bool = True) -> None:
        self.name = name
        self.evidence = evidence
        self.save_error: str | None = None
        self._save = save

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
    def resume(cls, evidence: Evidence) -> Self | None:
        """The newest unfinished draft of the same job."""

        def identity(item: Evidence) -> tuple[str, str, bool]:
            return item.kind, item.job_text, item.simulated

        try:
            drafts = cls.all_unfinished()
        except StorageError:
            return None  # saving will fail too, and will say why
        return next((d for d in drafts[::-1] if identity(d.evidence) == identity(evidence)), None)

    def add(self, entry: Json) -> None:
        # Through JSON now, so that the result is computed from just what a record will hold.
        self.evidence = replace(self.evidence, entries=(*self.evidence.entries, to_json(entry)))
        self._write(lambda database: unfinished.save(database, self.name, self.evidence))

    def compute(self) -> Outcome:
        return compute(with_history(self.evidence))

    def finish(self) -> Outcome:
        outcome = self.compute()
        return file_outcome(outcome, self.name) if self._save else outcome

    def discard(self) -> None:
        self._write(lambda database: unfinished.remove(database, self.name))

    def _write(self, change: Callable[[Connection], None]) -> None:
        if not self._save:
            return
        try:
            with connect(records_path(), create=True) as database, transaction(database):
                change(database)
        except StorageError as error:
            self.save_error = str(error)
        else:
            self.save_error = None
