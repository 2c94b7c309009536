"""The physics of the process effects, in SI units. An error is indicated minus true (7.7).

Densities are as given, or those of water and steam from IAPWS-IF97.
"""

import math
from dataclasses import dataclass

import seuif97

from provebox.errors import InputError
from provebox.kinds.channel.job.process import Fluid, Vessel
from provebox.quantities import STANDARD_GRAVITY_M_S2, Quantity

_CRITICAL_PRESSURE_MPA = 22.064
# A state this near to boiling, on the wrong side, is saturation with its figures rounded.
_SATURATION_BAND_K = 1.0

_GRAVITY_M_S2 = float(STANDARD_GRAVITY_M_S2)


@dataclass(frozen=True)
class Densities:
    """In kg/m3."""

    leg: float
    liquid: float
    vapour: float


def fluid_density(fluid: Fluid, atmosphere: Quantity | None) -> float:
    """In kg/m3."""
    if fluid.density:
        return float(fluid.density.si)
    return _water(fluid.temperature, fluid.pressure, atmosphere, steam=fluid.phase == "vapour")


def vessel_densities(vessel: Vessel, atmosphere: Quantity | None) -> Densities:
    pressure = vessel.pressure
    if pressure is None and vessel.liquid_temperature:
        boiling_mpa = _checked(seuif97.tx2p(float(vessel.liquid_temperature.to("degC")), 0.0))
        pressure = Quantity.of(boiling_mpa, "MPaa")
    if vessel.liquid_density:
        liquid, vapour = float(vessel.liquid_density.si), 0.0
    else:
        liquid = _water(vessel.liquid_temperature, pressure, atmosphere)
    if vessel.vapour_density:
        vapour = float(vessel.vapour_density.si)
    elif not vessel.liquid_density:
        vapour = _water(None, pressure, atmosphere, steam=True)
    if liquid <= vapour:
        raise InputError("the liquid must be denser than the vapour above it")
    if vessel.leg_temperature:
        return Densities(_water(vessel.leg_temperature, pressure, atmosphere), liquid, vapour)
    return Densities(float(vessel.leg_density.si) if vessel.leg_density else vapour, liquid, vapour)


def _water(
    temperature: Quantity | None,
    pressure: Quantity | None,
    atmosphere: Quantity | None,
    *,
    steam: bool = False,
) -> float:
    """With only one of temperature and pressure, it is saturated."""
    celsius = None if temperature is None else float(temperature.to("degC"))
    if pressure is None:
        return 1 / _checked(seuif97.tx2v(celsius, float(steam)))
    mpa = float(pressure.absolute("MPa", atmosphere))
    if celsius is None:
        return 1 / _checked(seuif97.px2v(mpa, float(steam)))
    if mpa < _CRITICAL_PRESSURE_MPA:
        boiling = _checked(seuif97.px2t(mpa, 0.0))
        wrong_side_k = boiling - celsius if steam else celsius - boiling
        if wrong_side_k > _SATURATION_BAND_K:
            found = "water, not steam" if steam else "steam, not water"
            raise InputError(
                f"at {pressure} water boils at {boiling:.1f} degC, "
                f"so at {temperature} it is {found}"
            )
        if wrong_side_k > -1e-6:
            return 1 / _checked(seuif97.px2v(mpa, float(steam)))
    return 1 / _checked(seuif97.pt2v(mpa, celsius))


def _checked(value: float) -> float:
    """The library answers a state outside its tables with a negative code."""
    if not value > 0:
        raise InputError(
            "the state is outside the steam tables (from 0 degC; saturation up to 22.064 MPa "
            "absolute); check it, or give the density"
        )
    return value


def head_pa(height_m: float, density_kg_m3: float) -> float:
    return density_kg_m3 * _GRAVITY_M_S2 * height_m


def leg_side_pa(taps_m: float, fluids: Densities) -> float:
    """Equation 4.5, without the static pressure and the line below the taps, which cancel."""
    return head_pa(taps_m, fluids.leg)


def vessel_side_pa(taps_m: float, level_m: float, fluids: Densities) -> float:
    """Equation 4.6, likewise."""
    return head_pa(taps_m - level_m, fluids.vapour) + head_pa(level_m, fluids.liquid)


def differential_pa(taps_m: float, level_m: float, fluids: Densities) -> float:
    """Equations 4.4, 4.7, 4.13 and 4.14."""
    return leg_side_pa(taps_m, fluids) - vessel_side_pa(taps_m, level_m, fluids)


def differential_span_pa(taps_m: float, calibration: Densities) -> float:
    """Equation 4.11. It is negative: the differential falls as the level rises."""
    return differential_pa(taps_m, taps_m, calibration) - differential_pa(taps_m, 0, calibration)


def indicated_level_m(taps_m: float, measured_pa: float, calibration: Densities) -> float:
    """Equations 4.8 and 4.9, above the lower tap."""
    from_empty_pa = measured_pa - differential_pa(taps_m, 0, calibration)
    return taps_m * from_empty_pa / differential_span_pa(taps_m, calibration)


def level_error_m(
    taps_m: float, level_m: float, calibration: Densities, actual: Densities
) -> float:
    """Equations 4.10, 4.12, 4.15 and 4.16."""
    true_m, read_m = (
        indicated_level_m(taps_m, differential_pa(taps_m, level_m, fluids), calibration)
        for fluids in (calibration, actual)
    )
    return read_m - true_m


def effective_area_m2(bore_m: float, pipe_m: float, coefficient: float) -> float:
    """`coefficient` is the product of C, Y and Fa."""
    return coefficient * math.pi / 4 * bore_m**2 / math.sqrt(1 - (bore_m / pipe_m) ** 4)


def mass_flow_kg_s(area_m2: float, differential_pa: float, density_kg_m3: float) -> float:
    """Equation 4.17, whose printed constant does not fit its units."""
    return area_m2 * math.sqrt(2 * density_kg_m3 * differential_pa)


def volume_flow_m3_s(area_m2: float, differential_pa: float, density_kg_m3: float) -> float:
    """Equations 4.18 and 4.19, likewise."""
    return mass_flow_kg_s(area_m2, differential_pa, density_kg_m3) / density_kg_m3


def differential_change(
    calibration_kg_m3: float, actual_kg_m3: float, *, mass: bool, area_ratio: float = 1.0
) -> float:
    """Equations 4.20 to 4.23: the relative change in differential at the same flow."""
    flow = mass_flow_kg_s if mass else volume_flow_m3_s
    return (flow(1.0, 1.0, calibration_kg_m3) / flow(area_ratio, 1.0, actual_kg_m3)) ** 2 - 1


def line_loss_pa(resistance: float, flow_m3_s: float, pipe_m: float, density_kg_m3: float) -> float:
    """Darcy-Weisbach. `resistance` is f L/D plus the fittings' K."""
    speed_m_s = flow_m3_s / (math.pi / 4 * pipe_m**2)
    return resistance * density_kg_m3 * speed_m_s**2 / 2


def leakage_a(supply_v: float, current_a: float, load_ohm: float, insulation_ohm: float) -> float:
    """The circuit of figure 4-5: the leak's own current lowers the voltage that drives it."""
    return (supply_v - current_a * load_ohm) / (insulation_ohm + load_ohm)
