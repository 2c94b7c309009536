"""Holding what a table says of its job against the job."""

from collections.abc import Iterator

from provebox.inputs.table.table import Table
from provebox.inputs.table.words import as_tag
from provebox.results import Finding

HELD_AGAINST_JOB = "held against the job"


def other_tag(table: Table, tag: str | None) -> Iterator[Finding]:
    row = next((row for row in table.rows if row.has("tag")), None)
    if row and tag and table.is_named("tag"):
        found = row.text("tag")
        table.remark("tag", HELD_AGAINST_JOB)
        if as_tag(found) != as_tag(tag):
            yield Finding(
                "job-differs", f"The table is of '{found}', but the job's tag is '{tag}'."
            )
