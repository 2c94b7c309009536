"""What work is started on: a tag in the register, or a saved job file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from pathlib import Path

from provebox.console.errors import Conflict
from provebox.errors import InputError
from provebox.evidence import Evidence
from provebox.inputs.editing import Values, value_at, values_of
from provebox.inputs.grid import Grid
from provebox.inputs.job import JobError
from provebox.workflows.filing.evaluation import evidence_of, with_linked_files
from provebox.workflows.filing.visits import readings_lacking
from provebox.workflows.register.entries import Entry, register_folder
from provebox.workflows.register.jobs import job_of_entry
from provebox.workflows.register.names import inside
from provebox.workflows.register.shelves import SHELF_OF_KIND


def revision_of(text: str) -> str:
    """A change names the revision that its page showed, so none is made to a file unseen."""
    return sha256(text.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Subject:
    """A file that its job names must lie in `root`."""

    kind: str
    name: str
    path: Path
    text: str
    root: Path
    entry: Entry | None = None

    @classmethod
    def of_entry(cls, entry: Entry) -> "Subject":
        return cls(
            entry.shelf.kind or "", entry.name, entry.path, entry.text, register_folder(), entry
        )

    @property
    def revision(self) -> str:
        return revision_of(self.text)

    @cached_property
    def values(self) -> Values:
        return values_of(self.text, self.path.name)

    @property
    def tag(self) -> str:
        return str(value_at(self.values, SHELF_OF_KIND[self.kind].name_path) or "")

    def as_shown(self, revision: str | None) -> "Subject":
        if revision not in (None, self.revision):
            raise Conflict(f"'{self.name}' was changed elsewhere; reload the page to see it")
        return self

    def evidence(
        self, given: Values | None = None, *, simulated: bool = False, grid: Grid | None = None
    ) -> Evidence:
        text = job_of_entry(self.entry, grid, given or {}) if self.entry else self.text
        evidence = evidence_of(self.kind, text, str(self.path), given=given, simulated=simulated)
        return with_linked_files(evidence, self._locate)

    def check_readings(self, given: Values, *, live: bool) -> None:
        lacking = readings_lacking(self.kind, self.text, str(self.path), given, live=live)
        if lacking:
            names = ", ".join(path.rpartition(".")[2].replace("_", " ") for path in lacking)
            faults = [(tuple(path.split(".")), "type today's value") for path in lacking]
            raise JobError(f"today's values are missing: {names}", faults)

    @contextmanager
    def at_its_fields(self) -> Iterator[None]:
        """A fault that names a key goes to that key's field, and loses its file's name."""
        try:
            yield
        except Conflict:
            raise
        except InputError as error:
            message = re.sub(rf"^{re.escape(str(self.path))}(, line \d+)?: ", "", str(error))
            named = re.fullmatch(r"(\w+(?:\.\w+)+): (.*)", message, re.DOTALL)
            faults = [(tuple(named[1].split(".")), named[2])] if named else []
            raise JobError(message, getattr(error, "faults", faults)) from None

    def _locate(self, name: str) -> Path:
        try:
            return inside(self.root, self.path.parent, name)
        except InputError:
            raise InputError(
                f"{self.path.name}: it names '{name}', but the console reads only plainly "
                f"named files in {self.path.parent}; copy the file there"
            ) from None
