"""A guided proving into a tank or onto a scale: its steps, and the runs that its sheet holds."""

from dataclasses import replace
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.evidence import Evidence, Json
from provebox.kinds.prove.evaluation.curve import evaluate_proving
from provebox.kinds.prove.evaluation.run_results import flow_unit
from provebox.kinds.prove.evaluation.runs import WHOLE_COUNT_PULSES, Condition, Run
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName, Source
from provebox.kinds.prove.job.keys import USUAL_DRAIN_TIME, counted_in, usual_units
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.vessel import is_on_the_neck
from provebox.kinds.prove.live.sheet import NOT_FINISHED, Sheet, SheetStep, draining
from provebox.kinds.prove.result import Proving
from provebox.quantities import Quantity, Unit

WETTING = SheetStep(
    "wet", "confirm", "Level the tank, and fill it once through the meter to wet it. Leave it full."
)


def fillable(job: ProvingJob) -> ProvingJob:
    """With the unit of its register, which a tank's own stands in for."""
    prover = job.prover
    if prover.type == "tank" and prover.base_volume is None:
        raise InputError("prover.base_volume: is missing; add it, or give the runs with --runs")
    if not (counted_in(job.meter) or prover.base_volume):
        raise InputError('meter.register_unit: is missing; add what it shows, such as "kg" or "L"')
    return job.with_registers(prover.base_volume.unit if prover.base_volume else None)


def register_unit(job: ProvingJob) -> Unit:
    unit = counted_in(job.meter)
    assert unit
    return unit


def wired(job: ProvingJob) -> dict[str, Source]:
    sources = {name: job.conditions.source(name) for name in MEASURE_OF}
    return {name: source for name, source in sources.items() if source and source.input}


def conditions_of(job: ProvingJob) -> dict[ConditionName, bool]:
    """Each that is read, and whether a run needs it."""
    density_read = job.conditions.source("prover_density") is not None
    needed = job.needed_conditions(density_read=density_read)
    is_closed = job.prover.swells or job.conditions.source("prover_pressure") is not None
    optional = [name for name in job.optional_conditions if name != "prover_pressure" or is_closed]
    return {name: is_closed or name in needed for name in (*needed, *optional)}


def run_steps(job: ProvingJob, counts_pulses: bool, run: int, rate: int | None) -> list[SheetStep]:
    key, prover, units = f"run/{run}", job.prover, usual_units(job.base_temperature)
    register = job.meter.register_unit or register_unit(job).symbol
    asked = {
        job.conditions.instrument_of(name): is_needed
        for name, is_needed in conditions_of(job).items()
        if not ((source := job.conditions.source(name)) and source.value)
    }

    def entering(name: str, text: str, side: str, own: dict[str, str]) -> SheetStep:
        conditions = [each for each in asked if each.startswith(side)] if side else []
        return SheetStep(
            f"{key}/{name}",
            "enter",
            text,
            run=run,
            asks=own | {each: units[MEASURE_OF[each]] for each in conditions},
            may_omit=("flow_rate", *(each for each in conditions if not asked[each])),
        )

    if prover.base_volume:
        seconds = float((prover.drain_time or USUAL_DRAIN_TIME).si)
        before, target = draining(key, "the tank", seconds, run), "the level is in the neck"
        neck = {"scale_reading": prover.scale_unit(prover.base_volume)}
        after = entering("read", "Read the tank.", "prover", neck)
    else:
        mass = prover.register_unit or units["mass"]
        before = [entering("tare", "Weigh the vessel as it stands.", "", {"tare": mass})]
        after = entering("read", "Weigh the vessel again.", "prover", {"gross_weight": mass})
        target = "the vessel holds enough"
    at = "" if rate is None else f" at {job.acceptance.flow_rates[rate]}"
    deliver = (
        f"Deliver{at} until {target}, and stop the flow. Take the meter's readings as it runs."
    )
    if counts_pulses:
        start = SheetStep(f"{key}/start", "confirm", "See that nothing flows, and go on.", run=run)
        return [*before, start, entering("deliver", deliver, "meter", {}), after]
    opening = "Read the meter's register. Type 0 if you have reset it."
    closing = {"closing_reading": register, "flow_rate": flow_unit(register_unit(job)).symbol}
    return [
        *before,
        entering("start", opening, "", {"opening_reading": register}),
        entering("deliver", deliver, "meter", closing),
        after,
    ]


