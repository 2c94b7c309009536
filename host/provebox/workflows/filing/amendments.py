"""A new record from an old one's own job and readings. The box's data never change."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from provebox.errors import InputError, suggestion
from provebox.evidence import Evidence
from provebox.inputs.editing import Values, value_at, values_of
from provebox.inputs.grid import Grid
from provebox.kinds import Outcome, compute, job_of, kind_named
from provebox.records import store
from provebox.records.conflicts import amended_line, rivals_of
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import record_of
from provebox.records.tags import tag_key
from provebox.workflows.filing.cautions import cautions_on
from provebox.workflows.filing.differences import cell_key, changes_between, typed_in
from provebox.workflows.filing.evaluation import gather, with_history
from provebox.workflows.filing.history import stored_outcome
from provebox.workflows.register.changes import certificate_of, certify_prover, is_certified
from provebox.workflows.register.entries import Entry, stock_of
from provebox.workflows.register.jobs import Occasion, whole_job
from provebox.workflows.register.shelves import PROVER, REFERENCE
from provebox.workflows.register.visit import by_path, visit_of

_OF_THE_ENTRIES = re.compile(r"(run|note|aside|reading|room|leak|adjust|inspection|skip)\.\d")


@dataclass(frozen=True)
class Amendment:
    """It is computed, and not yet saved. `new` lists its changes."""

    old: Outcome
    new: Outcome

    @property
    def changes_the_result(self) -> bool:
        return any(change.of_result for change in self.new.changes or ())


def propose(
    number: str,
    job: Path | Entry | None = None,
    table: Grid | None = None,
    given: Mapping[str, Any] | None = None,
) -> Amendment:
    """`given` holds a job's keys, a table's cells and what was typed live, each by its key."""
    old, given = stored_outcome(number), dict(given or {})
    evidence = old.evidence
    if table and not evidence.grid:
        raise InputError(f"record {number} has no table to replace; only its job can change")
    cells = {key: given.pop(key) for key in list(given) if key.startswith("cell.")}
    texts = {key: str(given.pop(key)) for key in list(given) if _OF_THE_ENTRIES.match(key)}
    evidence = _with_job(old, job, given)
    if grid := table or evidence.grid:
        evidence = replace(evidence, grid=_with_cells(grid, cells))
    elif cells:
        raise InputError(f"record {number} has no table, so it has no cells")
    new = compute(_with_amended_history(_with_typed(evidence, texts), old))
    return Amendment(old, replace(new, changes=changes_between(old, new)))


def file_amendment(amendment: Amendment, reason: str, *, settling: bool = False) -> Outcome:
    """With `settling`, it also replaces the other amendments that stand beside the old record."""
    check_reason(reason)
    assert amendment.old.filing
    number = amendment.old.filing.number
    with connect(records_path()) as database, transaction(database):
        if later := store.load(database, number)[1]:
            raise InputError(f"record {number} is amended by {later}; amend that one")
        rivals = rivals_of(database, number)
        if settling and not rivals:
            raise InputError(f"record {number} is in no conflict, so there is nothing to settle")
        record = record_of(amendment.new, number, reason.strip(), rivals if settling else ())
        store.append(database, record)
    return replace(amendment.new, filing=record.filing(None, () if settling else rivals))


def check_reason(reason: str) -> None:
    if not reason.strip():
        raise InputError("an amendment needs its reason")


def make_certificate(number: str) -> Entry:
    """A water draw becomes its prover's certificate, in place of any draw that it amends."""
    draw = stored_outcome(number)
    assert draw.filing
    with connect(records_path()) as database:
        lines = (amended_line(database, n) for n in (draw.filing.number, *draw.filing.settles))
        replaced = tuple(each for line in lines for each in line)
    return certify_prover(draw, replaced)


def can_become_certificate(draw: Outcome) -> bool:
    stands = draw.filing is not None and not (draw.filing.amended_by or draw.filing.rivals)
    return stands and certificate_of(draw) is not None and not is_certified(draw)


