"""The meter, the prover, the liquid and the criteria of a proving report."""

from statistics import mean

from provebox.document import Cell, Fields, figure
from provebox.evidence import Earlier
from provebox.kinds.prove.evaluation.factor import air_at_scale
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import Rule
from provebox.kinds.prove.job.vessel import DISPLACEMENT_TYPES, Vessel
from provebox.kinds.prove.result import Proving
from provebox.liquids.liquid import table_for
from provebox.liquids.vcf import density_text
from provebox.quantities import Quantity
from provebox.rounding import fixed

Item = tuple[str, Cell]

_STEEL_LABELS = {
    "inside_diameter": "Inside diameter",
    "wall_thickness": "Wall thickness",
    "cubic_expansion": "Cubical expansion, Gc",
    "area_expansion": "Area expansion, Ga",
    "shaft_expansion": "Shaft expansion, Gl",
    "elasticity": "Elasticity, E",
}


def text(value: object) -> str | None:
    return None if value is None else str(value)


def joined(*parts: object) -> str | None:
    return ", ".join(str(part) for part in parts if part is not None) or None


def vessel_items(vessel: Vessel) -> list[Item]:
    items: list[Item] = [
        ("Class", joined(vessel.type, "double wall" if vessel.double_wall else None)),
        ("Make", vessel.manufacturer),
        ("Serial number", vessel.serial),
    ]
    if vessel.type in DISPLACEMENT_TYPES:
        items.append(("Displacer", vessel.displacer))
    if vessel.material:
        items.append(("Material", vessel.material))
    steel = vessel.steel
    return items + [
        (label, f"{float(steel[name].value):,.10g} {steel[name].unit}")
        for name, label in _STEEL_LABELS.items()
        if name in steel
    ]


def meter_fields(job: ProvingJob) -> Fields:
    meter = job.meter
    compensated = "temperature compensated" if meter.temperature_compensated else "not compensated"
    items: list[Item] = [
        ("Tag", meter.tag),
        ("Make", meter.manufacturer),
        ("Model", meter.model),
        ("Type", meter.type),
        ("Size", meter.size),
        ("Serial number", meter.serial),
        ("K-factor", text(meter.k_factor)),
        ("Mode", "mass" if job.is_mass else f"volume, {compensated}"),
        ("Totaliser", text(meter.totaliser)),
    ]
    if meter.condition != "in-service":
        items.append(("Condition", meter.condition))
    if meter.applied_factor:
        items.append(("Factor already applied", figure(meter.applied_factor, 4)))
    if normal := joined(meter.normal_flow_rate, meter.normal_temperature, meter.normal_pressure):
        items.append(("Normal operation", normal))
    return Fields("Meter", tuple(items), "report")


def prover_fields(job: ProvingJob) -> Fields:
    prover, items = job.prover, vessel_items(job.prover)
    if prover.type == "master-meter":
        items += [("K-factor", text(prover.k_factor)), ("Factor", figure(prover.meter_factor, 4))]
    elif prover.type == "scale":
        air = f"{fixed(air_at_scale(job).si, 3)} kg/m3{' (assumed)' * (not prover.air_density)}"
        items += [("Vessel", "closed" if prover.closed_vessel else "open"), ("Air density", air)]
    else:
        base = f" at {prover.base_temperature}" if prover.base_temperature else ""
        side = "" if prover.base_volume or not job.base_volume else f", {job.meter.position}"
        items.append((f"Base volume{base}{side}", text(job.base_volume)))
    if prover.type == "small-volume":
        items.append(("Passes per run", figure(prover.passes_per_run, 0)))
    items += [("Certificate", prover.certificate), ("Its date", text(prover.certificate_date))]
    return Fields("Prover", tuple(items), "report")


