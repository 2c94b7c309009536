"""What a proving gives."""

from dataclasses import dataclass, field
from datetime import date

from provebox.errors import DeviceError
from provebox.pulses.diagnostics import PassDiagnostics
from provebox.results import OPTIONAL, Finding, Result, Verdict
from provebox.uncertainty.types import Uncertainty


@dataclass(frozen=True, kw_only=True)
class PassResult:
    """`run` is None for a return stroke, or a pass of a run that was never finished."""

    number: int
    run: str | None
    direction: str
    nm: int
    t1_s: float
    t2_s: float
    pulses: float | None
    master_pulses: float | None = field(default=None, metadata=OPTIONAL)
    frequency_hz: float | None
    valid: bool
    faults: tuple[str, ...]
    diagnostics: PassDiagnostics


@dataclass(frozen=True, kw_only=True)
class RunResult:
    """The figures are None for a run that was left out and could not be worked."""

    run: str
    used: bool = False
    set_aside: str | None = None
    pulses: float | None = None
    passes: tuple[float, ...] | None = field(default=None, metadata=OPTIONAL)
    pass_time_s: float | None = None
    flow_rate: float | None = None
    prover_temperature: float | None = None
    prover_pressure: float | None = None
    meter_temperature: float | None = None
    meter_pressure: float | None = None
    shaft_temperature: float | None = field(default=None, metadata=OPTIONAL)
    prover_density_kg_m3: float | None = field(default=None, metadata=OPTIONAL)
    prover_pulses: float | None = field(default=None, metadata=OPTIONAL)
    weight: str | None = field(default=None, metadata=OPTIONAL)  # as a scale showed it
    prover_volume: float | None = None
    ctsp: float | None = None
    cpsp: float | None = None
    ctlp: float | None = None
    cplp: float | None = None
    cbw: float | None = field(default=None, metadata=OPTIONAL)
    ccfp: float | None = None
    gsvp: float | None = None
    ivm: float | None = None
    ctlm: float | None = None
    cplm: float | None = None
    ccfm: float | None = None
    isvm: float | None = None
    meter_factor: float | None = None


@dataclass(frozen=True, kw_only=True)
class MeterError:
    """Against a tank or a scale. It is positive where the meter shows more than it delivers."""

    pct: float
    amount: float
    unit: str


@dataclass(frozen=True, kw_only=True)
class CurvePoint:
    """One flow rate, judged by itself. The proving's own figures are those of the `main` one."""

    flow_rate: float
    frequency_hz: float | None
    verdict: Verdict
    main: bool
    runs: tuple[str, ...]
    meter_factor: float | None
    proved_k_factor: float | None
    composite_factor: float | None
    repeatability_pct: float | None
    expanded_uncertainty: float | None
    error: MeterError | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class Proving(Result):
    """`average` holds the figures at the mean data of the runs that were used."""

    meter_factor: float | None = None
    mean_factor: float | None = None  # before its last rounding
    proved_k_factor: float | None = None
    meter_accuracy: float | None = None
    composite_factor: float | None = None
    normal_cpl: float | None = field(default=None, metadata=OPTIONAL)
    previous_factor: float | None = None
    previous_date: date | None = None
    previous_record: str | None = None
    shift: float | None = None
    shift_pct: float | None = None
    repeatability_pct: float | None = None
    repeatability_limit_pct: float | None = None
    random_uncertainty_pct: float | None = None
    flow_rate: float | None = None
    base_density_kg_m3: float | None = None
    vapour_pressure_kPaa: float | None = field(default=None, metadata=OPTIONAL)
    volume_unit: str
    flow_unit: str
    temperature_unit: str
    pressure_unit: str
    runs: tuple[RunResult, ...] = ()
    average: RunResult | None = None
    shared_instruments: tuple[tuple[str, ...], ...] = ()
    uncertainty: Uncertainty | None = None
    error: MeterError | None = field(default=None, metadata=OPTIONAL)
    # Of a proving at several flow rates only.
    curve: tuple[CurvePoint, ...] | None = field(default=None, metadata=OPTIONAL)
    linearity_pct: float | None = field(default=None, metadata=OPTIONAL)
    curve_average: float | None = field(default=None, metadata=OPTIONAL)
    # Of a live proving only. `aborted` is the named reason.
    passes: tuple[PassResult, ...] | None = field(default=None, metadata=OPTIONAL)
    likely_cause: Finding | None = field(default=None, metadata=OPTIONAL)
    notes: tuple[str, ...] | None = field(default=None, metadata=OPTIONAL)
    read_by: dict[str, str] | None = field(default=None, metadata=OPTIONAL)
    ended: str | None = field(default=None, metadata=OPTIONAL)
    aborted: str | None = field(default=None, metadata=OPTIONAL)

    @property
    def exit_status(self) -> int:
        return DeviceError.exit_status if self.aborted else super().exit_status
