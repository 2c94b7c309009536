"""Between a job's text and a form's values. Only what was changed is written again."""

import re
from collections.abc import Callable, Mapping, MutableMapping
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from provebox.console.jobs.form import fields_of, form_of
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.inputs.job import parse_toml
from provebox.inputs.spelling import as_written, british

_EMPTY: tuple[object, ...] = (None, "", {}, [])


def values_of(text: str, name: str) -> Json:
    """The job's keys. Numbers and dates become text, so that the page never holds a float."""
    values: Json = tidied(parse_toml(text, name))
    return values


def tidied(value: Any) -> Any:
    """Without what was left blank, and with each key spelt as the form has it."""
    if isinstance(value, Mapping):
        kept = (
            (key if british(key) in value else british(key), tidied(value[key])) for key in value
        )
        return {key: item for key, item in kept if item not in _EMPTY}
    if isinstance(value, list):
        items = [tidied(item) for item in value]
        return items if any(item not in _EMPTY for item in items) else []
    if value is None:
        return ""
    return value if isinstance(value, bool) else str(value).strip()


def edited(kind: str, text: str, name: str, values: Json) -> str:
    """`text` with these values, and with its comments and order as they were."""
    wanted, fields = tidied(values), fields_of(kind)
    kept = {section.table for section in form_of(kind) if not section.optional}

    def is_number(path: str) -> bool:
        field = fields.get(path)
        if field is None:
            return path.endswith((".k", ".dof"))
        return field.control in ("number", "list") or (field.control == "pair" and not field.units)

    current = values_of(text, name)
    try:
        document = tomlkit.parse(text)
        _merge(document, current, wanted, "", is_number, kept)
        result = tomlkit.dumps(document)
    except (TOMLKitError, ValueError) as error:
        raise InputError(f"{name}: cannot be edited here: {error}; mend it in an editor") from None
    if values_of(result, name) != wanted:  # what is saved must be just what the form showed
        raise InputError(f"{name}: its layout cannot be edited here; change it in an editor")
    return result


def _merge(
    table: MutableMapping[str, Any],
    old: Json,
    new: Json,
    place: str,
    is_number: Callable[[str], bool],
    kept: set[str],
) -> None:
    for name in {**old, **new}:
        path, before, after = f"{place}{name}", old.get(name), new.get(name)
        key = as_written(name, table)
        if before == after:
            continue
        if after is None and path not in kept:
            del table[key]
        elif not place and isinstance(after or {}, dict) and isinstance(before or {}, dict):
            if not isinstance(table.get(key), dict):
                table[key] = tomlkit.table()
            _merge(table[key], before or {}, after or {}, f"{path}.", is_number, kept)
        else:
            table[key] = _item(after, path, is_number)


def _item(value: Any, path: str, is_number: Callable[[str], bool]) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _item(item, f"{path}.{key}", is_number) for key, item in value.items()})
        return table
    if isinstance(value, list):
        return [_item(item, path, is_number) for item in value]
    if (
        isinstance(value, str)
        and is_number(path)
        and re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", value)
    ):
        number = float(value) if "." in value else int(value)
        if str(number) == value:  # otherwise it stays text, which keeps every digit as typed
            return number
    return value
