"""Results, their reports, and the history."""

import json
from typing import Literal

from starlette.responses import Response

from provebox.console.desk import Desk
from provebox.console.documents import document_json, rows_json
from provebox.console.endpoints import download, get
from provebox.console.routes.today import unfinished
from provebox.document import Rows
from provebox.evidence import Json
from provebox.inputs.dates import parse_date
from provebox.kinds import Outcome, kind_named
from provebox.records import views
from provebox.records.store import Search
from provebox.reports.report import SIMULATED_NOTICE, notices_of
from provebox.workflows.filing import history, reporting
from provebox.workflows.filing.amendments import can_become_certificate
from provebox.workflows.register.names import name_from

_MOST_LISTED = 200


def search(
    desk: Desk,
    words: str = "",
    tag: str = "",
    kind: str = "",
    verdict: Literal["", "pass", "fail", "invalid"] = "",
    since: str = "",
    until: str = "",
) -> Json:
    first, last = (parse_date(day) if day else None for day in (since, until))
    wanted = Search(
        tag.strip() or None,
        kind or None,
        verdict or None,
        first,
        last,
        limit=_MOST_LISTED,
        words=words.strip(),
    )
    found = history.search_records(wanted)
    places = history.places_of([item.number for item in found.records])
    listed = views.found_document(views.Found(found.records, (), found.conflicts)).blocks
    return {
        "table": next((rows_json(block) for block in listed if isinstance(block, Rows)), None),
        "records": [
            {
                "tag": item.tag,
                "title": kind_named(item.kind).title,
                "simulated": item.simulated,
                "place": places[item.number],
            }
            for item in found.records
        ],
        "more": len(found.records) == _MOST_LISTED,
        "unfinished": unfinished(desk),
        "conflicts": found.conflicts,
    }


def result(desk: Desk, key: str) -> Json:
    outcome = desk.outcomes.find(key)
    return {
        **document_json(outcome.document()),
        "kind": outcome.evidence.kind,
        "tag": outcome.tag,
        "number": outcome.filing.number if outcome.filing else None,
        "day": outcome.evidence.day(outcome.job),
        "simulated": outcome.evidence.simulated,
        "notices": [*notices_of(outcome), *_saving_notice(outcome)],
        "can_amend": desk.save and bool(outcome.filing and not outcome.filing.amended_by),
        "amended_by": outcome.filing and outcome.filing.amended_by,
        "is_in_conflict": bool(outcome.filing and outcome.filing.rivals),
        "can_certify": can_become_certificate(outcome),
        "formats": (*reporting.suffixes_for(outcome.evidence.kind), ".json"),
    }


def _saving_notice(outcome: Outcome) -> list[str]:
    if outcome.filing:
        return []
    cause = f": {outcome.save_error}" if outcome.save_error else ""
    return [f"This result is not in the records{cause}. Download its report to keep it."]


def report(desk: Desk, key: str, suffix: str) -> Response:
    outcome = desk.outcomes.find(key)
    name = reporting.file_name(outcome, suffix)
    if suffix == ".json":  # as --json prints it, for a job that names another's result
        return download(json.dumps(outcome.json(), indent=2).encode(), name, "application/json")
    content = reporting.report_bytes(outcome, suffix)
    return download(content, name, reporting.MEDIA_TYPES[suffix.lower()])


def trend(desk: Desk, tag: str, kind: str, simulated: bool) -> Json:
    found = history.tag_trend(tag, kind=kind, simulated=simulated)
    return {
        **document_json(views.trend_document(found)),
        "simulated": found.simulated,
        "notices": [SIMULATED_NOTICE] if found.simulated else [],
        "formats": reporting.suffixes_for("trend"),
    }


def trend_report(desk: Desk, tag: str, kind: str, simulated: bool, suffix: str) -> Response:
    found = history.tag_trend(tag, kind=kind, simulated=simulated)
    content = reporting.document_bytes(views.trend_document(found), suffix, simulated=simulated)
    name = name_from(f"{'simulated ' * simulated}trend {tag}") + suffix
    return download(content, name, reporting.MEDIA_TYPES[suffix.lower()])


ROUTES = [
    get("records", search),
    get("result", result),
    get("result/report", report),
    get("trend", trend),
    get("trend/report", trend_report),
]
