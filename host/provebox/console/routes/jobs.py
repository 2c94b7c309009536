"""Listing, opening and saving jobs."""

from dataclasses import replace

from starlette.responses import Response

from provebox.console.desk import Desk
from provebox.console.endpoints import Upload, download, get, post
from provebox.console.jobs.editing import edited, tidied, values_of
from provebox.console.jobs.examples import without_examples
from provebox.console.jobs.folder import FormKind
from provebox.console.jobs.form import form_of
from provebox.console.jobs.layout import STARTS
from provebox.console.jobs.names import name_from
from provebox.console.jobs.overview import live_fault, overviews, tag_of
from provebox.console.jobs.reuse import Reusable, with_part
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.inputs.files import check_size, decode
from provebox.inputs.job import MAX_BYTES, JobError, parse_job
from provebox.kinds import kind_named
from provebox.workflows.filing.drafts import Draft
from provebox.workflows.filing.evaluation import evidence_of
from provebox.workflows.register.templates import template

NAME_FIELD = "job name"  # where a fault of the name is shown; no key has a space


def list_jobs(desk: Desk, kind: FormKind) -> Json:
    return {
        "jobs": overviews(desk.jobs, kind),
        "starts": list(STARTS[kind].items()),
        "folder": str(desk.jobs.root / kind),
    }


def readiness(desk: Desk, kind: FormKind, name: str) -> Json:
    """Whether a job can be run live, and when an unfinished check of it was begun."""
    evidence = evidence_of(kind, (saved := desk.jobs.read(kind, name)).text, str(saved.path))
    simulated = replace(evidence, simulated=desk.station.simulated)
    draft = Draft.of_job(simulated) if desk.save and kind == "check" else None
    return {
        "fault": live_fault(desk.jobs, kind, name),
        "unfinished": f"{draft.evidence.started:%Y-%m-%d %H:%M}" if draft else None,
    }


def open_job(desk: Desk, kind: FormKind, name: str) -> Json:
    saved = desk.jobs.read(kind, name)
    return {**_opened(kind, saved.text, saved.path.name), "revision": saved.revision}


def new_job(desk: Desk, kind: FormKind, start: str) -> Json:
    """For a real box the template's figures are only shown as examples, and must be typed."""
    if start not in STARTS[kind]:
        raise InputError(f"there is no such start for a job; use one of: {', '.join(STARTS[kind])}")
    opened = _opened(kind, template(start), start)
    if not desk.station.simulated:
        opened["values"], opened["examples"] = without_examples(kind, opened["values"])
    return opened


def import_job(desk: Desk, file: Upload) -> Json:
    text = decode(file.content(MAX_BYTES), file.name)
    kind: FormKind = "check" if "transmitter" in values_of(text, file.name) else "prove"
    parse_job(text, file.name, kind_named(kind).job_type)
    name = name_from(file.name.rpartition(".")[0] or file.name)
    return {"kind": kind, "name": desk.jobs.save(kind, name, text, None).name}


def save_job(
    desk: Desk, kind: FormKind, name: str, text: str, values: Json, revision: str | None = None
) -> Json:
    """`text` is the file that the form was opened from. A job with a fault is not saved."""
    name = name.strip() or name_from(tag_of(tidied(values)))
    result = edited(kind, text, name or "the job", values)
    check_size(result.encode(), name, MAX_BYTES)
    parse_job(result, name or "the job", kind_named(kind).job_type)
    if revision is None:
        try:
            if not name:
                raise InputError("give the job a name, or its instrument a tag")
            desk.jobs.check_free(kind, name)
        except InputError as error:
            raise JobError(str(error), [((NAME_FIELD,), str(error))]) from None
    saved = desk.jobs.save(kind, name, result, revision)
    return {
        "name": saved.name,
        "text": saved.text,
        "revision": saved.revision,
        "live_fault": live_fault(desk.jobs, kind, name),
    }


def reuse_part(desk: Desk, kind: FormKind, values: Json, part: Reusable, source: str) -> Json:
    return {"values": with_part(tidied(values), part, desk.jobs.read(kind, source))}


def remove_job(desk: Desk, kind: FormKind, name: str) -> Json:
    return {"kept_as": str(desk.jobs.remove(kind, name))}


def job_file(desk: Desk, kind: FormKind, name: str) -> Response:
    saved = desk.jobs.read(kind, name)
    return download(saved.text.encode(), saved.path.name, "application/toml")


def _opened(kind: FormKind, text: str, name: str) -> Json:
    return {"form": form_of(kind), "text": text, "values": values_of(text, name), "examples": {}}


ROUTES = [
    get("jobs", list_jobs),
    get("jobs/readiness", readiness),
    get("jobs/open", open_job),
    get("jobs/new", new_job),
    get("jobs/file", job_file),
    post("jobs/import", import_job),
    post("jobs/save", save_job),
    post("jobs/reuse", reuse_part),
    post("jobs/remove", remove_job),
]