def rate_of(sheet: Sheet, run: int) -> int | None:
    """Which of the job's flow rates it was begun for."""
    own = (entry for entry in sheet.entries if entry.get("step", "").startswith(f"run/{run}/"))
    return next((entry["rate"] for entry in own if "rate" in entry), None)


def runs_of(job: ProvingJob, sheet: Sheet, *, with_unfinished: bool = False) -> list[Run]:
    runs = []
    for number in range(1, sheet.count + 1):
        fault, rate = sheet.void.get(number), rate_of(sheet, number)
        run = Run(
            label=str(number),
            rate=rate or (0 if job.acceptance.flow_rates else None),
            void=sheet.left_out(number) if fault else None,
            set_aside=sheet.aside.get(number),
        )
        if f"run/{number}/read" in sheet.done:
            with located(f"run {number}"):
                runs.append(_with_readings(job, sheet, run))
        elif run.left_out or with_unfinished:
            runs.append(replace(run, void=run.left_out or NOT_FINISHED))
    return runs


def _with_readings(job: ProvingJob, sheet: Sheet, run: Run) -> Run:
    read, conditions = _read_in(sheet, run.label), {}
    for name in conditions_of(job):
        source, own = job.conditions.source(name), read.get(job.conditions.instrument_of(name))
        if found := own or (source and source.value and Condition(source.value)):
            conditions[name] = found
    run = replace(run, conditions=conditions, prover_volume=_delivered(job, read))
    if count := sheet.read[f"run/{run.label}/deliver"].get("count"):
        return _with_count(job, run, count)
    flow = read["flow_rate"].value if "flow_rate" in read else None
    if flow and flow.value <= 0:
        raise InputError("a flow rate must be above zero")
    return replace(run, meter_volume=_shown(read), flow_rate=flow)


def _read_in(sheet: Sheet, run: int | str) -> dict[str, Condition]:
    keys = [key for key in sheet.read if key.startswith(f"run/{run}/")]
    return {name: value for key in keys for name, value in sheet.values(key).items()}


def _shown(read: dict[str, Condition]) -> Quantity:
    opening, closing = (read[name].value for name in ("opening_reading", "closing_reading"))
    shown = Quantity(closing.value - opening.to(closing.unit), closing.unit)
    if shown.value <= 0:
        raise InputError(f"the register went from {opening} to {closing}; it must rise")
    return shown


def check_registers(sheet: Sheet, run: int) -> None:
    """As soon as both are typed, and not only once the run is whole."""
    if "closing_reading" in (read := _read_in(sheet, run)):
        _shown(read)


def net_weight_of(read: dict[str, Condition]) -> Quantity:
    gross, tare = read["gross_weight"].value, read["tare"].value
    if gross.si <= tare.si:
        raise InputError(f"the gross weight, {gross}, is no more than the tare, {tare}")
    return Quantity(gross.value - tare.to(gross.unit), gross.unit)


def _delivered(job: ProvingJob, read: dict[str, Condition]) -> Quantity:
    if "gross_weight" in read:
        return net_weight_of(read)
    base, reading = job.prover.base_volume, read["scale_reading"].value
    if base is None:
        raise InputError("prover.base_volume: is missing; a scale reading is added to it")
    above = job.prover.above_zero(reading, base)
    if not is_on_the_neck(above, base):
        raise InputError(f"{reading} is no neck reading of a tank of {base}; check it and its unit")
    return Quantity(base.value + above.to(base.unit), base.unit)


def _with_count(job: ProvingJob, run: Run, count: Json) -> Run:
    """The flow is that of the stretch in which the meter was seen to run."""
    flow, k_factor = None, job.meter.k_factor
    if k_factor and count["ticks"]:
        per_second = Fraction(count["edges"] * count["tick_hz"], count["ticks"]) / k_factor.si
        unit = flow_unit(register_unit(job))
        flow = Quantity(per_second / unit.size, unit)
    return replace(
        run,
        pulses=Fraction(count["pulses"]),
        whole_pulses=True,
        timer_uncertainty=WHOLE_COUNT_PULSES,
        spacing_uncertainty=0.0,
        flow_rate=flow,
    )


def evaluate_filled(job: ProvingJob, evidence: Evidence) -> Proving:
    job, sheet = fillable(job), Sheet(evidence.entries, wired(job))
    result = evaluate_proving(job, runs_of(job, sheet, with_unfinished=True), evidence)
    return replace(
        result,
        notes=sheet.notes,
        read_by=sheet.read_by,
        warnings=tuple(dict.fromkeys((*sheet.warnings(), *result.warnings))),
    )
