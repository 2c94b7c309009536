"""The channel job, as the commands, the console and the records see it."""

from provebox.evidence import Kind, Summary
from provebox.kinds.channel.document.main import present
from provebox.kinds.channel.evaluation.main import evaluate_channel
from provebox.kinds.channel.job.main import ChannelJob
from provebox.kinds.channel.result import ChannelResult


def _summarise(_job: ChannelJob, result: ChannelResult) -> Summary:
    return Summary(max(result.normal.plus_pct, result.normal.minus_pct, key=abs), "% span")


KIND = Kind(
    name="channel",
    title="Channel uncertainty",
    job_type=ChannelJob,
    result_type=ChannelResult,
    evaluate=lambda job, _table, evidence: evaluate_channel(job, evidence.linked, evidence.trials),
    present=present,
    summarise=_summarise,
    tag=lambda job: job.tag,
    linked_files=lambda job: [module.typetest for module in job.module if module.typetest],
)
