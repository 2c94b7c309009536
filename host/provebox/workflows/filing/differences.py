"""What an amendment changes: in the job, the table, what was typed live, and so in the result."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import zip_longest

from provebox.errors import InputError
from provebox.evidence import Change, Evidence, Typed
from provebox.inputs.editing import flattened, in_words, values_of
from provebox.inputs.grid import Grid, Line, Sheet
from provebox.inputs.table.cells import column_letters, is_number
from provebox.kinds import Outcome, job_of, kind_named
from provebox.records.record import sha256
from provebox.results import to_json


def changes_between(old: Outcome, new: Outcome) -> tuple[Change, ...]:
    before, after = old.evidence, new.evidence
    results = _differing(_headline(old), _headline(new))
    return (
        *_differing(_job(before), _job(after)),
        *_differing(_linked(before), _linked(after)),
        *_differing(*({t.label: t.text for t in typed_in(e).values()} for e in (before, after))),
        *(_table(before.grid, after.grid) if before.grid and after.grid else ()),
        *(Change(each.what, each.old, each.new, of_result=True) for each in results),
    )


def typed_in(evidence: Evidence) -> dict[str, Typed]:
    if evidence.entries:
        with suppress(InputError):  # a job that today's release would refuse
            return kind_named(evidence.kind).typed(job_of(evidence), evidence.entries)
    return {}


def cell_key(grid: Grid, sheet: Sheet, line: Line, column: int) -> str:
    which = f"{grid.sheets.index(sheet) + 1}." if len(grid.sheets) > 1 else ""
    return f"cell.{which}{column_letters(column)}{line.number}"


def _differing(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[Change]:
    for key in {**old, **new}:
        if (old.get(key) or None) != (new.get(key) or None):
            yield Change(key, old.get(key) or None, new.get(key) or None)


def _job(evidence: Evidence) -> dict[str, str]:
    keys = flattened(values_of(evidence.job_text, evidence.job_name))
    return {_in_words(path): text for path, text in keys if path != "format"}


def _in_words(path: str) -> str:
    words = path.replace("_", " ").split(".")
    named = ", ".join(words[1:] if words[0] in ("report", "conditions") else words)
    return named[:1].upper() + named[1:]


def _linked(evidence: Evidence) -> dict[str, str]:
    return {f"File {name}": f"digest {sha256(text)[:12]}" for name, text in evidence.linked.items()}


def _headline(outcome: Outcome) -> dict[str, str]:
    """An uncertainty's label says whether its value rounds to the factor, which may change."""
    items = [("Verdict", outcome.result.verdict), *outcome.document().headline]
    named = {label.replace("Unrounded, with", "With"): cell for label, cell in items}
    return {f"Result: {label.lower()}": str(cell) for label, cell in named.items() if cell}


def _table(old: Grid, new: Grid) -> Iterator[Change]:
    choices = (
        {f"Table, {key}": in_words(value) for key, value in to_json(grid.choices).items() if value}
        for grid in (old, new)
    )
    yield from _differing(*choices)
    for before, after in zip_longest(old.sheets, new.sheets, fillvalue=Sheet("", ())):
        name = f"Sheet {after.name or before.name}" if len(new.sheets) > 1 else "Table"
        first, second = ([line.cells for line in sheet.lines] for sheet in (before, after))
        for how, a, b, c, d in SequenceMatcher(None, first, second).get_opcodes():
            pairs = zip_longest(before.lines[a:b], after.lines[c:d]) if how != "equal" else ()
            for was, now in pairs:
                if was and now:
                    yield from _cells(name, after, was, now)
                else:
                    gone, come = (", ".join(line.cells) if line else None for line in (was, now))
                    yield Change(f"{name}, row {(was or now).number}", gone, come)


def _cells(name: str, sheet: Sheet, was: Line, now: Line) -> Iterator[Change]:
    for column, (old, new) in enumerate(zip_longest(was.cells, now.cells, fillvalue="")):
        if old != new:
            above = [
                line.cells[column : column + 1] for line in sheet.lines[: sheet.lines.index(now)]
            ]
            names = [cell for cells in above for cell in cells if cell and not is_number(cell)]
            heading = f" ({names[-1 if is_number(old or new) else 0]})" if names else ""
            place = f"{name}, cell {column_letters(column)}{now.number}{heading}"
            yield Change(place, old or None, new or None)
