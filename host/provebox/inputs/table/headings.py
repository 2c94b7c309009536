"""Matching a heading to a column by its words: what, where, which stage and which way."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from provebox.inputs.table.cells import is_number, known_unit
from provebox.inputs.table.columns import Column, Columns
from provebox.inputs.table.words import Vocabulary, Words, plain_words
from provebox.quantities.numbers import tidy
from provebox.quantities.units import ONE, find_unit

# Labels, such as (("stage", "as-left"), ("direction", "up")), in the order of their columns.
Labels = tuple[tuple[str, str], ...]

_MAX_LENGTH = 120
_MOST_COUNTED = 20  # a larger number in a heading is a model's, not a series'
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^}]*)\}")
ITEM_LETTER = re.compile(r"^\(?(?:[A-Za-z]|\d{1,2})\)\s*|^\d{1,2}\.\s+")
_SIGNAL_RANGE = re.compile(r"(?<![\w.])\d+\s*(?:-|–|to|\.\.+)\s*\d+\s*(?=m?[AV]\b)|±|\+/?-")
_ONLY_A_SIGN = re.compile(r"^(±|\+/?-)\s*(?=$|[(\[])")
_ONLY_A_NUMBER = re.compile(r"(?i)^(#|no\.?|nr\.?|n[°º])$")
_PERCENT = re.compile(r"(?<![\d.,])(\d{1,3}(?:[.,]\d+)?)\s*%")
_BEFORE_A_UNIT = r"^|(?:[\s_,]+in)?[\s_,]+(?:/\s+)?|/|(?=[°º])|(?<=[a-z]{3})(?=[A-Z])"
_WORDS_BEFORE_UNITS = ("meter", "meters", "in", "min", "day")
_IN_A_TITLE = (
    "as data reading results test calibration cal values condition adjustment trim pass leg "
    "direction stage pressure input going check"
)


def in_words(labels: Labels) -> list[str]:
    """Such as "as-left" and "run 2"."""
    return [value if value[0].isalpha() else f"{name} {value}" for name, value in labels]


@dataclass(frozen=True)
class Heading:
    """`column` is None for a heading that the kind does not know."""

    text: str
    column: Column | None = None
    unit_text: str = ""
    labels: Labels = ()
    part: str = ""
    weak: bool = False
    words: frozenset[str] = frozenset()
    harmless: bool = False  # by its words, it is the sheet's own working or beside the point
    chosen: bool = False  # by the user, who may also have chosen to ignore it

    @property
    def meaning(self) -> str:
        """As a user would write it to map a column."""
        name = self.column.name if self.column else ""
        named = (name, self.part) if self.part.isdecimal() else (self.part, name)
        return " ".join(filter(None, (*in_words(self.labels), *named)))


@dataclass(frozen=True)
class _Form:
    column: Column
    slots: tuple[frozenset[str], ...]
    weak: bool


class HeadingMatcher:
    def __init__(self, columns: Columns) -> None:
        self.columns = columns
        self._forms = [
            _Form(
                column,
                tuple(frozenset(slot.split("|")) for slot in form.lstrip("~").split()),
                form.startswith("~"),
            )
            for column in columns.columns
            for form in column.forms or (column.name,)
        ]
        self._choices = {
            word: (column.name, choice)
            for column in columns.columns
            for choice, others in column.choices.items()
            for word in (plain_words(choice)[-1], *others)
            if len(word) > 1 and not any(word in c.parts.split() for c in columns.columns)
        }
        self._counted = {
            word: form.column.name
            for form in self._forms
            if form.column.across == "number" and len(form.slots) == 1
            for word in form.slots[0]
        }
        known = {word for form in self._forms for slot in form.slots for word in slot}
        known.update(
            *(f"{c.may} {c.parts}".split() for c in columns.columns), self._choices, ["as"]
        )
        self.vocabulary = Vocabulary(known - {"@"}, columns.synonyms, columns.harmless)
        self.match = cache(self._match)

    def nearest(self, heading: Heading) -> Heading:
        """What an unknown heading would be with its spelling put right."""
        return self.match(self.vocabulary.respelled(heading.text[:_MAX_LENGTH]))

    def resembles(self, heading: Heading, column: Column) -> bool:
        """Whether it has the words that name the column outright, whatever else it has."""
        forms = (form for form in self._forms if form.column is column and not form.weak)
        return any(all(slot & heading.words for slot in form.slots) for form in forms)

    def title(self, text: str) -> Labels:
        """What a line such as "AS LEFT", "Run 2" or "Tag: PT-1" says of the rows under it."""
        if len(text) > _MAX_LENGTH:
            return ()
        words = self.vocabulary.words(
            re.sub(r"(?<=\S)\s*\(.{12,}\)", "", ITEM_LETTER.sub("", text))
        )
        labels, rest = self._labels(words)
        if labels and (set(rest) <= set(_IN_A_TITLE.split()) or words[0] == "as"):
            return labels
        name, _, value = (part.strip() for part in text.partition(":"))
        found = self.match(name) if value else Heading(text)
        # "Meter: Smith F4" is as likely its make as its tag.
        is_unsure = found.weak and found.meaning == self.columns.subject
        column = None if is_unsure else found.column
        return ((column.name, value),) if column and column.titled else ()

    def _match(self, text: str) -> Heading:
        if len(text) > _MAX_LENGTH or not text or (is_number(text) and "%" not in text):
            return Heading(text)
        name = ITEM_LETTER.sub("", tidy(text))
        name = _ONLY_A_SIGN.sub("plus minus ", _ONLY_A_NUMBER.sub("sequence", name))
        name = _SIGNAL_RANGE.sub("", name)
        for column in (column for column in self.columns.columns if column.across == "percent"):
            words = "|".join(column.named.split()) if "%" not in name else ""
            if at := _PERCENT.search(name) or (words and re.search(rf"(?i)\b({words})\b", name)):
                found = self._named(text, name.replace(at[0], " ", 1))
                if found.column and found.column.role == "reading":
                    return replace(found, labels=(*found.labels, (column.name, at[1].lower())))
        return self._named(text, name)

    def _named(self, text: str, name: str) -> Heading:
        found, unknown = [], None
        for words, unit_text, bracketed in self._with_units(name):
            given = frozenset(words)
            harmless = bool(given & self.vocabulary.harmless)
            heading = Heading(text, None, unit_text, words=given, harmless=harmless)
            meant = self._by_words(heading, words)
            if meant.column and (bracketed or meant.column.fits(known_unit(unit_text))):
                found.append(meant)
            elif unknown is None or (unit_text and not unknown.unit_text and _is_plain(unit_text)):
                unknown = heading
        return min(found, key=lambda heading: heading.weak, default=unknown or Heading(text))

    def _with_units(self, name: str) -> Iterator[tuple[Words, str, bool]]:
        """Each way to part the words from the unit, and whether brackets set that unit apart."""
        words, units = self.vocabulary.words, []

        def sorted_out(brackets: re.Match[str]) -> str:
            inside = next(group for group in brackets.groups() if group is not None).strip()
            if inside and not find_unit(inside) and set(words(inside)) <= self.vocabulary.known:
                return f" {inside} "
            units.append("mL" if inside == "ML" and name.isupper() else inside)  # not megalitres
            return " "

        rest = _BRACKETS.sub(sorted_out, name)
        if units := [unit for unit in units if unit]:
            yield words(rest), next(filter(find_unit, reversed(units)), units[-1]), True
            return
        yield words(rest), "%" if "%" in rest else "", True
        for gap in re.finditer(_BEFORE_A_UNIT, rest):
            tail = rest[gap.end() :]
            for spelling in (tail, tail.replace("_", "/")):  # "temperature_degF", "flow_bbl_h"
                if _names_a_unit(spelling) and (
                    gap.start() or tail.lower() not in _WORDS_BEFORE_UNITS
                ):
                    yield words(rest[: gap.start()]), spelling, False
        for token in re.finditer(r"[^\s_,]{2,}(?=[\s_,])", rest):  # "mA output"
            if token[0].lower() not in _WORDS_BEFORE_UNITS and _names_a_unit(token[0]):
                yield words(f"{rest[: token.start()]} {rest[token.end() :]}"), token[0], False

    def _by_words(self, heading: Heading, words: Words) -> Heading:
        if found := self._best(heading, words):
            return found
        labels, rest = self._labels(words)
        numbers = [word for word in rest if word.isdecimal()]
        counter = self.columns.counter
        if counter and len(numbers) == 1 and 0 < int(numbers[0]) <= _MOST_COUNTED:
            labels = self._in_order({counter: str(int(numbers[0])), **dict(labels)})
            rest = tuple(word for word in rest if word not in numbers)
        if not labels:
            return heading
        if found := self._best(heading, rest):
            return replace(found, labels=labels)
        if self.columns.bare and not rest and not heading.unit_text:
            return replace(
                heading, column=self.columns[self.columns.bare], labels=labels, weak=True
            )
        return heading

    def _labels(self, words: Words) -> tuple[Labels, Words]:
        """The labels among the words, and the other words. "Up and down" is no label."""
        found: list[tuple[str, str]] = []
        rest: list[str] = []
        for word in words:
            if word in self._choices:
                found.append(self._choices[word])
                rest = rest[:-1] if rest[-1:] == ["as"] else rest
            elif word.isdecimal() and rest and rest[-1] in self._counted:
                found.append((self._counted[rest.pop()], str(int(word))))
            else:
                rest.append(word)
        if len(set(found)) > len(dict(found)):
            return (), words
        return self._in_order(dict(found)), tuple(rest)

    def _in_order(self, labels: dict[str, str]) -> Labels:
        return tuple((name, labels[name]) for name in self.columns.names if name in labels)

    def _best(self, heading: Heading, words: Words) -> Heading | None:
        """The column that the unit fits; of those, the one that most of the words name."""
        unit, given = known_unit(heading.unit_text), frozenset(words)
        if not given <= self.vocabulary.known:
            return None
        ranked = []
        for form in self._forms:
            column, fits = form.column, form.column.fits(unit)
            named = [slot for slot in form.slots if slot & given]
            by_unit = [slot for slot in form.slots if slot not in named]
            if by_unit and not (fits and unit != ONE and all("@" in slot for slot in by_unit)):
                continue
            parts = column.parts.split()
            weak = form.weak or bool(by_unit)
            if given <= {*column.may.split(), *parts}.union(*named) and (fits or not weak):
                part = " ".join(word for word in parts if word in given)
                found = replace(heading, column=column, part=part, weak=weak)
                ranked.append(((fits, len(named), not weak), found))
        return max(ranked, key=lambda item: item[0])[1] if ranked else None


def _names_a_unit(text: str) -> bool:
    unit = find_unit(text)
    return bool(unit and unit.symbol)


def _is_plain(unit_text: str) -> bool:
    """In "Sensor A" or "Temp in", the last word is no unit."""
    return unit_text in ("F", "C", "L", "V", "f", "c") or (
        len(unit_text) > 1 and unit_text.lower() not in _WORDS_BEFORE_UNITS
    )
