"""A certification as a kind of job."""

from dataclasses import replace

from provebox.evidence import Evidence, Kind, Summary
from provebox.inputs.table import Table
from provebox.kinds.certify.document import present
from provebox.kinds.certify.evaluation import certify, unnamed_generators
from provebox.kinds.certify.job import CertifyJob
from provebox.kinds.certify.live import certify_entries
from provebox.kinds.certify.result import Certification
from provebox.kinds.certify.table import COLUMNS, point_in


def evaluate(job: CertifyJob, table: Table | None, evidence: Evidence) -> Certification:
    if table is None:
        result = certify_entries(evidence.entries)
    else:
        result = certify([point_in(row, job.computer.clock) for row in table.rows])
    unnamed = () if evidence.simulated else unnamed_generators(job.generators)
    return replace(result, warnings=(*result.warnings, *unnamed))


KIND = Kind(
    name="certify",
    title="Prover computer certification",
    job_type=CertifyJob,
    result_type=Certification,
    evaluate=evaluate,
    present=present,
    summarise=lambda _job, result: Summary(result.worst_error_pct, "%"),
    tag=lambda job: job.computer.serial,
    columns=lambda _job: COLUMNS,
)
