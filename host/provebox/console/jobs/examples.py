"""A template's made-up figures: good for a trial, and never to pass for an instrument's own."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from provebox.console.jobs.editing import values_of
from provebox.console.jobs.form import fields_of
from provebox.console.jobs.layout import EXAMPLE_TABLES, STARTS
from provebox.console.jobs.reuse import table_of
from provebox.evidence import Json
from provebox.workflows.register.templates import template

# Figures that a real instrument would hardly share with a template.
_TELLING = ("prover.base_volume", "prover.meter_factor", "fluid.base_density")
_NOT_MADE_UP = ("prover.type", "prover.passes_per_run", "prover.detectors", "prover.launch")


def without_examples(kind: str, values: Json) -> tuple[Json, Json]:
    """The values with the made-up ones left blank; and those, by path, to show as examples."""
    fields, examples = fields_of(kind), {}
    blanked = {key: dict(item) if isinstance(item, dict) else item for key, item in values.items()}
    for path, value in _keys(values):
        if path not in _NOT_MADE_UP and value != fields[path].default:
            table, key = path.split(".")
            examples[path] = blanked[table].pop(key)
    return blanked, examples


def examples_left(kind: str, values: Json) -> list[str]:
    """The labels of telling figures that are still a template's."""
    fields = fields_of(kind)
    return [fields[item[0]].label for item in _keys(values) if item in _telling_examples(kind)]


@cache
def _telling_examples(kind: str) -> list[tuple[str, Any]]:
    found = (item for name in STARTS[kind] for item in _keys(values_of(template(name), name)))
    return [item for item in found if item[0] in (*_TELLING, "reference.uncertainty")]


def _keys(values: Json) -> Iterator[tuple[str, Any]]:
    for table in EXAMPLE_TABLES:
        for key, value in table_of(values, table).items():
            yield f"{table}.{key}", value
