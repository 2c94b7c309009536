"""American spellings of keys, choices and options. The project's own are British."""

import re
from collections.abc import Iterable

_BRITISH = {
    "vapor": "vapour",
    "totalizer": "totaliser",
    "authorized": "authorised",
    "gage": "gauge",
}
_AMERICAN = {british: american for american, british in _BRITISH.items()}
_WORD = re.compile("[a-z]+")


def british(name: str) -> str:
    return _WORD.sub(lambda word: _BRITISH.get(word[0], word[0]), name)


def both_spellings(name: str) -> tuple[str, ...]:
    american = _WORD.sub(lambda word: _AMERICAN.get(word[0], word[0]), name)
    return tuple(dict.fromkeys((name, american)))


def as_written(key: str, written: Iterable[str]) -> str:
    """`key` in the spelling that a table of keys has it in."""
    keys = list(written)
    return key if key in keys else next((other for other in keys if british(other) == key), key)