def _with_job(old: Outcome, job: Path | Entry | None, given: dict[str, Any]) -> Evidence:
    """Equipment is taken as it was on the record's own day."""
    evidence = old.evidence
    kind, day = evidence.kind, evidence.started.date()
    if job is None:
        occasion = Occasion(day, None, previewed=evidence.simulated)
        text = whole_job(kind, evidence.job_text, evidence.job_name, given, occasion)
        amended = replace(evidence, job_text=text)
        if strange := set(kind_named(kind).linked_files(job_of(amended))) - set(evidence.linked):
            raise InputError(
                f"the record has no file {strange.pop()}; give a whole job that names it"
            )
        return amended
    if isinstance(job, Entry):  # it holds no visit, so the record's own stays
        own = values_of(evidence.job_text, evidence.job_name)
        given = visit_of(kind, own) | _equipment_used(own) | by_path(kind, given)
    new = gather(
        kind,
        job,
        given=given,
        day=day,
        simulated=evidence.simulated or (None if isinstance(job, Path) else False),
    )
    return replace(evidence, job_name=new.job_name, job_text=new.job_text, linked=new.linked)


def _equipment_used(job: Values) -> Values:
    """That of the day, which need not be the one that the entry names."""
    serials = {shelf: value_at(job, shelf.name_path) for shelf in (PROVER, REFERENCE)}
    return {f"{s.name}.use": name for s, name in serials.items() if name and stock_of(s).find(name)}


def _with_cells(grid: Grid, cells: Mapping[str, Any]) -> Grid:
    if not cells:
        return grid
    waiting = {f"cell.{key[5:].upper()}": str(text).strip() for key, text in cells.items()}
    sheets = []
    for sheet in grid.sheets:
        width, lines = max((len(line.cells) for line in sheet.lines), default=0), []
        for line in sheet.lines:
            row = [*line.cells, *[""] * (width - len(line.cells))]
            row = [waiting.pop(cell_key(grid, sheet, line, n), old) for n, old in enumerate(row)]
            while row and not row[-1]:
                row.pop()
            lines += [replace(line, cells=tuple(row))] if row else []
        sheets.append(replace(sheet, lines=tuple(lines)))
    if waiting:
        example = "cell.2.B4, for sheet 2" if len(grid.sheets) > 1 else "cell.B4"
        raise InputError(
            f"{next(iter(waiting))}: the table has no such cell; name one as {example}"
        )
    return replace(grid, sheets=tuple(sheets))


def _with_typed(evidence: Evidence, texts: Mapping[str, str]) -> Evidence:
    if not texts:
        return evidence
    known = typed_in(evidence)
    for key in sorted(set(texts) - set(known)):
        hint = suggestion(key, known) if known else "this record was not made live"
        raise InputError(f"{key}: nothing was typed under that key; {hint}")
    stripped = {key: text.strip() for key, text in texts.items()}
    entries = kind_named(evidence.kind).retyped(job_of(evidence), evidence.entries, stripped)
    return replace(evidence, entries=tuple(entries))


def _with_amended_history(evidence: Evidence, old: Outcome) -> Evidence:
    """The history stays as it was on the day, if it was whole and the tag and the day stand."""
    assert old.filing
    job, lookup = job_of(evidence), evidence.lookup
    tag = kind_named(evidence.kind).tag(job)
    same_place = (tag_key(tag), evidence.day(job)) == (tag_key(old.tag), old.evidence.day(old.job))
    if not (same_place and lookup and not lookup.last_is_lost):
        evidence = with_history(evidence, old.filing.number)
    # Its own conflict is told by its place in the records, and must not outlive a settlement.
    cautions = (each for each in cautions_on(evidence) if old.filing.number not in each.message)
    return replace(evidence, cautions=tuple(cautions))
