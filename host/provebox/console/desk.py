"""All that one running console holds."""

from provebox.console.jobs.folder import JobFolder
from provebox.console.live.station import Station
from provebox.console.outcomes import Outcomes
from provebox.console.plots import Plots
from provebox.device.connect import Opener
from provebox.storage import home_folder


class Desk:
    def __init__(self, port: str | None, opener: Opener, *, save: bool = True) -> None:
        self.save = save
        self.station = Station(port, opener)
        self.jobs = JobFolder(home_folder() / "jobs")
        self.outcomes = Outcomes()
        self.plots = Plots()
