"""All that one running console holds."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from provebox.console.errors import Conflict
from provebox.console.jobs.folder import JobFolder
from provebox.console.live.station import Station
from provebox.console.live.upkeep import Certifier
from provebox.console.outcomes import Outcomes
from provebox.device.connect import Opener
from provebox.records.verification import Progress
from provebox.storage import home_folder


class Desk:
    def __init__(
        self,
        port: str | None,
        opener: Opener,
        *,
        save: bool = True,
        certifier: Certifier | None = None,
    ) -> None:
        self.save, self.certifier = save, certifier
        self.station = Station(port, opener)
        self.jobs = JobFolder(home_folder() / "jobs")
        self.outcomes = Outcomes()
        self.progress: str | None = None
        self._long_task = Lock()

    def require_saving(self) -> None:
        if not self.save:
            raise Conflict("the console was started with --no-save, so it changes no record")

    @contextmanager
    def working(self) -> Iterator[Progress]:
        """One long task at a time, whose progress every page shows."""
        if not self._long_task.acquire(blocking=False):
            raise Conflict("the console is busy with its records; wait until that is done")

        def tell(stage: str, done: int, total: int) -> None:
            self.progress = f"{stage}: {done:,} of {total:,}"

        try:
            yield tell
        finally:
            self.progress = None
            self._long_task.release()
