"""The hand-over, and the records' import, verification and backup."""

import tempfile
from datetime import date, datetime
from pathlib import Path

from starlette.responses import Response

from provebox.console.desk import Desk
from provebox.console.documents import document_json
from provebox.console.endpoints import download, get, post, post_file
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.inputs.dates import parse_date
from provebox.records import views
from provebox.records.database import records_path
from provebox.records.store import Search
from provebox.records.tags import tag_key
from provebox.records.verification import verify_file
from provebox.workflows.filing import backup, handover, history

_ZIP = "application/zip"


def _wanted(since: str, until: str, customer: str, site: str) -> handover.Wanted:
    first, last = (parse_date(day) if day else None for day in (since, until))
    return handover.Wanted(first, last, customer, site)


def contents(
    desk: Desk, since: str = "", until: str = "", customer: str = "", site: str = ""
) -> Json:
    """What a hand-over would hold, and whose work those days have."""
    wanted = _wanted(since, until, customer, site)
    found = history.search_records(Search(since=wanted.since, until=wanted.until, standing=True))
    places = history.places_of([each.number for each in found.records])
    theirs = [p for p in places.values() if not customer or tag_key(p[0]) == tag_key(customer)]
    answer: Json = {
        "today": date.today(),
        "customers": sorted({tag_key(name): name for name, _ in places.values() if name}.values()),
        "sites": sorted({tag_key(name): name for _, name in theirs if name}.values()),
        "conflicts": found.conflicts,
    }
    try:
        chosen = handover.choose(wanted)
    except InputError as error:
        return {**answer, "refusal": str(error)}
    listed = {each.number: each for each in found.records}
    rows = [
        (
            number,
            str(listed[number].date),
            listed[number].tag,
            ", ".join(filter(None, places[number])),
            listed[number].verdict,
        )
        for number in chosen.records
        if number in listed
    ]
    customers = {tag_key(places[row[0]][0]) for row in rows} - {""}
    warnings = [each.message for each in chosen.warnings]
    warnings += [f"This is the work of {len(customers)} customers together."] * (len(customers) > 1)
    return {**answer, "rows": rows, "warnings": warnings}


def pack(
    desk: Desk, since: str = "", until: str = "", customer: str = "", site: str = ""
) -> Response:
    with desk.working() as progress:
        packed, content = handover.pack(
            handover.choose(_wanted(since, until, customer, site)), progress
        )
    return download(content, packed.file_name, _ZIP)


def verify(desk: Desk, recompute: bool = True) -> Json:
    with desk.working() as progress:
        checked = verify_file(records_path(), None, progress, recompute=recompute)
    return document_json(views.verification_document(checked))


def back_up(desk: Desk) -> Response:
    with desk.working(), tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"provebox-backup-{datetime.now():%Y-%m-%d-%H%M}.zip"
        backup.back_up(path)
        return download(path.read_bytes(), path.name, _ZIP)


def bring_in(desk: Desk, path: Path, name: str) -> Json:
    desk.require_saving()
    with desk.working():
        done = backup.bring_in(path, name)
    return {"notes": done.notes(), "conflicts": done.conflicts or ()}


ROUTES = [
    get("handover", contents),
    get("handover/pack", pack),
    get("records/backup", back_up),
    post("records/verify", verify),
    post_file("records/import", bring_in, backup.MAX_RECORDS_BYTES),
]
