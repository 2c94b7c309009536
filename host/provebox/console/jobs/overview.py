"""A saved job at a glance: what to look over before anything moves."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from provebox.console.documents import shown
from provebox.console.jobs.editing import values_of
from provebox.console.jobs.examples import examples_left
from provebox.console.jobs.folder import FormKind, JobFolder
from provebox.console.jobs.form import Field, form_of
from provebox.console.jobs.layout import choice_label
from provebox.console.jobs.reuse import table_of
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.kinds import job_of
from provebox.workflows.guided.prove.main import GuidedProving

_EQUIPMENT = {"prove": "prover", "check": "reference"}
_NAMING_KEYS = ("name", "serial", "type", "base_volume")
_CERTIFIED_KEYS = (
    "base_volume",
    "upstream_volume",
    "downstream_volume",
    "meter_factor",
    "uncertainty",
)


@dataclass(frozen=True)
class Overview:
    """`fault` says why it cannot be run live."""

    name: str
    revision: str = ""
    tag: str = ""
    equipment: str = ""
    sections: Sequence[tuple[str, list[tuple[str, str]]]] = ()
    cautions: Sequence[str] = ()
    fault: str | None = None


def overviews(folder: JobFolder, kind: FormKind) -> list[Overview]:
    """A damaged file is listed with its fault, and hides no other."""
    read: dict[str, tuple[str, Json]] = {}
    faults = {}
    for name in folder.names(kind):
        try:
            saved = folder.read(kind, name)
            read[name] = saved.revision, values_of(saved.text, saved.path.name)
        except InputError as error:
            faults[name] = str(error)
    kits = {name: table_of(values, _EQUIPMENT[kind]) for name, (_, values) in read.items()}
    found = [Overview(name, fault=fault) for name, fault in faults.items()]
    for name, (revision, values) in read.items():
        kit = kits[name]
        found.append(
            Overview(
                name,
                revision,
                tag_of(values),
                _name_of(kit),
                list(_sections(kind, values)),
                [*_cautions(kind, values), *_disagreements(kind, name, kits)],
            )
        )
    return sorted(found, key=lambda overview: overview.name.casefold())


def tag_of(values: Json) -> str:
    return str((table_of(values, "meter") or table_of(values, "transmitter")).get("tag", ""))


def live_fault(folder: JobFolder, kind: FormKind, name: str) -> str | None:
    """Why the job cannot be run live, without its file's name."""
    saved = folder.read(kind, name)
    try:
        (GuidedProving if kind == "prove" else job_of)(folder.evidence(saved))
    except InputError as error:
        return str(error).removeprefix(str(saved.path)).lstrip(":, ")
    return None


def _name_of(kit: Json) -> str:
    words = [str(kit[key]) for key in _NAMING_KEYS if key in kit]
    return ", ".join(map(shown, words)) or ("unnamed" if kit else "")


def _cautions(kind: str, values: Json) -> Iterator[str]:
    if day := table_of(values, "report").get("date"):
        yield f"This job dates its work {day}. Clear that date to record today's."
    if labels := examples_left(kind, values):
        yield f"Still as in the example: {', '.join(labels).lower()}. Real work needs your own."


def _disagreements(kind: str, name: str, kits: dict[str, Json]) -> Iterator[str]:
    """Each job holds its own copy, so a new certificate can be missed in one of them."""
    ours = kits[name]
    others = [
        other
        for other, kit in kits.items()
        if ours.get("serial") and kit.get("serial") == ours["serial"]
        if any(kit.get(key) != ours.get(key) for key in _CERTIFIED_KEYS)
    ]
    if others:
        yield (
            f"The {_EQUIPMENT[kind]} {ours['serial']} has other figures in {', '.join(others)}. "
            "Check them against its newest certificate."
        )


def _sections(kind: str, values: Json) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    for section in form_of(kind):
        table = table_of(values, section.table) if section.table else values
        given = ((field, table.get(field.path.rpartition(".")[2])) for field in section.fields)
        items = [
            (field.label, shown(_in_words(field, value)))
            for field, value in given
            if value is not None and (field.everyday or value != field.default)
        ]
        if items:
            yield section.title, items


def _in_words(field: Field, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        between = ", " if field.control in ("list", "choices") else " to "
        return between.join(_in_words(field, item) for item in value)
    if isinstance(value, dict):
        parts = (f"{key.replace('_', ' ')} {_in_words(field, item)}" for key, item in value.items())
        return ", ".join(parts)
    return choice_label(value) if value in dict(field.choices) else str(value)
