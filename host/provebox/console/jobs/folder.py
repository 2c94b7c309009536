"""The saved jobs: ordinary job files, in a folder for each kind."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from threading import Lock
from typing import Literal

from provebox.console.errors import Conflict
from provebox.console.jobs.names import check_plain, inside, is_plain
from provebox.errors import InputError, StorageError
from provebox.evidence import Evidence
from provebox.inputs.job import read_job_text
from provebox.storage import save_file
from provebox.workflows.filing.evaluation import evidence_of, with_linked_files

FormKind = Literal["prove", "check"]

_SUFFIX = ".toml"


@dataclass(frozen=True)
class Saved:
    kind: FormKind
    name: str
    path: Path
    text: str

    @property
    def revision(self) -> str:
        return sha256(self.text.encode()).hexdigest()[:16]


class JobFolder:
    """A change names the revision that its page showed, so none is made to a job unseen."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._lock = Lock()

    def names(self, kind: FormKind) -> list[str]:
        stems = (path.stem for path in (self.root / kind).glob(f"*{_SUFFIX}"))
        return sorted((stem for stem in stems if is_plain(stem + _SUFFIX)), key=str.casefold)

    def read(self, kind: FormKind, name: str, revision: str | None = None) -> Saved:
        path = self._path(kind, name)
        saved = Saved(kind, name, path, read_job_text(path))
        if revision not in (None, saved.revision):
            raise Conflict(f"the job '{name}' was changed elsewhere; reload the page to see it")
        return saved

    def check_free(self, kind: FormKind, name: str) -> None:
        self._path(kind, name)
        if name.casefold() in map(str.casefold, self.names(kind)):  # as Windows compares them
            raise Conflict(f"there is a job named '{name}' already; choose another name")

    def save(self, kind: FormKind, name: str, text: str, revision: str | None) -> Saved:
        """With no `revision`, the job is a new one."""
        with self._lock:
            if revision is None:
                self.check_free(kind, name)
            else:
                self.read(kind, name, revision)
            _write(self._path(kind, name), text)
            return self.read(kind, name)

    def remove(self, kind: FormKind, name: str) -> Path:
        """It is only moved aside. Returns where to."""
        with self._lock:
            path = self._path(kind, name)
            folder = inside(self.root, self.root, f"removed/{kind}")
            kept = folder / f"{name} {datetime.now():%Y-%m-%d %H%M%S.%f}{_SUFFIX}"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                return path.rename(kept)
            except OSError as error:
                raise StorageError(f"{path}: cannot be moved: {error.strerror}") from None

    def evidence(self, saved: Saved) -> Evidence:
        def locate(name: str) -> Path:
            try:
                return inside(self.root, saved.path.parent, name)
            except InputError:
                raise InputError(
                    f"{saved.path.name}: it names '{name}', but the console reads only plainly "
                    f"named files in {saved.path.parent}; copy the file there"
                ) from None

        return with_linked_files(evidence_of(saved.kind, saved.text, str(saved.path)), locate)

    def _path(self, kind: FormKind, name: str) -> Path:
        return inside(self.root, self.root / kind, check_plain(name) + _SUFFIX)


def _write(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"{path.parent}: cannot be made: {error.strerror}") from None
    save_file(path, text.encode())
