"""The drift job, as the commands, the console and the records see it."""

from provebox.errors import InputError
from provebox.evidence import Evidence, Kind, Summary
from provebox.inputs.table import Table
from provebox.kinds.drift.document import present
from provebox.kinds.drift.job import DriftJob
from provebox.kinds.drift.result import DriftResult
from provebox.kinds.drift.table.columns import COLUMNS


def _evaluate(job: DriftJob, table: Table | None, _evidence: Evidence) -> DriftResult:
    if table is None:
        raise InputError("a drift study needs its table of calibrations; add --history FILE")
    from provebox.kinds.drift.evaluation.main import evaluate_drift  # SciPy is slow to load

    return evaluate_drift(job, table)


KIND = Kind(
    name="drift",
    title="Drift study",
    job_type=DriftJob,
    result_type=DriftResult,
    evaluate=_evaluate,
    present=present,
    summarise=lambda _job, result: Summary(result.bound_pct, "% span"),
    tag=lambda job: job.tag,
    columns=lambda _job: COLUMNS,
)
