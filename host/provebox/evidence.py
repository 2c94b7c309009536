"""All that a result is computed from, and how one kind of job computes and shows it.

A record stores the evidence, so `records verify` can compute every result again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Generic, TypeVar

from provebox.document import Document
from provebox.inputs.grid import Grid
from provebox.inputs.headers import Columns
from provebox.inputs.job import Job
from provebox.inputs.table import Table
from provebox.results import Result

Json = dict[str, Any]
JobType = TypeVar("JobType", bound=Job)
ResultType = TypeVar("ResultType", bound=Result)


@dataclass(frozen=True)
class Summary:
    """What lists and trends need of a result.

    `value` is the main figure: the meter factor, the base volume, the worst as-found error.
    """

    value: float | None = None
    unit: str = ""
    flow_rate: float | None = None
    flow_unit: str = ""


@dataclass(frozen=True)
class Earlier:
    """An earlier passing record of the same kind and tag."""

    number: str
    day: date
    summary: Summary


@dataclass(frozen=True)
class Evidence:
    kind: str
    started: datetime
    job_name: str = ""
    job_text: str = ""
    grid: Grid | None = None
    # The text of other files that the job names, by the name that it uses.
    linked: dict[str, str] = field(default_factory=dict)
    # A live job: the box's identity and calibration, then each raw pass or reading in order.
    box: Json | None = None
    entries: tuple[Json, ...] = ()
    simulated: bool = False
    trials: int | None = None
    history: tuple[Earlier, ...] = ()  # oldest first

    def day(self, job: Job) -> date:
        """The day of the work."""
        return job.report.date or self.started.date()


@dataclass(frozen=True)
class Kind(Generic[JobType, ResultType]):
    """One kind of job. None of its functions does I/O or reads the clock."""

    name: str
    title: str
    job_type: type[JobType]
    result_type: type[ResultType]
    evaluate: Callable[[JobType, Table | None, Evidence], ResultType]
    present: Callable[[JobType, ResultType, Evidence], Document]
    summarise: Callable[[JobType, ResultType], Summary] = lambda _job, _result: Summary()
    tag: Callable[[JobType], str | None] = lambda _job: None
    linked_files: Callable[[JobType], Sequence[str]] = lambda _job: ()
    columns: Columns = field(default_factory=dict)
    recorded: bool = True
