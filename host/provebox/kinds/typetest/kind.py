"""`typetest` as a kind of job."""

from provebox.errors import InputError
from provebox.evidence import Evidence, Kind, Summary
from provebox.inputs.table import Table
from provebox.kinds.typetest.document import present
from provebox.kinds.typetest.evaluation.main import evaluate_type_test
from provebox.kinds.typetest.job import TypeTestJob
from provebox.kinds.typetest.result import TypeTestResult
from provebox.kinds.typetest.table import columns_of


def _evaluate(job: TypeTestJob, table: Table | None, _evidence: Evidence) -> TypeTestResult:
    if table is None:
        raise InputError("a type test needs its table of readings")
    return evaluate_type_test(job, table)


KIND = Kind(
    name="typetest",
    title="Transducer type test",
    job_type=TypeTestJob,
    result_type=TypeTestResult,
    evaluate=_evaluate,
    present=present,
    summarise=lambda _job, result: Summary(result.reference_uncertainty_pct, "% span"),
    tag=lambda job: job.transmitter.tag or job.transmitter.model,
    columns=columns_of,
)
