"""Takes the passes that a box still holds from runs that were cut short."""

import json
from dataclasses import dataclass
from pathlib import Path

from provebox.device import Box, RawPass
from provebox.document import Block, Document, Fields
from provebox.errors import StorageError
from provebox.results import Result
from provebox.storage import make_folder, save_file
from provebox.workflows.box.capture import CapturedPass, pass_table
from provebox.workflows.guided.prove.leftovers import collect_leftovers

FORMAT = 1


@dataclass(frozen=True)
class RecoveredRun:
    session: str
    prover: str
    started: str
    indexes: tuple[int, ...]
    passes: tuple[CapturedPass, ...]


@dataclass(frozen=True, kw_only=True)
class RecoveryResult(Result):
    runs: tuple[RecoveredRun, ...]
    folder: str


def recover(box: Box, folder: Path) -> RecoveryResult:
    """A pass goes to its unfinished proving, or else to a file in `folder`.

    The box forgets it only once it is on disk.
    """
    box.request("stop", session=box.status().session)
    notices = tuple(collect_leftovers(box))
    sessions: dict[str, list[RawPass]] = {}
    for raw in box.recover():
        _save(folder, box, raw)
        sessions.setdefault(raw.session, []).append(raw)
    runs = tuple(
        RecoveredRun(
            session,
            passes[0].prover,
            passes[0].started,
            tuple(raw.index for raw in passes),
            tuple(CapturedPass.of(raw) for raw in passes),
        )
        for session, passes in sessions.items()
    )
    return RecoveryResult(runs=runs, folder=str(folder), warnings=notices)


def present(result: RecoveryResult) -> Document:
    count = sum(len(run.passes) for run in result.runs)
    if not count:
        none = "no others" if result.warnings else "none: the box's journal is empty"
        return Document("Recovery", (("Passes", none),), warnings=result.warnings)
    blocks: list[Block] = []
    for run in result.runs:
        about = (("Prover", run.prover), ("Started", run.started))
        table = pass_table(run.passes, [index + 1 for index in run.indexes])
        blocks += [Fields(f"Run {run.session}", about), table]
    headline = (("Passes", str(count)), ("Saved in", result.folder))
    return Document("Recovery", headline, tuple(blocks), warnings=result.warnings)


def _save(folder: Path, box: Box, raw: RawPass) -> None:
    """The name comes from the pass, so one that is fetched twice is still kept once."""
    session = "".join(letter if letter.isalnum() else "_" for letter in raw.session)
    path = folder / f"{session}-{int(raw.index):04}.json"
    content = {"format": FORMAT, "box": box.identity.details, "pass": raw.to_json()}
    try:
        make_folder(folder)
        save_file(path, json.dumps(content).encode())
    except StorageError as error:
        raise StorageError(
            f"{error}; the box still has the pass, so try another --folder"
        ) from None
