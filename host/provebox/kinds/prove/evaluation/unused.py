"""Keys that a proving or a water draw accepts, and that change nothing in the job at hand."""

from collections.abc import Iterator, Sequence

from provebox.inputs.doubts import unused_key
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.conditions import MEASURE_OF
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.vessel import WITHOUT_STEEL, Vessel
from provebox.results import Finding

_STEEL = ("material", "cubic_expansion", "elasticity", "area_expansion", "shaft_expansion")
_WALL = ("inside_diameter", "wall_thickness")


def unused_of_vessel(vessel: Vessel) -> Iterator[Finding]:
    def each(keys: Sequence[str], why: str) -> Iterator[Finding]:
        return (unused_key(f"prover.{key}", why) for key in keys if getattr(vessel, key))

    if vessel.type != "tank":
        yield from each(("scale_factor", "scale_zero"), "only a tank has a neck")
    if vessel.type in WITHOUT_STEEL:
        why = f"a {vessel.type.replace('-', ' ')} has no steel to correct"
        yield from each((*_STEEL, *_WALL, "double_wall"), why)
    elif vessel.double_wall:
        yield from each(("elasticity",), "pressure does not stretch a double wall")
    elif not vessel.swells:
        why = "a tank's CPS takes its inside_diameter, its wall_thickness and its elasticity"
        yield from each((*_WALL, "elasticity"), why)


def unused_of_proving(job: ProvingJob, runs: Sequence[Run]) -> Iterator[Finding]:
    meter, prover, counted = job.meter, job.prover, [run for run in runs if not run.left_out]
    yield from unused_of_vessel(prover)
    by_pulses = any(run.prover_pulses is not None for run in counted)
    flows = [run.flow_rate for run in counted if run.flow_rate]
    paced = bool(flows) or any(run.pass_time_s for run in counted)
    idle = {
        "meter.position": (meter.position and prover.base_volume, "the prover has one volume"),
        "meter.normal_pressure": (
            meter.normal_pressure and job.is_mass and job.acceptance.rule != "blm",
            "a factor of mass has no composite",
        ),
        "meter.normal_flow_rate": (
            meter.normal_flow_rate and counted and not paced,
            "the runs have no flow rate or pass time",
        ),
        "prover.k_factor": (
            prover.k_factor and counted and not by_pulses and not job.master_counts_mass,
            "the master meter's register is used",
        ),
        "prover.certificate_interval": (
            prover.certificate_interval and not prover.certificate_date,
            "there is no certificate_date",
        ),
        "acceptance.max_shift": (
            job.acceptance.max_shift and meter.condition != "in-service",
            f"no earlier factor binds a {meter.condition} meter",
        ),
        "[fluid]": (job.fluid and job.master_counts_mass, "both meters count mass"),
    }
    yield from (unused_key(key, why) for key, (is_idle, why) in idle.items() if is_idle)
    for name in MEASURE_OF if counted else ():
        source = getattr(job.conditions, name)
        shared = any(job.conditions.instrument_of(other) == name for other in counted[0].conditions)
        if source and source.value and not shared:
            yield unused_key(f"conditions.{name}", "this proving does not use it")
