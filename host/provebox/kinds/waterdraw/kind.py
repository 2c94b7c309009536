"""A water draw as a kind of job."""

from dataclasses import replace

from provebox.errors import InputError
from provebox.evidence import Evidence, Kind, Summary
from provebox.inputs.table import Table
from provebox.kinds.prove.live.sheet import Sheet, is_a_sheet, sheet_retyped, typed_in_sheet
from provebox.kinds.waterdraw.document import present
from provebox.kinds.waterdraw.evaluation.cautions import cautions
from provebox.kinds.waterdraw.evaluation.history import readings_of
from provebox.kinds.waterdraw.evaluation.main import evaluate_draws
from provebox.kinds.waterdraw.job import WaterDrawJob
from provebox.kinds.waterdraw.live.draws import draws_of, with_sheet
from provebox.kinds.waterdraw.result import WaterDraw
from provebox.kinds.waterdraw.table.columns import COLUMNS
from provebox.kinds.waterdraw.table.main import read_draws


def evaluate(job: WaterDrawJob, table: Table | None, evidence: Evidence) -> WaterDraw:
    sheet = Sheet(evidence.entries, job.conditions.wired) if is_a_sheet(evidence.entries) else None
    if table:
        draws, warnings = read_draws(job, table)
    elif sheet:
        draws, warnings = draws_of(job, sheet, with_unfinished=True), []
    else:
        raise InputError("there are no fills; give a table of them, or draw live")
    result = evaluate_draws(job, draws, evidence)
    noticed = cautions(job, draws, result, evidence.day(job))
    result = replace(result, warnings=(*result.warnings, *warnings, *noticed))
    return with_sheet(job, sheet, result) if sheet else result


def tag(job: WaterDrawJob) -> str | None:
    """A prover's two volumes have separate histories."""
    serial, side = (job.prover.serial or "").strip() or None, job.prover.side
    return f"{serial} {side}" if serial and side else serial


KIND = Kind(
    name="waterdraw",
    title="Water draw",
    job_type=WaterDrawJob,
    result_type=WaterDraw,
    evaluate=evaluate,
    present=present,
    summarise=lambda _job, result: Summary(result.base_volume, result.volume_unit),
    tag=tag,
    readings=readings_of,
    columns=lambda _job: COLUMNS,
    is_reading=lambda entry: entry["entry"] == "read" and "/fill/" in entry["step"],
    typed=lambda _job, entries: typed_in_sheet(entries),
    retyped=lambda _job, entries, texts: sheet_retyped(entries, texts),
)
