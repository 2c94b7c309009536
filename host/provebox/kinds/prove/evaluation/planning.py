"""The planning sums of API MPMS 4.6: a pass's time and pulses, and the clock that it needs."""

from dataclasses import dataclass, field
from fractions import Fraction

from provebox.document import Cell, Document, digits, figure
from provebox.errors import InputError
from provebox.kinds.prove.evaluation.arithmetic import Arithmetic
from provebox.kinds.prove.evaluation.cautions import LEAST_WHOLE_PULSES, short_pass
from provebox.kinds.prove.evaluation.factor import Chain
from provebox.kinds.prove.job.main import ProvingJob
from provebox.pulses.timers import least_clock_hz, too_few_counts
from provebox.quantities import Quantity
from provebox.results import OPTIONAL, Finding, Result

_LEAST_TANK_FILL_S = 60
_FASTEST_METER_HZ = 100_000  # what the box is held to


@dataclass(frozen=True, kw_only=True)
class Planning(Result):
    """With a clock rate it is judged, and has `clock_counts` and `discrimination_pct`."""

    pass_time_s: float
    meter_frequency_hz: float
    pulses_per_pass: float
    passes_per_run: int
    interpolation_needed: bool
    least_clock_hz: float
    clock_counts: float | None = field(default=None, metadata=OPTIONAL)
    discrimination_pct: float | None = field(default=None, metadata=OPTIONAL)


def plan(
    job: ProvingJob, flow_rate: Quantity | None = None, clock: Quantity | None = None
) -> Planning:
    flow_rate, k_factor = flow_rate or job.meter.normal_flow_rate, job.meter.k_factor
    if flow_rate is None:
        raise InputError("give --flow-rate, or normal_flow_rate under [meter]")
    if k_factor is None:
        raise InputError("meter.k_factor: is missing; add it, with its unit")
    if flow_rate.value <= 0 or (clock and clock.value <= 0):
        raise InputError("the flow rate and the clock rate must be above zero")
    by_mass = flow_rate.unit.measures("mass flow")
    in_pass, prover_by_mass = _pass_amount_si(job)
    seconds = in_pass / _converted(job, flow_rate.si, by_mass, prover_by_mass)
    frequency = k_factor.si * _converted(job, flow_rate.si, by_mass, job.is_mass)
    pulses = frequency * seconds
    counts = clock.si * seconds if clock else None
    reason = too_few_counts(counts, counts) if counts else None
    warnings = list(short_pass(job, float(seconds)))
    if job.prover.type == "tank" and seconds < _LEAST_TANK_FILL_S:
        warnings.append(Finding("short-pass", "A tank should hold at least a minute of flow."))
    if frequency > _FASTEST_METER_HZ:
        warnings.append(Finding("fast-meter", "The box is rated for meters of up to 100 kHz."))
    return Planning(
        verdict=None if counts is None else "fail" if reason else "pass",
        reasons=(reason,) if reason else (),
        warnings=tuple(warnings),
        pass_time_s=float(seconds),
        meter_frequency_hz=float(frequency),
        pulses_per_pass=float(pulses),
        passes_per_run=job.prover.passes_in_run,
        interpolation_needed=pulses < LEAST_WHOLE_PULSES,
        least_clock_hz=float(least_clock_hz(frequency, pulses)),
        clock_counts=float(counts) if counts else None,
        discrimination_pct=float(100 / counts) if counts else None,
    )


def _pass_amount_si(job: ProvingJob) -> tuple[Fraction, bool]:
    """What flows during one pass, and whether that is a mass."""
    prover = job.prover
    if prover.k_factor:
        gate = prover.gate_pulses or LEAST_WHOLE_PULSES
        return gate / prover.k_factor.si, job.master_counts_mass
    if prover.type == "scale":
        raise InputError("prover.type: a scale takes whatever is delivered, so it has no plan")
    if job.base_volume is None:
        key = "k_factor" if prover.type == "master-meter" else "base_volume"
        raise InputError(f"prover.{key}: is missing; a plan needs it")
    return job.base_volume.si / (2 if prover.type == "bidirectional" else 1), False


def _converted(job: ProvingJob, flow_si: Fraction, is_mass: bool, to_mass: bool) -> Fraction:
    if is_mass == to_mass:
        return flow_si
    source = job.conditions.source("prover_density")
    liquid = Chain(job, Quantity.of(1, "m3").unit, Arithmetic()).liquid
    if source and source.value:
        density = source.value.si
    elif liquid:
        density = Fraction(liquid.base_density)
    else:
        raise InputError("mass and volume need a density between them; add [fluid]")
    return flow_si * density if to_mass else flow_si / density


def present(result: Planning) -> Document:
    needed = "needed: under 10,000 pulses a pass" if result.interpolation_needed else "not needed"
    items: list[tuple[str, Cell]] = [
        ("Pass time", f"{digits(result.pass_time_s, 4)} s"),
        ("Meter frequency", f"{digits(result.meter_frequency_hz, 5)} Hz"),
        ("Pulses a pass", figure(result.pulses_per_pass, 2)),
        ("Passes a run", figure(result.passes_per_run, 0)),
        ("Interpolation", needed),
        ("Clock rate", f"more than {digits(result.least_clock_hz, 5)} Hz"),
    ]
    if result.clock_counts:
        counts = f"{result.clock_counts:,.0f}, each {digits(result.discrimination_pct)} % of a pass"
        items.append(("Clock counts", counts))
    title = "Plan of a proving"
    return Document(title, tuple(items), (), result.verdict, result.reasons, result.warnings)
