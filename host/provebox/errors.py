"""The errors that reach a user, each with its exit status."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class ProveboxError(Exception):
    """A fault whose message names the place, the cause and the remedy."""

    exit_status = 2


class InputError(ProveboxError, ValueError):
    """A job, table, recording or argument that cannot be used."""


class StorageError(ProveboxError):
    """A record or a report that could not be read or written."""


class DeviceError(ProveboxError):
    """A fault of the box or its link, or an abort. It says nothing of the meter."""

    exit_status = 3


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file, a row, a key) before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for an unknown word: the nearest known one, or else the choices."""
    from difflib import get_close_matches

    choices = list(known)
    nearest = get_close_matches(word[:80], choices, n=1)
    return f"did you mean '{nearest[0]}'?" if nearest else f"use one of: {', '.join(choices)}"
