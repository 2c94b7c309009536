"""Which earlier figure a result is compared with, and what its reader must be told of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from provebox.evidence import Earlier, Lookup
from provebox.results import Finding

DAMAGED = "history-damaged"

_MOST_NAMED = 5


def earlier_results(history: Sequence[Earlier], day: date | None) -> list[Earlier]:
    """In the order of the work, and none from after `day`: a job may be entered late."""
    known = [item for item in history if item.summary.value and (day is None or item.day <= day)]
    return sorted(known, key=lambda item: item.day)


def last_record(earlier: Sequence[Earlier], lookup: Lookup | None) -> Earlier | None:
    """None if the last is damaged: the one before it would give a believable wrong shift."""
    return earlier[-1] if earlier and not (lookup and lookup.last_is_lost) else None


def numbers_text(numbers: Sequence[str]) -> str:
    more = f" and {len(numbers) - _MOST_NAMED} more" if len(numbers) > _MOST_NAMED else ""
    return f"record{'s' * (len(numbers) > 1)} {', '.join(numbers[:_MOST_NAMED])}{more}"


@dataclass(frozen=True, kw_only=True)
class Previous:
    """The figure before this one. `key` and `tag_key` are the job's, for the remedies."""

    noun: str
    key: str
    tag_key: str
    tag: str | None
    typed: bool
    last: Earlier | None
    lookup: Lookup | None

    def findings(self, limit: str | None) -> tuple[tuple[Finding, ...], tuple[Finding, ...]]:
        """The reasons why there can be no pass, and the warnings.

        `limit` names what has to be judged against the figure, if anything has.
        """
        lookup = self.lookup or Lookup()
        warnings = tuple(self._notes(lookup))
        recorded = self.last is not None and self.last.summary.value is not None
        unjudged = limit is not None and not self.typed and not recorded
        if unjudged and lookup.last_is_lost:
            message = (
                f"{limit} could not be judged. {_damage(lookup)} Restore the records from a copy, "
                f"or give {self.key} from the last signed report."
            )
            return (Finding(DAMAGED, message),), warnings
        if lookup.damaged or lookup.error:
            warnings += (Finding(DAMAGED, f"{_damage(lookup)} Run 'provebox records verify'."),)
        if unjudged:
            message = f"{limit} was not judged: there is no previous {self.noun}. {self._why()}"
            warnings += (Finding("no-previous", message),)
        return (), warnings

    def outdated(self, typed_day: date | None, *, differs: bool, detail: str) -> list[Finding]:
        """A figure that is typed once stays in the job, while the records move on."""
        last = self.last
        if last is None or (typed_day and typed_day > last.day):
            return []
        if not differs and typed_day in (None, last.day):
            return []
        message = (
            f"The job's own previous {self.noun} or date was used, but record {last.number} of "
            f"{last.day} {detail}. If the job's is out of date, remove {self.key} and its date."
        )
        return [Finding("later-record", message)]

    def _why(self) -> str:
        if not (self.tag or "").strip():
            return f"The job has no {self.tag_key} to find it by; give that, or {self.key}."
        if self.lookup is None:
            return f"The records were not consulted; give {self.key}."
        return (
            f"No earlier passing record of '{self.tag}' gives one, so this may be its first; "
            f"if it is not, check {self.tag_key} or give {self.key}."
        )

    def _notes(self, lookup: Lookup) -> Iterator[Finding]:
        if later := lookup.later:
            yield Finding(
                "later-record",
                f"Record {later.number} of {later.day} is of later work on this tag, and gave no "
                f"previous {self.noun}. Unless this is old work, check report.date and the clock.",
            )
        if lookup.repeats:
            yield Finding(
                "same-readings",
                f"These readings were evaluated before, in {numbers_text(lookup.repeats)}, "
                "and are not their own history.",
            )
        if lookup.implausible:
            yield Finding(
                "implausible-record",
                f"Passed over, for a {self.noun} that cannot be true: "
                f"{numbers_text(lookup.implausible)}.",
            )


def _damage(lookup: Lookup) -> str:
    if lookup.error:
        return f"The history could not be read: {lookup.error}."
    return f"The history is damaged at {numbers_text(lookup.damaged)}."
