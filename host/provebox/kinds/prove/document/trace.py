"""The appendix that retraces each figure of a proving from its inputs."""

from provebox.document import Block, Cell, Figure, Note, Rows, digits, figure
from provebox.kinds.prove.document.curve import at_main_rate
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.result import Proving, RunResult
from provebox.rounding import fixed

Step = tuple[str, str, Cell]

CORRECTIONS = {
    "ctsp": "CTSp",
    "cpsp": "CPSp",
    "ctlp": "CTLp",
    "cplp": "CPLp",
    "cbw": "CBW",
    "ccfp": "CCFp",
    "gsvp": "GSVp",
    "ivm": "IVm",
    "ctlm": "CTLm",
    "cplm": "CPLm",
    "ccfm": "CCFm",
    "isvm": "ISVm",
}
AMOUNTS = ("gsvp", "ivm", "isvm")

_MOST_TRACED_RUNS = 20
_SYMBOLS = (
    "T is a temperature and P a pressure; p stands for the prover, m for the meter and d for the "
    "detector shaft. CTS and CPS correct the steel for temperature and pressure, CTL and CPL the "
    "liquid, and CCF is their product. GSVp is the prover's volume at base conditions, IVm the "
    "meter's indicated volume, and ISVm that at base conditions. In a mass proving they are masses."
)
_OF_A_SCALE = " CBW corrects the scale's reading for the buoyancy of the air."


def worked(job: ProvingJob, run: RunResult, name: str) -> Figure | None:
    """A figure of the chain, with the digits that the job's rounding gives it."""
    more = 0 if job.rounding == "stepwise" else 3
    value = getattr(run, name)
    return digits(value, 6 + more) if name in AMOUNTS else figure(value, 5 + more)


def trace_blocks(job: ProvingJob, result: Proving) -> list[Block]:
    traced = [run for run in result.runs if run.used] or [
        run for run in result.runs if run.meter_factor
    ]
    if job.method == "average-data" and result.average:
        traced = [result.average]
    headings = ("figure", "from", "value")
    blocks: list[Block] = [
        Rows(
            "The mean data" if run is result.average else f"Run {run.run}",
            headings,
            tuple(_run_steps(job, result, run)),
            placement="appendix",
        )
        for run in traced[:_MOST_TRACED_RUNS]
    ]
    if result.meter_factor is not None:
        steps = tuple(_result_steps(job, result))
        blocks.append(
            Rows(
                f"From the runs to the result{at_main_rate(result)}",
                headings,
                steps,
                placement="appendix",
            )
        )
    limits = (
        "The sequence follows API MPMS 12.2.3 as vendors' manuals and real proving reports show "
        "it; it has not been compared with that standard's own text. The uncertainty is that of "
        "the unrounded factor, at the conditions of this proving."
    )
    return [
        *blocks,
        Note("Symbols", (_SYMBOLS + _OF_A_SCALE * (job.prover.type == "scale"),), "appendix"),
        Note("Method", (limits,), "appendix"),
    ]


