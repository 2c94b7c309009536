"""What a person watching a live proving is shown."""

from dataclasses import dataclass

from provebox.document import Plot
from provebox.proving.acceptance import Stop
from provebox.proving.result import RunResult
from provebox.results import Finding


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The runs so far against the rule. `used` marks those that come nearest to it."""

    runs: tuple[RunResult, ...]
    passes: int
    temperature_unit: str
    pressure_unit: str
    repeatability_pct: float | None
    limit_pct: float | None
    summary: str
    runs_needed: int
    needed: str
    stop: Stop | None
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class Shown:
    name: str
    value: float | None
    unit: str
    source: str
    fault: str | None = None


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    state: str
    activity: str
    elapsed_s: float  # by the box's clock
    frequency_hz: float | None
    flow_rate: float | None  # as the meter indicates it
    flow_unit: str
    conditions: tuple[Shown, ...]
    notices: tuple[Finding, ...]
    standing: Standing
