"""A proving as a kind of job."""

from dataclasses import replace

from provebox.evidence import Evidence, Kind, Summary
from provebox.inputs.table import Table
from provebox.kinds.prove.document.main import present
from provebox.kinds.prove.evaluation.curve import evaluate_proving
from provebox.kinds.prove.evaluation.history import can_be_true, readings_of
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.evaluation import evaluate_live
from provebox.kinds.prove.live.filling import evaluate_filled
from provebox.kinds.prove.live.sheet import is_a_sheet
from provebox.kinds.prove.live.typed import retyped, typed
from provebox.kinds.prove.result import Proving
from provebox.kinds.prove.table.columns import COLUMNS, SCALE_COLUMNS
from provebox.kinds.prove.table.main import read_runs, with_registers_of


def evaluate(job: ProvingJob, table: Table | None, evidence: Evidence) -> Proving:
    if table is None:
        return (evaluate_filled if is_a_sheet(evidence.entries) else evaluate_live)(job, evidence)
    job = with_registers_of(job, table)
    runs, warnings = read_runs(job, table)
    result = evaluate_proving(job, runs, evidence)
    return replace(result, warnings=(*result.warnings, *warnings))


def summarise(_job: ProvingJob, result: Proving) -> Summary:
    flow_unit = result.flow_unit if result.flow_rate else ""
    return Summary(result.meter_factor, "", result.flow_rate, flow_unit)


KIND = Kind(
    name="prove",
    title="Meter proving",
    job_type=ProvingJob,
    result_type=Proving,
    evaluate=evaluate,
    present=present,
    summarise=summarise,
    tag=lambda job: job.meter.tag,
    readings=readings_of,
    can_be_true=can_be_true,
    columns=lambda job: SCALE_COLUMNS if job.prover.type == "scale" else COLUMNS,
    is_reading=lambda entry: entry["entry"] in ("pass", "read"),
    typed=typed,
    retyped=retyped,
)
