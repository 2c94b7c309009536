"""From files to a saved outcome."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from provebox.errors import InputError, StorageError
from provebox.evidence import Evidence
from provebox.inputs.files import decode, read_bytes
from provebox.inputs.grid import MAX_BYTES, Grid, read_grid
from provebox.inputs.job import read_job_text
from provebox.kinds import Outcome, compute, job_of, kind_named
from provebox.records import store, unfinished
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import record_of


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
    kind: str, job: Path | None, table: Path | None = None, *, trials: int | None = None
) -> Evidence:
    """Read a job and its table. Files that the job names are looked for beside it."""
    evidence = evidence_of(
        kind, read_job_text(job) if job else "", str(job) if job else "", trials=trials
    )
    evidence = with_linked_files(evidence, lambda name: (job.parent if job else Path()) / name)
    return replace(evidence, grid=read_grid(table)) if table else evidence


def with_history(evidence: Evidence) -> tuple[Evidence, str | None]:
    """Add the tag's earlier records; and say why not, if they cannot be read."""
    job = job_of(evidence)
    tag = kind_named(evidence.kind).tag(job)
    if not tag:
        return evidence, None
    try:
        with connect(records_path()) as database:
            history = store.history(
                database, evidence.kind, tag, evidence.simulated, evidence.day(job)
            )
    except StorageError as error:
        return evidence, f"its history could not be read: {error}"
    return replace(evidence, history=history), None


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
    evidence, history_error = with_history(evidence)
    outcome = replace(compute(evidence), save_error=history_error)
    return file_outcome(outcome) if save and outcome.kind.recorded else outcome


def amend(
    number: str, reason: str, job: Path | None, table: Path | None, *, save: bool = True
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
            evidence = replace(evidence, grid=read_grid(table))
        outcome = compute(_with_amended_history(evidence, old.evidence, old.listing.number))
        if not save:
            return outcome
        record = record_of(outcome, old.listing.number, reason.strip())
        with transaction(database):
            if later := store.load(database, old.listing.number)[1]:
                raise InputError(f"record {number} is amended by {later}; amend that one")
            store.append(database, record)
    return replace(outcome, filing=record.filing())


def _with_amended_history(evidence: Evidence, old: Evidence, old_number: str) -> Evidence:
    """The history stays as it was on the day, unless the tag or the day itself is corrected."""
    tag, job, old_job = kind_named(evidence.kind).tag, job_of(evidence), job_of(old)
    if (tag(job), evidence.day(job)) == (tag(old_job), old.day(old_job)):
        return evidence
    evidence, error = with_history(replace(evidence, history=()))
    if error:
        raise StorageError(error)
    return replace(evidence, history=tuple(e for e in evidence.history if e.number != old_number))
