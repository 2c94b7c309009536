"""The choices that were made for each layout of table, kept in the data folder."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from threading import Lock

from pydantic import TypeAdapter

from provebox.evidence import Evidence, Json
from provebox.inputs.grid import Choices, Grid
from provebox.inputs.table.preview import Layout, layout_of
from provebox.kinds import job_of, kind_named
from provebox.storage import home_folder, load_settings, save_settings

FORMAT_VERSION = 1

_CHANGING = Lock()


@dataclass(frozen=True)
class Remembered:
    """`sheet` was picked from `sheets`. Which rows were selected is never kept."""

    kind: str
    layout: Layout
    columns: dict[str, str]
    sheet: str | None
    sheets: tuple[str, ...]
    table_name: str
    day: str

    @property
    def key(self) -> str:
        return sha256(json.dumps([self.kind, self.layout]).encode()).hexdigest()[:16]


_STORED = TypeAdapter(list[Remembered])


class _Upload:
    """A table, to be laid out under one set of choices after another."""

    def __init__(self, evidence: Evidence) -> None:
        columns_for, job = kind_named(evidence.kind).columns, job_of(evidence)
        assert evidence.grid and columns_for
        self.kind = evidence.kind
        self.grid: Grid = evidence.grid
        self.sheets = tuple(sheet.name for sheet in self.grid.sheets)
        self.columns, self.of_job = columns_for(job), job.table.choices
        self._plain = self.layout(self.grid.choices.sheet, {}) or ()

    def layout(self, sheet: str | None, columns: dict[str, str]) -> Layout | None:
        grid = replace(self.grid, choices=Choices(sheet, (), columns))
        return layout_of(grid, self.columns, self.of_job)

    def fits(self, entry: Remembered) -> bool:
        """A mapping by places moves no header, so most entries need no laying out."""
        by_places = set(entry.columns) <= {line[0] for line in entry.layout}
        if entry.kind != self.kind or (by_places and _named(self._plain) != _named(entry.layout)):
            return False
        return self.layout(self.grid.choices.sheet, entry.columns) == entry.layout

    def has_only_its_sheet(self, entry: Remembered) -> bool:
        """Sheets that are much alike hold different jobs, so the user must pick each time."""
        if not entry.sheet or (entry.kind, entry.sheets) != (self.kind, self.sheets):
            return False
        found = {name: self.layout(name, entry.columns) or () for name in self.sheets}
        ours = {line[1] for line in entry.layout}
        alike = [
            name
            for name, layout in found.items()
            if 2 * len(ours & {line[1] for line in layout}) > len(ours)
        ]
        return alike == [entry.sheet] and found[entry.sheet] == entry.layout


def _named(layout: Layout) -> list[tuple[str, ...]]:
    return [line[:2] for line in layout]


def layouts_path() -> Path:
    return home_folder() / "layouts.json"


def load_layouts() -> list[Remembered]:
    """The latest first."""
    remedy = "mend it, or delete it to start afresh"
    return load_settings(layouts_path(), FORMAT_VERSION, _read, remedy) or []


def _read(stored: Json) -> list[Remembered]:
    return _STORED.validate_python(stored["layouts"])


def recall(evidence: Evidence) -> tuple[Remembered, Choices] | None:
    """What is remembered of this very layout, and the table's choices with that added."""
    upload = _Upload(evidence)
    own = upload.grid.choices
    for entry in load_layouts():
        if not (own.sheet or upload.of_job.sheet) and upload.has_only_its_sheet(entry):
            return entry, replace(own, sheet=entry.sheet, columns=entry.columns)
        if entry.columns and upload.fits(entry):
            return entry, replace(own, columns=entry.columns)
    return None


def remember(evidence: Evidence) -> None:
    """In place of what was remembered of its layout."""
    upload = _Upload(evidence)
    sheet, columns = upload.grid.choices.sheet, upload.grid.choices.columns
    layout = upload.layout(sheet, columns)
    if layout and (sheet or columns):
        sheets, day = upload.sheets if sheet else (), evidence.started.date().isoformat()
        entry = Remembered(evidence.kind, layout, columns, sheet, sheets, upload.grid.name, day)
        _replace(upload.fits, entry)


def forget(key: str) -> None:
    _replace(lambda entry: entry.key == key)


def _replace(goes: Callable[[Remembered], bool], *new: Remembered) -> None:
    """A file that cannot be read is never written over."""
    with _CHANGING:
        entries = [*new, *(entry for entry in load_layouts() if not goes(entry))]
        stored = {"layouts": _STORED.dump_python(entries, mode="json")}
        save_settings(layouts_path(), FORMAT_VERSION, stored)