def liquid_fields(job: ProvingJob, result: Proving) -> Fields:
    fluid = job.fluid
    if fluid is None:
        return Fields("Liquid", (("Product", None),), "report")
    vapour = text(fluid.vapour_pressure)
    if vapour is None and result.vapour_pressure_kPaa:
        unit = "kPaa" if job.is_metric else "psia"
        pressure = Quantity.of(result.vapour_pressure_kPaa, "kPaa").to(unit)
        source = "GPA TP-15" if fluid.commodity == "ngl" else "of the pure liquid"
        if fluid.vapour_pressure_100f:
            source = f"from {fluid.vapour_pressure_100f} at 100 degF"
        vapour = f"{fixed(pressure, 1)} {unit} ({source})"
    density = density_text(result.base_density_kg_m3) if result.base_density_kg_m3 else None
    items: list[Item] = [
        ("Product", fluid.name),
        ("Table", joined(table_for(fluid.commodity).title, fluid.alpha)),
        (f"Density at {job.base_temperature}", density),
    ]
    if fluid.observed_density:
        sample = joined(fluid.observed_density, fluid.observed_temperature, fluid.observed_pressure)
        items += [
            ("Observed density", sample),
            ("Hydrometer correction", "applied" if fluid.hydrometer else "not applied"),
        ]
    return Fields("Liquid", (*items, ("Vapour pressure", vapour)), "report")


def _test_text(rule: Rule) -> str:
    limit = f"{float(100 * rule.limit):g} %"
    among = "" if rule.out_of == rule.runs else f" of {rule.out_of}"
    if rule.runs == 1:
        return f"1; any more within {limit}"
    return {
        "range": f"{rule.runs}{among} in a row within {limit}",
        "formula": f"random uncertainty within {limit}",
        "table": "range by the number of runs",
    }[rule.test]


def criteria_fields(job: ProvingJob, result: Proving, earlier: list[Earlier]) -> Fields:
    rule = job.rule

    def deviation(reference: float | None) -> Cell:
        if reference is None or result.meter_factor is None:
            return None
        share = fixed(100 * (result.meter_factor / reference - 1), 3, signed=True)
        return f"{share} % from {fixed(reference, 4)}"

    items: list[Item] = [
        ("Rule", rule.title or "the job's own"),
        ("Runs", _test_text(rule)),
        ("Method", job.method.replace("-", " ")),
        ("Rounding", job.rounding),
    ]
    if rule.factor_range:
        items.append(("Factor limits", " to ".join(fixed(end, 4) for end in rule.factor_range)))
    if job.acceptance.max_error:
        items.append(("Error limit", str(job.acceptance.max_error)))
    if rule.max_shift:
        items.append(("Greatest shift", figure(rule.max_shift, 4)))
    previous = fixed(result.previous_factor, 4) if result.previous_factor else None
    factors = [item.summary.value for item in earlier if item.summary.value]
    baseline = job.meter.baseline_factor or (factors[0] if factors else None)
    items += [
        ("Previous proving", joined(previous, result.previous_date, result.previous_record)),
        ("Historical deviation", deviation(mean(factors) if factors else None)),
        ("Baseline deviation", deviation(float(baseline) if baseline else None)),
    ]
    return Fields("Criteria and history", tuple(items), "report")


def verification_fields(job: ProvingJob) -> tuple[Fields, ...]:
    """43 CFR 3174.11(i). Under that rule a missing check is shown as missing."""
    checks = job.verification

    def pair(readings: tuple[Quantity, Quantity] | None) -> Cell:
        return f"{readings[0]} / {readings[1]}" if readings else None

    items: list[Item] = [
        ("Lease, CA or PA", checks.lease),
        ("Temperature", pair(checks.temperature)),
        ("Pressure at zero", pair(checks.pressure_zero)),
        ("Pressure at full span", pair(checks.pressure_span)),
        ("Pressure at normal", pair(checks.pressure_normal)),
        ("Density", pair(checks.density)),
        ("As-left flow rate", text(checks.as_left_flow_rate)),
        ("As-left pressure", text(checks.as_left_pressure)),
    ]
    if job.acceptance.rule != "blm":
        items = [item for item in items if item[1]]
    title = "Checks (test device / transducer)"
    return (Fields(title, tuple(items), "report"),) if items else ()
