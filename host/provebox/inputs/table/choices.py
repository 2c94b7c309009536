"""What the user says of a table's columns. It wins over what the headings say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from provebox.errors import InputError, suggestion
from provebox.inputs.grid import Choices
from provebox.inputs.table.cells import known_unit
from provebox.inputs.table.headings import ITEM_LETTER, Heading, HeadingMatcher
from provebox.inputs.table.words import squeezed
from provebox.quantities.units import ONE, find_unit

IGNORE = "ignore"

_IGNORED = (IGNORE, "ignored", "unused", "notused", "skip", "none")
_ORDER = " (write HEADING=COLUMN)"
_UNIT = re.compile(r"\s*(\[[^\]]*\]|\([^()]*\))\s*$")
_PLACE = re.compile(r"(?:(?:column|row|line)\s+)?([A-Z]{1,3}|\d{1,6})", re.IGNORECASE)


@dataclass(frozen=True)
class _Choice:
    given: str  # a heading, or a column's letter
    meant: str
    from_job: bool


def remedy(heading: str, meaning: str = "COLUMN") -> str:
    return (
        f'say what it is with --column "{heading}={meaning}", or leave it out with '
        f'--column "{heading}={IGNORE}" (in a job, under [table.columns])'
    )


class Mapper:
    """Reads headings as the user mapped them, and the rest by their words."""

    def __init__(self, matcher: HeadingMatcher, of_job: Choices, of_command: Choices) -> None:
        self.matcher = matcher
        self._choices = [
            _Choice(given.strip(), meant.strip(), choices is of_job)
            for choices in (of_command, of_job)
            for given, meant in choices.columns.items()
        ]
        self._met: set[_Choice] = set()

    def heading(self, text: str) -> Heading:
        return self._chosen(text, self._by_text(text)) or self.matcher.match(text)

    def settled(self, texts: Sequence[str], places: Sequence[str]) -> list[Heading]:
        """As `heading`, for a header that is taken: a column's letter may now name it too."""
        by_text = [self._by_text(text) for text in texts]
        at: dict[str, list[_Choice]] = {}
        for choice in self._choices:
            found = _PLACE.fullmatch(choice.given)
            if found and not any(choice in named for named in by_text):
                at.setdefault(found[1].upper(), []).append(choice)
        headings = []
        for text, place, named in zip(texts, places, by_text, strict=True):
            choices = sorted([*at.get(place, ()), *named], key=lambda choice: choice.from_job)
            self._met.update(choices)
            headings.append(self._chosen(text, choices) or self.matcher.match(text))
        return headings

    def unmet(self, headings: list[str]) -> list[str]:
        """The job's choices that named no heading. On the command line, that is a slip."""
        unmet = [choice for choice in self._choices if choice not in self._met]
        for choice in unmet:
            if not choice.from_job:
                hint = suggestion(choice.given, list(filter(None, headings))[:30])
                raise InputError(f"there is no heading '{choice.given}' to map; {hint}{_ORDER}")
        return [choice.given for choice in unmet]

    def _by_text(self, text: str) -> list[_Choice]:
        """A heading may be named with or without its unit."""
        if not text or not self._choices:
            return []
        spellings = {_key(text), _key(_UNIT.sub("", text))}
        return [choice for choice in self._choices if _key(choice.given) in spellings]

    def _chosen(self, text: str, named: list[_Choice]) -> Heading | None:
        if not named:
            return None
        meant, own = named[0].meant, self.matcher.match(text)
        if squeezed(meant) in _IGNORED:
            return Heading(text, None, own.unit_text, chosen=True)
        found, columns = self.matcher.match(meant), self.matcher.columns
        if (name := " ".join(_UNIT.sub("", meant).casefold().split())) in columns.names:
            found = Heading(meant, columns[name], found.unit_text)
        is_open = found.column is None or found.weak
        if (
            is_open
            and own.column
            and find_unit(unit_text := meant.strip("[]() ")) not in (None, ONE)
        ):
            return replace(own, unit_text=unit_text, weak=False, chosen=True)  # it lacked only this
        if found.column is None:
            hint = suggestion(meant, [*self.matcher.columns.names, IGNORE])
            raise InputError(
                f"'{text}' cannot be read as '{meant}', which is no column; {hint}{_ORDER}"
            )
        # A unit that was only guessed, as from the MM of "MM counts", must fit.
        is_stated = bool(re.search(r"[\[({]", text)) or found.column.fits(known_unit(own.unit_text))
        unit_text = found.unit_text or own.unit_text * is_stated
        return replace(found, text=text, unit_text=unit_text, weak=False, chosen=True)


def _key(text: str) -> str:
    return squeezed(ITEM_LETTER.sub("", text)) + "%" * ("%" in text)
