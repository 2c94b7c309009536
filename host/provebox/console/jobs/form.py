"""A job's form, from the same model that the command line reads the job with."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from provebox.console.jobs.layout import (
    ANY_UNIT,
    PAIRS,
    PARTS,
    REPORT,
    UNITS,
    Part,
    choice_label,
    label_of,
)
from provebox.evidence import Json
from provebox.inputs.editing import Values, edited
from provebox.inputs.job import Section as Model
from provebox.kinds import kind_named
from provebox.kinds.prove.job.conditions import MEASURE_OF
from provebox.quantities.unit_table import MEASURES
from provebox.uncertainty.stated import Stated

# Tables that one control edits as a whole.
_COMPOUND = {"Source": "source", "Stated": "stated", "Measured": "measured"}


@dataclass(frozen=True)
class Field:
    """`control` names one of the page's controls."""

    path: str
    label: str
    hint: str
    control: str
    everyday: bool
    default: object = None
    choices: tuple[tuple[str, str], ...] = ()
    units: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # the labels of a pair's two boxes


@dataclass(frozen=True)
class Section:
    table: str
    title: str
    folded: bool
    optional: bool  # an empty one must be left out of the file
    fields: tuple[Field, ...]


@cache
def form_of(kind: str) -> tuple[Section, ...]:
    schema = kind_named(kind).job_type.model_json_schema()
    keys = {key: _resolved(node, schema) for key, node in schema["properties"].items()}
    tables = {key: node for key, node in keys.items() if "properties" in node}
    lists = [key for key, node in keys.items() if "$ref" in node.get("items", {})]  # of tables
    above = {key: node for key, node in keys.items() if key not in (*tables, *lists, "format")}
    del tables["table"]  # the preview of a table edits these
    tables[""] = {"properties": above}
    parts = list(PARTS.get(kind, (REPORT,)))
    named = {part.table for part in parts}
    parts += [Part(key, label_of(key)) for key in tables if key not in named]
    return tuple(
        Section(
            part.table,
            part.title,
            folded=not part.everyday,
            optional=tables[part.table].get("default", {}) is None,
            fields=tuple(_fields(part, part.table, tables[part.table], schema)),
        )
        for part in parts
    )


def fields_of(kind: str) -> dict[str, Field]:
    return {field.path: field for section in form_of(kind) for field in section.fields}


@cache
def fields_in(model: type[Model], table: str, everyday: str = "") -> tuple[Field, ...]:
    """Those of one table, under the path `table`."""
    schema = model.model_json_schema()
    return tuple(_fields(Part(table, "", everyday), table, schema, schema))


def saved_text(kind: str, text: str, name: str, values: Values) -> str:
    kept = {section.table for section in form_of(kind) if not section.optional}
    return edited(text, name, values, kept)


def _resolved(node: Json, schema: Json) -> Json:
    """Without the wrappers of "or None" and of a shared definition."""
    options = [option for option in node.get("anyOf", ()) if option.get("type") != "null"]
    node = {**options[0], **node} if options else node
    name = node.get("$ref", "").rpartition("/")[2]
    return {**schema["$defs"][name], **node, "model": name} if name else node


def _fields(part: Part, table: str, node: Json, schema: Json) -> Iterator[Field]:
    everyday = part.everyday.split()
    for key in dict.fromkeys([*everyday, *part.next.split(), *node["properties"]]):
        path, child = f"{table}.{key}".lstrip("."), _resolved(node["properties"][key], schema)
        control = _control(child)
        if control == "table":
            yield from _fields(Part(path, ""), path, child, schema)
            continue
        item = (child.get("prefixItems") or [child.get("items", child)])[0]
        choices = _sources(key, child, schema) if control == "source" else item.get("enum", ())
        yield Field(
            path,
            label_of(path),
            _hint(child, label_of(path)),
            control,
            key in everyday,
            default=None if "properties" in child else child.get("default"),
            choices=tuple((choice, choice_label(choice)) for choice in choices),
            units=_units(key, control, item),
            parts=PAIRS.get(table, ()) if control == "pair" else (),
        )


def _control(node: Json) -> str:
    if "properties" in node:
        return _COMPOUND.get(node["model"], "table")
    if node.get("type") == "array":
        if "enum" in node.get("items", {}):
            return "choices"
        return "pair" if node.get("maxItems") == 2 else "list"
    if "enum" in node:
        return "choice"
    by_type = {"boolean": "switch", "integer": "number", "number": "number"}
    return node.get("format") or by_type.get(node.get("type", ""), "text")


def _hint(node: Json, label: str) -> str:
    hint: str = node.get("description", "")
    if assumed := node.get("assumed"):
        return f"{hint}. Left out: {Stated.model_validate(assumed)}"
    says_more = set(hint.lower().split()) - {"its", "the", *label.lower().split()}
    return hint if says_more else ""


def _sources(key: str, node: Json, schema: Json) -> list[str]:
    """The inputs that could read a condition, then the conditions that could share its reading."""
    measure, shares = key.rpartition("_")[2], "DrawConditions" not in schema["$defs"]
    inputs = _resolved(node["properties"]["input"], schema)["enum"]
    return [
        *(name for name in inputs if name != "pt100" or measure == "temperature"),
        *(name for name, own in MEASURE_OF.items() if shares and name != key and own == measure),
    ]


def _units(key: str, control: str, item: Json) -> tuple[str, ...]:
    if control == "source":
        return tuple(UNITS[key.rpartition("_")[2]].split())
    if item.get("format") != "quantity":
        return ()
    hints = item["units"].split("; ")
    offered = [UNITS[name] for name in UNITS if MEASURES[name][1] in hints]
    return tuple(" ".join(offered or [ANY_UNIT]).split())
