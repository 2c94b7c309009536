"""What was typed during a live proving, by the keys under which an amendment corrects it."""

from collections.abc import Iterator, Mapping, Sequence

from provebox.errors import InputError
from provebox.evidence import Json, Typed
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.entries import read_log, typed_entry
from provebox.kinds.prove.live.grouping import Grouping
from provebox.kinds.prove.live.requirements import check_typed, typed_instruments
from provebox.kinds.prove.live.sheet import is_a_sheet, sheet_retyped, typed_in_sheet
from provebox.steps import WITH_TYPED


def typed(job: ProvingJob, entries: Sequence[Json]) -> dict[str, Typed]:
    """A run's value holds from that run on. It is empty where nothing was typed afresh."""
    if is_a_sheet(entries):
        return typed_in_sheet(entries)
    log, grouping = read_log(entries), Grouping(job)
    grouping.follow(log)
    found = {
        f"run.{run}.{name}": Typed(
            f"{name.replace('_', ' ').capitalize()}, from run {run}",
            log.typed.get(run, {}).get(name, ""),
        )
        for run in sorted({*range(2, len(grouping.runs) + 1), *log.typed})
        for name in typed_instruments(job, {})
    }
    return found | {
        key: Typed(label, entries[n][field]) for key, label, n, field in _texts(entries)
    }


def retyped(job: ProvingJob, entries: Sequence[Json], texts: Mapping[str, str]) -> list[Json]:
    if is_a_sheet(entries):
        return sheet_retyped(entries, texts)
    changed = list(entries)
    for key, _, n, field in _texts(entries):
        if not texts.get(key, "as it was"):
            raise InputError(f"{key}: it can be corrected, but not taken out")
        changed[n] = {**changed[n], field: texts.get(key, changed[n][field])}
    values = {run: dict(each) for run, each in read_log(entries).typed.items()}
    for key, text in texts.items():
        if key.startswith("run."):
            _, run, name = key.split(".")
            check_typed(job, {name: text})
            values.setdefault(int(run), {})[name] = text
    first, *rest = (entry for entry in changed if entry["entry"] != "typed")
    kept = {
        run: {name: text for name, text in each.items() if text} for run, each in values.items()
    }
    added = [typed_entry(run, each) for run, each in sorted(kept.items()) if each]
    return [{**first, "format": WITH_TYPED} if added else first, *rest, *added]


def _texts(entries: Sequence[Json]) -> Iterator[tuple[str, str, int, str]]:
    """Each one's key and label, its entry, and its field there."""
    notes = [n for n, entry in enumerate(entries) if entry["entry"] == "note"]
    for count, n in enumerate(notes, start=1):
        yield f"note.{count}", f"Note {count}", n, "text"
    for n, entry in enumerate(entries):
        if entry["entry"] == "again" and "reason" in entry:
            run = entry["steps"][0].removeprefix("run/")
            yield f"aside.{run}", f"Why run {run} was set aside", n, "reason"