def _run_steps(job: ProvingJob, result: Proving, run: RunResult) -> list[Step]:
    shown = {name: worked(job, run, name) for name in (*CORRECTIONS, "meter_factor")}
    unit, prover = result.volume_unit, job.prover

    def at(name: str) -> str:
        units = result.temperature_unit if name.endswith("temperature") else result.pressure_unit
        return f"{getattr(run, name) or 0:.7g} {units}"

    def liquid(side: str) -> dict[str, str]:
        if job.is_mass:
            return dict.fromkeys((f"ctl{side[0]}", f"cpl{side[0]}"), "not applied to mass")
        if side == "prover" and prover.type == "scale":
            return dict.fromkeys(("ctlp", "cplp"), "not applied to a weighing")
        density = result.base_density_kg_m3
        known = f"{density:.7g} kg/m3" if density else job.fluid and job.fluid.alpha
        sample = f"table, {known} and {at(f'{side}_temperature')}"
        return {f"ctl{side[0]}": sample, f"cpl{side[0]}": f"{sample}, {at(f'{side}_pressure')}"}

    def product(*names: str) -> str:
        return " × ".join(str(shown[name]) for name in names)

    steel, base = prover.steel, prover.base_temperature or job.base_temperature
    growths = [
        f"(1 + {float(steel[name].to('/' + result.temperature_unit)):.6g} × ({at(where)} − {base}))"
        for name, where in (
            ("cubic_expansion", "prover_temperature"),
            ("area_expansion", "prover_temperature"),
            ("shaft_expansion", "shaft_temperature"),
        )
        if name in steel
    ]
    swelling = "no correction"
    if "elasticity" in steel:
        wall = f"({steel['elasticity']} × {steel['wall_thickness']})"
        swelling = f"1 + {at('prover_pressure')} × {steel['inside_diameter']} / {wall}"
    master = f"{float(prover.meter_factor):g} × " if prover.meter_factor else ""
    amount = f"{run.prover_volume:.9g} {unit}"
    if run.weight:
        amount = run.weight
        amount += "" if job.is_mass else f" / ({result.base_density_kg_m3:.7g} kg/m3)"
    elif run.prover_density_kg_m3 is not None:
        amount = f"{run.prover_volume:.9g} m3 × {run.prover_density_kg_m3:.7g} kg/m3"
    elif run.prover_pulses is not None:
        amount = f"{run.prover_pulses:.10g} / ({prover.k_factor})"
    sources = {
        "ctsp": " × ".join(growths) or "no correction",
        "cpsp": swelling,
        **liquid("prover"),
        "cbw": "(1 − air / 8000 kg/m3)" + " / (1 − air / liquid)" * (not prover.closed_vessel),
        "ccfp": product("cbw") if run.cbw else master + product("ctsp", "cpsp", "ctlp", "cplp"),
        "gsvp": f"{amount} × {shown['ccfp']}",
        "ivm": f"{run.pulses:.10g} / ({job.meter.k_factor})" if run.pulses else "the register",
        **liquid("meter"),
        "ccfm": product("ctlm", "cplm"),
        "isvm": product("ivm", "ccfm"),
    }
    if job.meter.temperature_compensated:
        sources["ctlm"] = "the meter compensates"
    steps: list[Step] = []
    if run.passes:
        counts = " + ".join(fixed(count, 3) for count in run.passes)
        how = counts if prover.type == "bidirectional" else f"({counts}) / {len(run.passes)}"
        steps.append(("Pulses", how, figure(run.pulses, 3)))
    steps += [
        (f"{label} [{unit}]" if name in AMOUNTS else label, sources[name], shown[name])
        for name, label in CORRECTIONS.items()
        if shown[name]
    ]
    applied = f"{float(job.meter.applied_factor):g} × " if job.meter.applied_factor else ""
    return [
        *steps,
        ("Factor", f"{applied}{shown['gsvp']} / {shown['isvm']}", shown["meter_factor"]),
    ]


def _result_steps(job: ProvingJob, result: Proving) -> list[Step]:
    main = [point.runs for point in result.curve or () if point.main]
    used = [run for run in result.runs if run.used and (not main or run.run in main[0])]
    factors = [str(worked(job, run, "meter_factor")) for run in used]
    factor = figure(result.meter_factor, 4)
    mean = f"({' + '.join(factors)}) / {len(used)}"
    judged = f"({max(factors, key=float)} − {min(factors, key=float)}) / {min(factors, key=float)}"
    if job.method == "average-data":
        mean, judged = "the mean data", "(highest − lowest) / lowest, of the pulses per volume"
    steps: list[Step] = [
        ("Repeatability [%]", f"100 × {judged}", figure(result.repeatability_pct, 4)),
        (
            "Random uncertainty [%]",
            f"100 × t(95 %, {len(used) - 1}) × range / (√{len(used)} × D({len(used)}) × mean)",
            figure(result.random_uncertainty_pct, 4),
        ),
        ("Mean factor", mean, figure(result.mean_factor, 7)),
        ("Meter factor", "the mean factor, to 4 decimals", factor),
        ("Meter accuracy", f"1 / {factor}", figure(result.meter_accuracy, 4)),
    ]
    steps = [step for step in steps if step[2]]  # one run has no scatter
    if result.error:
        how = "100 × (ISVm − GSVp) / GSVp, of their means"
        steps.append(("Meter error [%]", how, figure(result.error.pct, 4, signed=True)))
    if result.proved_k_factor:
        how = f"{job.meter.k_factor} / {factor}"
        steps.append(("Proved K-factor", how, digits(result.proved_k_factor, 5)))
    if result.normal_cpl:
        basis = factor if job.rounding == "stepwise" else figure(result.mean_factor, 7)
        how = f"{basis} × {result.normal_cpl:.8g}, the CPL at {job.meter.normal_pressure}"
        steps.append(("Composite factor", how, figure(result.composite_factor, 4)))
    if result.previous_factor:
        how = f"100 × |{factor} − {result.previous_factor:g}| / {result.previous_factor:g}"
        steps.append(("Shift [%]", how, figure(result.shift_pct, 3)))
    return steps
