"""Each process effect as an error in percent of span, at any point of the range."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.channel.evaluation.chain import Chain, Side
from provebox.kinds.channel.evaluation.process import formulas
from provebox.kinds.channel.evaluation.process.formulas import (
    Densities,
    fluid_density,
    vessel_densities,
)
from provebox.kinds.channel.job.process import Flow, Head, Leakage, Level, LineLoss, ProcessEffect
from provebox.kinds.channel.job.scale import Scale
from provebox.quantities import Quantity, parse_unit

_USUAL_OUTPUT = Scale(Fraction(4), Fraction(20), parse_unit("mA"))


@dataclass(frozen=True)
class Effect:
    """`errors_pct` gives the signed error of each state, from the signal in percent of span."""

    given: str
    method: str
    errors_pct: Callable[[float], Sequence[float]]
    notes: tuple[str, ...]
    side: Side = "input"


def compute_effect(
    keys: ProcessEffect, chain: Chain, index: int, atmosphere: Quantity | None
) -> Effect:
    if isinstance(keys, Leakage):
        return _leakage(keys, Scale.of(chain.modules[index].output) or _USUAL_OUTPUT)
    if chain.stretch(index):
        raise InputError(
            "a process effect acts on the sensor; move it before the non-linear module"
        )
    if isinstance(keys, Level):
        return _level(keys, atmosphere)
    scales = chain.place(index, "input").scales
    pressure = next((scale for scale in scales if scale.unit.measures("pressure")), None)
    if isinstance(keys, Flow):
        return _flow(keys, pressure, atmosphere)
    if pressure is None:
        raise InputError("give the module a range in a unit of pressure")
    if isinstance(keys, Head):
        return _head(keys, pressure, atmosphere)
    return _line_loss(keys, pressure, atmosphere)


def _level(keys: Level, atmosphere: Quantity | None) -> Effect:
    taps_m = float(keys.tap_distance.si)
    low_m, high_m = (float(level.si) for level in keys.levels) if keys.levels else (0.0, taps_m)
    with located("calibration"):
        calibration = vessel_densities(keys.calibration, atmosphere)
    with located("actual"):
        states = [vessel_densities(vessel, atmosphere) for vessel in keys.actual]

    def errors_pct(signal_pct: float) -> list[float]:
        level_m = low_m + (high_m - low_m) * signal_pct / 100
        errors_m = (formulas.level_error_m(taps_m, level_m, calibration, s) for s in states)
        return [100 * error_m / (high_m - low_m) for error_m in errors_m]

    def densities(state: Densities) -> str:
        return f"leg {state.leg:.2f}, liquid {state.liquid:.2f}, vapour {state.vapour:.2f} kg/m3"

    empty, full = (formulas.differential_pa(taps_m, m, calibration) / 1000 for m in (low_m, high_m))
    notes = (
        f"Calibration: {densities(calibration)}; leg less vessel is {empty:.5g} kPa at 0 % "
        f"and {full:.5g} kPa at 100 %",
        *(
            f"Actual: {densities(state)}; error {low:+.4f} % span at 0 % and {high:+.4f} at 100 %"
            for state, low, high in zip(states, errors_pct(0), errors_pct(100), strict=True)
        ),
    )
    given = f"{keys.leg} leg, taps {keys.tap_distance} apart"
    return Effect(given, "from densities, equation 4.16", errors_pct, notes)


def _flow(keys: Flow, differential: Scale | None, atmosphere: Quantity | None) -> Effect:
    if differential and differential.low != 0:
        raise InputError(f"a flow's differential pressure starts at zero, not as {differential}")
    with located("calibration"):
        sized = fluid_density(keys.calibration, atmosphere)
    notes, changes = [f"Calibration: {sized:.6g} kg/m3"], []
    for fluid in keys.actual:
        with located("actual"):
            density = fluid_density(fluid, atmosphere)
        area_ratio = 1.0
        if keys.expansion and fluid.temperature and keys.calibration.temperature:
            warmer_k = fluid.temperature.si - keys.calibration.temperature.si
            area_ratio = float(1 + keys.expansion.si * warmer_k) ** 2
            if not 0.9 < area_ratio < 1.1:
                raise InputError(f"an expansion of {keys.expansion} is too large for a solid")
        change = formulas.differential_change(
            sized, density, mass=keys.indicates == "mass", area_ratio=area_ratio
        )
        changes.append(change)
        notes.append(
            f"Actual: {density:.6g} kg/m3, throat area × {area_ratio:.6f}; at the same "
            f"{keys.indicates} flow the differential changes by {100 * change:+.4f} % of reading"
        )
    if element := keys.element:
        if differential is None:
            raise InputError("element needs the module's range, in a unit of pressure")
        coefficient = float(element.discharge_coefficient * element.expansibility)
        area_m2 = formulas.effective_area_m2(
            float(element.bore.si), float(element.pipe_diameter.si), coefficient
        )
        top = area_m2, float(abs(differential.span) * differential.unit.size), sized
        notes.append(
            f"At 100 % the element passes {formulas.mass_flow_kg_s(*top):.5g} kg/s, "
            f"or {3600 * formulas.volume_flow_m3_s(*top):.5g} m3/h (equations 4.17 and 4.18)"
        )
    return Effect(
        f"{keys.indicates} flow, sized for {sized:.5g} kg/m3",
        "from densities, equation 4.23",
        lambda signal_pct: [signal_pct * change for change in changes],
        tuple(notes),
    )


def _pressure_pct(error_pa: float, scale: Scale) -> float:
    return float(scale.error_pct(Quantity.of(error_pa, "Pa")))


def _head(keys: Head, scale: Scale, atmosphere: Quantity | None) -> Effect:
    allowed_for = fluid_density(keys.calibration, atmosphere) if keys.calibration else 0.0
    notes, errors = [f"Calibrated out: {allowed_for:.6g} kg/m3"], []
    for fluid in keys.actual:
        density = fluid_density(fluid, atmosphere)
        error_pa = formulas.head_pa(float(keys.height.si), density - allowed_for)
        errors.append(_pressure_pct(error_pa, scale))
        notes.append(f"Actual: {density:.6g} kg/m3; error {error_pa / 1000:+.5g} kPa on {scale}")
    return Effect(
        f"column of {keys.height}", "density × g × height", lambda _: errors, tuple(notes)
    )


def _line_loss(keys: LineLoss, scale: Scale, atmosphere: Quantity | None) -> Effect:
    density = fluid_density(keys.fluid, atmosphere)
    resistance = keys.fittings or Fraction(0)
    if keys.length and keys.friction_factor:
        resistance += keys.friction_factor * keys.length.si / keys.diameter.si
    by_mass = keys.flow_rate.unit.measures("mass flow")
    flow_m3_s = float(keys.flow_rate.si) / (density if by_mass else 1)
    loss_pa = formulas.line_loss_pa(float(resistance), flow_m3_s, float(keys.diameter.si), density)
    error_pct = _pressure_pct(-loss_pa if keys.sensor == "downstream" else loss_pa, scale)
    note = f"f L/D + K is {float(resistance):.5g}; at {density:.6g} kg/m3 the loss is "
    return Effect(
        f"{keys.flow_rate} in {keys.diameter}, sensor {keys.sensor}",
        "Darcy-Weisbach",
        lambda _: [error_pct],
        (f"{note}{loss_pa / 1000:.5g} kPa on {scale}",),
    )


def _leakage(keys: Leakage, output: Scale) -> Effect:
    if not output.unit.measures("current"):
        raise InputError(f"leakage is worked out for a current loop, but the output is {output}")
    insulation_ohm = float(1 / sum(1 / resistance.si for resistance in keys.insulation))
    ampere = float(output.unit.size)

    def leak_a(signal_pct: float) -> float:
        current_a = output.value(signal_pct) * ampere
        return formulas.leakage_a(
            float(keys.supply.si), current_a, float(keys.load.si), insulation_ohm
        )

    if min(leak_a(0), leak_a(100)) < 0:
        raise InputError(f"{keys.supply} cannot drive {output} through {keys.load}")
    note = (
        f"Insulation {insulation_ohm / 1000:.5g} kohm; on {output} it leaks "
        f"{1000 * leak_a(0):.4g} mA at 0 % and {1000 * leak_a(100):.4g} mA at 100 %"
    )
    return Effect(
        f"{keys.supply}, load {keys.load}, insulation {insulation_ohm / 1000:.4g} kohm",
        "(supply - current × load) ÷ (insulation + load)",
        lambda signal_pct: [100 * leak_a(signal_pct) / (float(output.span) * ampere)],
        (note,),
        side="output",
    )
