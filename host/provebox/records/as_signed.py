"""A saved outcome, which opens even when today's code would refuse its job or its table."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from provebox.document import Block, Cell, Document, Fields, Figure, Note, Rows
from provebox.errors import InputError
from provebox.evidence import Evidence, Json
from provebox.inputs.job import Job, ReportDetails, parse_toml
from provebox.kinds import Outcome
from provebox.results import to_json

_SHOWN_FIRST = ("verdict", "reasons", "warnings")


def common_keys(evidence: Evidence) -> Job:
    """What a report's frame needs of a job that its own kind no longer reads."""
    given = parse_toml(evidence.job_text, evidence.job_name).get("report", {})
    known = {key: value for key, value in given.items() if key in ReportDetails.model_fields}
    return Job.model_construct(report=ReportDetails.model_validate(known))


@dataclass(frozen=True, kw_only=True)
class SavedOutcome(Outcome):
    """With a `refusal`, `job` holds only the keys that every job has."""

    saved_tag: str | None
    headline: tuple[tuple[str, Cell], ...]
    refusal: str | None = None

    @property
    def tag(self) -> str | None:
        return self.saved_tag

    def document(self) -> Document:
        if self.refusal:
            return self._plain(self.refusal)
        try:
            return super().document()
        except InputError as error:
            return self._plain(str(error))

    def _plain(self, refusal: str) -> Document:
        """Every saved figure under its key. Guessing at the job could print a wrong one."""
        result = self.result
        figures = {key: item for key, item in to_json(result).items() if key not in _SHOWN_FIRST}
        why = (
            f"These are the figures that provebox {self.software} saved. They are listed by their "
            f"keys, since this release would refuse the input: {refusal}"
        )
        job = Note("The job", tuple(filter(str.strip, self.evidence.job_text.splitlines())))
        blocks = (Note("", (why,)), *self.change_blocks(), *_blocks("", figures), job)
        return Document(
            self.kind.title, self.headline, blocks, result.verdict, result.reasons, result.warnings
        )


def _blocks(path: str, figures: Json) -> Iterator[Block]:
    if items := tuple((key, _cell(item)) for key, item in figures.items() if _is_flat(item)):
        yield Fields(path or "Result", items, "report" if path else "main")
    for key, item in figures.items():
        place = f"{path}.{key}" if path else key
        if isinstance(item, list) and item and not _is_flat(item):
            item = {str(n): each for n, each in enumerate(item, start=1)}
        if not isinstance(item, dict):
            continue
        if item and all(_is_row(each) for each in item.values()):
            names = tuple(dict.fromkeys(name for each in item.values() for name in each))
            rows = tuple((n, *(_cell(each.get(k)) for k in names)) for n, each in item.items())
            yield Rows(place, ("", *names), rows, placement="report")
        else:
            yield from _blocks(place, item)


def _is_flat(item: Any) -> bool:
    if isinstance(item, list):
        return bool(item) and all(map(_is_flat, item))
    return item is not None and not isinstance(item, dict)


def _is_row(item: Any) -> bool:
    """Of few enough plain values to fit across a page."""
    return (
        isinstance(item, dict)
        and len(item) <= 9
        and all(each is None or _is_flat(each) for each in item.values())
    )


def _cell(item: Any) -> Cell:
    if isinstance(item, list):
        return ", ".join(str(_cell(each)) for each in item)
    if isinstance(item, float):
        return Figure(item, f"{item:.9g}")
    return "" if item is None else str(item)
