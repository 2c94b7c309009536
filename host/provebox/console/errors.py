"""The refusals that only the console makes."""

from provebox.errors import InputError


class Conflict(InputError):
    """The request was made from a page that is behind the times, or the box is taken."""


class TooLarge(InputError):
    """A request beyond its limit."""
