"""Whether a proving can be true: its factor, and its readings against each other and the job."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from statistics import median

from provebox.inputs.doubts import unless_between, unlikely
from provebox.kinds.prove.evaluation.cautions import named_runs
from provebox.kinds.prove.evaluation.progress import Progress
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import is_plausible
from provebox.kinds.prove.job.vessel import Vessel
from provebox.kinds.prove.result import Proving, RunResult
from provebox.quantities import Quantity, parse_unit
from provebox.results import Finding
from provebox.rounding import exact, within

IMPLAUSIBLE = "implausible-factor"

# A shaft is in the open air, so it may be far from the liquid; but not by a slip of the scale.
SHAFT_APART = Quantity.of(25, "degC")

_UNITS = ("gal", "bbl", "L", "m3", "UKgal", "cuft", "mL", "kg", "lb", "t", "g")
# 30 psi moves a light oil's factor by about 0.02 %. A vented tank's meter has its pump behind it.
_PRESSURES_APART_PSI = {True: 100, False: 30}
_DENSITIES_APART = Fraction(2, 1000)
_FLOWS_APART = Fraction(1, 10)
_MOST_PSIG = 2250  # about the rating of a class 900 flange
_THINNEST_WALL = {True: 500, False: 130}  # bore over wall; 48 in pipe of 0.375 in has 126
_BORES_LONG = (Fraction(1, 2), 3000)
# From the hardened stainless steels to aluminium; a shaft may be of Invar.
_EXPANSIONS_PER_DEGC = {
    "cubic_expansion": (2.9e-5, 7.5e-5),
    "area_expansion": (1.9e-5, 5e-5),
    "shaft_expansion": (0, 2.5e-5),
}


def _usual_factor(result: Proving) -> float | None:
    factors = [run.meter_factor for run in result.runs if run.meter_factor and not run.set_aside]
    return result.mean_factor or (median(factors) if factors else None)


def implausible_factor(job: ProvingJob, result: Proving) -> Finding | None:
    factor = _usual_factor(result)
    if factor is None or is_plausible(exact(round(factor, 4)), job.acceptance.factor_range):
        return None
    return Finding(
        IMPLAUSIBLE,
        f"No sound meter has a factor of {factor:.4g}. "
        "If it is meant, allow it with factor_range under [acceptance].",
    )


def _hint(job: ProvingJob, result: Proving, factor: float) -> str:
    def would_do(times: Fraction | float) -> bool:
        return is_plausible(exact(factor * float(times)))

    unit, k_factor = parse_unit(result.volume_unit), job.meter.k_factor
    if job.prover.type in ("unidirectional", "bidirectional") and (would_do(0.5) or would_do(2)):
        return "Are the pulses and the base volume both those of a whole run or round trip?"
    if k_factor and would_do(1 / k_factor.value**2):
        return f"Is the K-factor typed as {unit} per pulse, not as pulses per {unit}?"
    for other in map(parse_unit, _UNITS):
        if other.dimension == unit.dimension and would_do(unit.size / other.size):
            return f"Is the K-factor per {other}, not per {unit}?"
    return "Check the K-factor, the volumes and their units."


def contradictions(
    job: ProvingJob, runs: Sequence[Run], progress: Progress, result: Proving
) -> Iterator[Finding]:
    counted = [result.runs[index] for index in progress.judged]
    factor = _usual_factor(result)
    if factor and not is_plausible(exact(factor)):
        message = f"A factor of {factor:.4g} is far from 1. {_hint(job, result, factor)}"
        yield Finding("k-factor-unit", message)
    yield from _pressures(job, result, counted)
    yield from doubted_steel(job.prover, job.base_volume)
    yield from mixed_scales(item.value for run in runs for item in run.conditions.values())
    yield from _shaft(result, counted)
    yield from _densities(job, runs, progress)
    yield from _paces(job, runs, progress, result)


def _pressures(job: ProvingJob, result: Proving, runs: Sequence[RunResult]) -> Iterator[Finding]:
    tank, unit = job.prover.type == "tank", result.pressure_unit
    limit = Quantity.of(_PRESSURES_APART_PSI[tank], "psi").difference(unit)
    pairs = [
        (r, r.meter_pressure, r.prover_pressure or 0.0)
        for r in runs
        if r.meter_pressure is not None
    ]
    apart = [pair for pair in pairs if pair[0].prover_pressure is not None or tank]
    if apart := [
        (run, meter, prover) for run, meter, prover in apart if abs(meter - prover) > limit
    ]:
        _, meter, prover = apart[0]
        yield Finding(
            "pressure-difference",
            f"The meter is at {meter:.5g} {unit} and the prover at {prover:.5g} {unit} in "
            f"{named_runs([run.run for run, *_ in apart])}; check both, and their units.",
        )
    vessel = job.prover
    if (
        tank
        and not (vessel.swells or vessel.double_wall)
        and any((r.prover_pressure or 0) > limit / 20 for r in runs)
    ):
        yield Finding(
            "no-pressure-correction",
            "The tank is under pressure, but its steel is not corrected for that; "
            "give its inside_diameter, wall_thickness and material.",
        )
    for run in runs[:1]:
        for side, value in (("prover", run.prover_pressure), ("meter", run.meter_pressure)):
            if value and Quantity.of(value, unit).difference("psi") > _MOST_PSIG:
                yield unlikely(
                    f"{side} pressure", f"few lines hold {value:.5g} {unit}; check its unit"
                )


def doubted_steel(vessel: Vessel, volume: Quantity | None) -> Iterator[Finding]:
    """`volume` is that between the detectors, which with the bore gives their distance."""
    for key, (low, high) in _EXPANSIONS_PER_DEGC.items():
        yield from unless_between(f"prover.{key}", getattr(vessel, key), low, high, "/degC")
    bore, wall = vessel.inside_diameter, vessel.wall_thickness
    if not (bore and wall and vessel.swells):
        return
    tank = vessel.type == "tank"
    if not 2 < bore.si / wall.si < _THINNEST_WALL[tank]:
        yield unlikely("prover.wall_thickness", f"{wall} is thin for a bore of {bore}; check both")
    elif volume and not tank and not _BORES_LONG[0] < volume.si / bore.si**3 < _BORES_LONG[1]:
        yield unlikely("prover.inside_diameter", f"{bore} does not fit {volume}; check both")


def mixed_scales(readings: Iterable[Quantity]) -> Iterator[Finding]:
    scales = sorted({each.unit.symbol for each in readings if each.unit.measures("temperature")})
    if len(scales) > 1:
        yield Finding(
            "mixed-units", f"The temperatures are in {' and '.join(scales)}; is that meant?"
        )


def _shaft(result: Proving, runs: Sequence[RunResult]) -> Iterator[Finding]:
    limit = SHAFT_APART.difference(result.temperature_unit)
    apart = [
        run.run
        for run in runs
        if run.shaft_temperature is not None
        and run.prover_temperature is not None
        and abs(run.shaft_temperature - run.prover_temperature) > limit
    ]
    if apart:
        yield Finding(
            "temperature-difference",
            f"Shaft and prover differ by more than {float(limit):g} {result.temperature_unit} in "
            f"{named_runs(apart)}.",
        )


def _densities(job: ProvingJob, runs: Sequence[Run], progress: Progress) -> Iterator[Finding]:
    """A flowing density must follow from [fluid]; one that is only listed may be its base."""
    liquid = progress.chain.liquid
    for index in progress.judged if liquid and liquid.has_density else ():
        run, factors = runs[index], progress.factors[index]
        used = run.conditions.get("prover_density")
        read, at = used.value if used else run.listed_density, factors.conditions if factors else {}
        if not (read and liquid and "prover_temperature" in at):
            continue
        flowing = progress.chain.table_density(at)
        stated = [flowing] if used else [flowing, liquid.base_density]
        sample = job.fluid.observed_density if job.fluid and not used else None
        stated += [sample.si] if sample else []
        if not any(within(float(read.si) / float(each) - 1, _DENSITIES_APART) for each in stated):
            expected = Quantity.of(float(flowing), "kg/m3").to(read.unit)
            yield Finding(
                "density-difference",
                f"Run {run.label} has a density of {read}, but [fluid] gives "
                f"{float(expected):.5g} {read.unit} at the prover's temperature and pressure. "
                + ("Was the base density typed as the flowing one?" if used else "Check [fluid]."),
            )
            return


def _paces(
    job: ProvingJob, runs: Sequence[Run], progress: Progress, result: Proving
) -> Iterator[Finding]:
    """A flow rate and a pass time are two readings of one thing."""
    volume = job.base_volume if job.prover.type != "tank" else None
    for run in (runs[index] for index in progress.judged):
        flow, seconds = run.flow_rate, run.pass_time_s
        if not (volume and flow and seconds and flow.unit.measures("volume flow")):
            continue
        # A sheet may time one leg of a round trip, or both.
        legs = (1, 2) if job.prover.type == "bidirectional" else (1,)
        if not any(within(flow.si * seconds * n / volume.si - 1, _FLOWS_APART) for n in legs):
            implied = Quantity.of(volume.si / legs[-1] / seconds, "m3/s").to(result.flow_unit)
            yield Finding(
                "flow-rate",
                f"Run {run.label} has a flow of {flow}, but its pass time gives "
                f"{float(implied):.5g} {result.flow_unit}; check both, and the base volume.",
            )
            return
