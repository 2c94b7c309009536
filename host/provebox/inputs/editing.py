"""A job's text as plain values, and back. Only what was changed is written again."""

import re
from collections.abc import Collection, Iterator, Mapping, MutableMapping
from contextlib import suppress
from copy import deepcopy
from datetime import date
from typing import Any

from provebox.errors import InputError
from provebox.inputs.job import parse_toml
from provebox.inputs.spelling import as_written, british

Values = dict[str, Any]

_EMPTY: tuple[object, ...] = (None, "", {}, [])
# These are names, even when they are all digits.
_TEXT_KEYS = {
    *("tag", "serial", "use", "name", "number", "certificate", "record", "model", "size"),
    *("material", "customer", "site", "lease", "technician", "witness", "notes", "pattern"),
}


def values_of(text: str, name: str) -> Values:
    """The job's keys. Numbers and dates become text, so that no digit is lost on the way."""
    values: Values = tidied(parse_toml(text, name))
    return values


def tidied(value: Any) -> Any:
    """Without what was left blank, and with each key in the project's spelling."""
    if isinstance(value, Mapping):
        kept = (
            (key if british(key) in value else british(key), tidied(value[key])) for key in value
        )
        return {key: item for key, item in kept if item not in _EMPTY}
    if isinstance(value, list):
        items = [tidied(item) for item in value]
        items = [item for item in items if item != {}]
        return items if any(item not in _EMPTY for item in items) else []
    if value is None:
        return ""
    return value if isinstance(value, bool) else str(value).strip()


def table_of(values: Values, key: str) -> Values:
    found = values.get(key)
    return found if isinstance(found, dict) else {}


def value_at(values: Any, path: str) -> Any:
    """None if it is not there. A list's items count from 1, as in "measure.2.volume"."""
    for key in path.split("."):
        if isinstance(values, list) and key.isdecimal() and 0 < int(key) <= len(values):
            values = values[int(key) - 1]
        else:
            values = values.get(key) if isinstance(values, dict) else None
    return values


def with_values(values: Values, changes: Mapping[str, Any]) -> Values:
    """A copy with these set, by their paths. An empty one is taken out."""
    changed = deepcopy(values)
    for path, value in changes.items():
        *tables, last = path.split(".")
        table: Any = changed
        for key in tables:
            table = table.setdefault(key, {}) if isinstance(table, dict) else value_at(table, key)
        if isinstance(table, dict):
            table[last] = value
        elif value_at(table, last) is not None:
            table[int(last) - 1] = value
        elif value not in _EMPTY:
            raise InputError(f"{path}: the job has no such place")
    result: Values = tidied(changed)
    return result


def flattened(values: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Each value as text, under its path."""
    if isinstance(values, list) and any(isinstance(item, dict) for item in values):
        values = {str(n): item for n, item in enumerate(values, start=1)}
    if not isinstance(values, dict):
        yield path, in_words(values)
        return
    for key, item in values.items():
        yield from flattened(item, f"{path}.{key}" if path else key)


def in_words(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return ", ".join(f"{key.replace('_', ' ')} {in_words(item)}" for key, item in value.items())
    return "; ".join(map(in_words, value)) if isinstance(value, list) else str(value)


def edited(text: str, name: str, values: Values, kept: Collection[str] = ()) -> str:
    """`text` with these values, and with its comments and order as they were.

    The tables of `kept` stay when they are emptied, for the sake of their comments.
    """
    wanted, current = tidied(values), values_of(text, name)
    if wanted == current:
        return text
    import tomlkit  # few commands need it

    # The second try loses the comments. It is for a layout that tomlkit cannot change.
    for start, old in ((text, current), ("", {})):
        with suppress(ValueError, TypeError, LookupError, tomlkit.exceptions.TOMLKitError):
            document = tomlkit.parse(start)
            _merge(document, old, wanted, kept, is_top=True)
            result = tomlkit.dumps(document)
            if result.count("[[") > text.count("[["):  # it sets no empty line above a new one
                result = re.sub(r"(?m)(?<=\S)\n(?=\[\[)", "\n\n", result)
            result.encode()
            if values_of(result, name) == wanted:
                return result
    raise InputError(f"{name}: a value holds a character that a job file cannot; type it again")


def _merge(
    table: MutableMapping[str, Any],
    old: Values,
    new: Values,
    kept: Collection[str] = (),
    *,
    is_top: bool = False,
) -> None:
    import tomlkit

    for name in {**old, **new}:
        key, before, after = as_written(name, table), old.get(name), new.get(name)
        if before == after:
            continue
        if after is None and name not in kept:
            del table[key]
        elif is_top and isinstance(after or {}, dict) and isinstance(before or {}, dict):
            if not isinstance(table.get(key), dict):
                table[key] = tomlkit.table()
            _merge(table[key], before or {}, after or {})
        elif is_top and isinstance(after, list) and all(isinstance(a, dict) for a in after):
            if not isinstance(table.get(key), tomlkit.items.AoT) or len(before or ()) > len(after):
                table[key], before = tomlkit.aot(), []
            for n, item in enumerate(after):
                if n == len(table[key]):
                    table[key].append(tomlkit.table())
                _merge(table[key][n], before[n] if before and n < len(before) else {}, item)
        else:
            table[key] = _item(after, name)


def _item(value: Any, key: str) -> Any:
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _item(item, name) for name, item in value.items()})
        return table
    if isinstance(value, list):
        return [_item(item, key) for item in value]
    if not isinstance(value, str) or key in _TEXT_KEYS:
        return value
    with suppress(ValueError):
        if re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
            return date.fromisoformat(value)
    if re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", value):
        number = float(value) if "." in value else int(value)
        if str(number) == value:  # otherwise it stays text, which keeps every digit as typed
            return number
    return value
