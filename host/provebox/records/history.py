"""The records that count as a tag's history: sound, believable, and each piece of work once."""

import re
import sqlite3
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from itertools import chain, islice

from provebox.errors import StorageError
from provebox.evidence import Earlier, Evidence, Lookup
from provebox.kinds import kind_named
from provebox.records.record import Listing
from provebox.records.store import Search, newest_rows, sound_record
from provebox.results import Result

HISTORY_LENGTH = 20

Marks = frozenset[Hashable]


def marks_of(evidence: Evidence, result: Result, day: date) -> Marks:
    """Two evaluations that share a mark are of the same work.

    The instrument's own readings alone could agree by chance, as whole pulses do, so each mark
    joins them with something that a corrected job, or a corrected cell, leaves as it was.
    """
    read = kind_named(evidence.kind).readings
    readings = read(result) if read else None
    if readings is None or not (own := _ordered(readings.instrument)):
        return frozenset()
    reference = _ordered(readings.reference)
    marks: set[Hashable] = {
        ("day", own, reference, day),
        ("conditions", own, reference, _ordered(readings.conditions)),
    }
    if evidence.grid:
        # Digits alone, since each format has its own decimal mark and trailing zeros.
        cells = (c for sheet in evidence.grid.sheets for line in sheet.lines for c in line.cells)
        digits = sorted(filter(None, (re.sub(r"\D", "", cell).strip("0") for cell in cells)))
        marks.add(("table", own, hash(tuple(digits))))
    return frozenset(marks)


def _ordered(values: Sequence[float | None]) -> tuple[str, ...]:
    return tuple(sorted(f"{value:.10g}" for value in values if value is not None))


@dataclass(frozen=True)
class Work:
    """A sound record, with what tells it from other work."""

    position: int
    listing: Listing
    evidence: Evidence
    marks: Marks
    can_be_true: bool

    @property
    def earlier(self) -> Earlier:
        return Earlier(self.listing.number, self.listing.date, self.listing.summary)


def _work(row: sqlite3.Row) -> Work | None:
    """None if the record is damaged."""
    try:
        record = sound_record(row)
        listing, evidence = record.listing, record.evidence
        marks = marks_of(evidence, record.result, listing.date)
    except StorageError:
        return None
    believed = kind_named(listing.kind).can_be_true(evidence, listing.summary)
    return Work(row["position"], listing, evidence, marks, believed)


@dataclass
class Sifted:
    """`kept` is by position, newest work first. The lists hold the numbers of those left out."""

    kept: dict[int, Work] = field(default_factory=dict)
    damaged: list[str] = field(default_factory=list)
    implausible: list[str] = field(default_factory=list)
    repeats: list[str] = field(default_factory=list)
    _marked: dict[Hashable, Work] = field(default_factory=dict)

    def keep(self, work: Work) -> None:
        """Of two evaluations of the same work, the one saved last is the correction."""
        twins = {t.position: t for mark in work.marks if (t := self._marked.get(mark))}
        standing = max((work, *twins.values()), key=lambda each: each.position)
        if standing is work:
            self.repeats += [t.listing.number for t in twins.values() if t.position in self.kept]
            for position in twins:
                self.kept.pop(position, None)
            self.kept[work.position] = work
        else:
            self.repeats.append(work.listing.number)
        self._marked.update(dict.fromkeys(work.marks, standing))


def charted(rows: Iterable[sqlite3.Row]) -> Sifted:
    """The points of a trend."""
    found = Sifted()
    for row in rows:
        if (work := _work(row)) is None:
            found.damaged.append(str(row["number"]))
        elif work.listing.value is None or work.listing.verdict == "invalid":
            continue
        elif work.listing.verdict == "pass" and not work.can_be_true:
            found.implausible.append(work.listing.number)
        else:
            # A steady transmitter does read the same from one year to the next. And a fail does
            # not replace a pass, which is still the next proving's previous factor.
            apart = work.listing.date if work.listing.kind == "check" else work.listing.verdict
            found.keep(replace(work, marks=frozenset((apart, mark) for mark in work.marks)))
    return found


def look_up(
    database: sqlite3.Connection,
    evidence: Evidence,
    tag: str,
    day: date,
    own_result: Callable[[], Result],
    amended: str | None = None,
) -> Evidence:
    """`evidence` with the tag's last passing records. Simulated and real ones never mix."""
    search = Search(tag, evidence.kind, "pass", simulated=evidence.simulated, standing=True)
    after = islice(newest_rows(database, search, after=day), HISTORY_LENGTH)
    until = newest_rows(database, replace(search, until=day))
    # Only a table can be evaluated twice. A live job also asks before it has any readings.
    own_marks = cache(lambda: marks_of(evidence, own_result(), day) if evidence.grid else Marks())
    found, later, repeats, last_is_lost = Sifted(), Sifted(), [], False
    for row in _without(amended, chain(after, until)):
        if (work := _work(row)) is None:
            found.damaged.append(str(row["number"]))
            last_is_lost |= not found.kept and not _is_after(row, day)
        elif work.marks & own_marks():
            repeats.append(work.listing.number)
        elif not work.can_be_true:
            found.implausible += [] if found.kept else [work.listing.number]
        elif (work.listing.date, work.evidence.started) > (day, evidence.started):
            later.keep(work)
        else:
            found.keep(work)
            if len(found.kept) == HISTORY_LENGTH:
                break
    lookup = Lookup(
        later=next((work.earlier for work in later.kept.values()), None),
        repeats=tuple(repeats),
        implausible=tuple(found.implausible),
        damaged=tuple(found.damaged),
        last_is_lost=last_is_lost,
    )
    history = tuple(work.earlier for work in reversed(found.kept.values()))
    return replace(evidence, history=history, lookup=lookup)


def _without(number: str | None, rows: Iterable[sqlite3.Row]) -> Iterator[sqlite3.Row]:
    return (row for row in rows if row["number"] != number)


def _is_after(row: sqlite3.Row, day: date) -> bool:
    """Only if the damaged record's index and its text agree, since either may be what is wrong."""
    return str(row["date"]) > day.isoformat() and f'"date":"{row["date"]}"' in str(row["body"])
