"""From files to a saved outcome."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from provebox.errors import InputError, StorageError
from provebox.evidence import Evidence, Lookup
from provebox.inputs.files import decode, read_bytes
from provebox.inputs.grid import MAX_BYTES, Choices, Grid, read_grid
from provebox.inputs.job import read_job_text
from provebox.kinds import Outcome, compute, job_of, kind_named
from provebox.records import store, unfinished
from provebox.records.database import connect, records_path, transaction
from provebox.records.history import look_up
from provebox.records.record import Listing, record_of
from provebox.records.tags import tag_key
from provebox.results import Result


def evidence_of(
    kind: str,
    job_text: str,
    job_name: str,
    *,
    grid: Grid | None = None,
    linked: dict[str, str] | None = None,
    trials: int | None = None,
) -> Evidence:
    started = datetime.now().astimezone().replace(microsecond=0)
    return Evidence(kind, started, job_name, job_text, grid, linked or {}, trials=trials)


def with_linked_files(evidence: Evidence, locate: Callable[[str], Path]) -> Evidence:
    """Add the text of each file that the job names; `locate` says where a name points."""
    names = kind_named(evidence.kind).linked_files(job_of(evidence))
    paths = {name: locate(name) for name in names}
    texts = {name: decode(read_bytes(path, MAX_BYTES), str(path)) for name, path in paths.items()}
    return replace(evidence, linked=texts)


def gather(
    kind: str,
    job: Path | None,
    table: Path | None = None,
    *,
    choices: Choices | None = None,
    trials: int | None = None,
) -> Evidence:
    """Read a job and its table. Files that the job names are looked for beside it."""
    evidence = evidence_of(
        kind, read_job_text(job) if job else "", str(job) if job else "", trials=trials
    )
    evidence = with_linked_files(evidence, lambda name: (job.parent if job else Path()) / name)
    return replace(evidence, grid=read_grid(table, choices)) if table else evidence


def with_history(evidence: Evidence, amended: str | None = None) -> Evidence:
    """Add the tag's earlier records, and an account of what was left out or could not be read."""
    kind, job = kind_named(evidence.kind), job_of(evidence)
    bare = replace(evidence, history=(), lookup=None)
    tag = kind.tag(job)
    if kind.readings is None or tag is None or not tag_key(tag):
        return bare

    def own_result() -> Result:
        return compute(replace(bare, trials=None)).result

    try:
        with connect(records_path()) as database:
            return look_up(database, bare, tag, evidence.day(job), own_result, amended)
    except StorageError as error:
        return replace(bare, lookup=Lookup(error=str(error), last_is_lost=True))


def file_outcome(outcome: Outcome, draft_name: str | None = None) -> Outcome:
    """Save it, in place of its draft. A fault goes into the outcome, which is still shown."""
    record = record_of(outcome)
    try:
        with connect(records_path(), create=True) as database, transaction(database):
            store.append(database, record)
            if draft_name:
                unfinished.remove(database, draft_name)
    except StorageError as error:
        return replace(outcome, save_error=str(error))
    return replace(outcome, filing=record.filing())


def conclude(evidence: Evidence, *, save: bool = True) -> Outcome:
    outcome = compute(with_history(evidence))
    return file_outcome(outcome) if save and outcome.kind.recorded else outcome


def amend(
    number: str,
    reason: str,
    job: Path | None,
    table: Path | None,
    *,
    choices: Choices | None = None,
    save: bool = True,
) -> Outcome:
    """A new record from an old one's raw data, with a corrected job or table."""
    if not reason.strip():
        raise InputError("an amendment needs its reason")
    with connect(records_path()) as database:
        old, _ = store.load(database, number)
        evidence = old.evidence
        if table and not evidence.grid:
            raise InputError(f"record {number} has no table to replace; only its job can change")
        if job:
            new = gather(evidence.kind, job)
            evidence = replace(
                evidence, job_name=new.job_name, job_text=new.job_text, linked=new.linked
            )
        if table:
            evidence = replace(evidence, grid=read_grid(table, choices))
        outcome = compute(_with_amended_history(evidence, old.listing))
        if not save:
            return outcome
        record = record_of(outcome, old.listing.number, reason.strip())
        with transaction(database):
            if later := store.load(database, old.listing.number)[1]:
                raise InputError(f"record {number} is amended by {later}; amend that one")
            store.append(database, record)
    return replace(outcome, filing=record.filing())


def _with_amended_history(evidence: Evidence, old: Listing) -> Evidence:
    """The history stays as it was on the day, if it was whole and the tag and the day stand."""
    job, lookup = job_of(evidence), evidence.lookup
    tag = kind_named(evidence.kind).tag(job)
    same_place = (tag_key(tag), evidence.day(job)) == (tag_key(old.tag), old.date)
    if same_place and lookup and not lookup.last_is_lost:
        return evidence
    return with_history(evidence, old.number)
