"""What a water draw gives. Volumes are in `volume_unit`."""

from dataclasses import dataclass, field
from datetime import date

from provebox.results import OPTIONAL, Finding, Result
from provebox.uncertainty.types import Uncertainty


@dataclass(frozen=True, kw_only=True)
class FillResult:
    direction: str | None
    measure: str | None
    readings: dict[str, str]  # as they were given, with their units
    drawn: float
    ctdw: float | None = field(default=None, metadata=OPTIONAL)
    ctstm: float | None = field(default=None, metadata=OPTIONAL)
    cbw: float | None = field(default=None, metadata=OPTIONAL)
    ctsp: float
    cpsp: float
    cplp: float
    volume: float


@dataclass(frozen=True, kw_only=True)
class DrawResult:
    run: str
    used: bool = False
    set_aside: str | None = None
    volume: float | None = None
    forward: float | None = field(default=None, metadata=OPTIONAL)
    reverse: float | None = field(default=None, metadata=OPTIONAL)
    flow_rate: float | None = None
    prover_scale_reading: float | None = field(default=None, metadata=OPTIONAL)
    # Of a draw that the box timed: a figure for each pass, and two delays if it switched too.
    pass_times_s: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    output_delays_ns: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    fills: tuple[FillResult, ...] = ()


@dataclass(frozen=True, kw_only=True)
class LeakTest:
    """The last one. Its pressures are as they were typed."""

    start: str
    end: str
    seconds: float
    drop_pct: float
    passed: bool


@dataclass(frozen=True, kw_only=True)
class WaterDraw(Result):
    method: str
    base_volume: float | None = None
    volume_unit: str
    flow_unit: str | None = None
    repeatability_pct: float | None = None
    forward_repeatability_pct: float | None = field(default=None, metadata=OPTIONAL)
    reverse_repeatability_pct: float | None = field(default=None, metadata=OPTIONAL)
    flow_change_pct: float | None = None
    previous_volume: float | None = None
    previous_date: date | None = None
    shift: float | None = None
    shift_pct: float | None = None
    runs: tuple[DrawResult, ...] = ()
    uncertainty: Uncertainty | None = None
    for_proving: str | None = None  # the keys that a proving job takes over, as TOML
    likely_cause: Finding | None = field(default=None, metadata=OPTIONAL)
    # Of a guided draw only. A simulated one knows its `true_volume`.
    leak_test: LeakTest | None = field(default=None, metadata=OPTIONAL)
    valve: str | None = field(default=None, metadata=OPTIONAL)
    read_by: dict[str, str] | None = field(default=None, metadata=OPTIONAL)
    notes: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    true_volume: float | None = field(default=None, metadata=OPTIONAL)
