"""Densities: as given, or of water and steam from IAPWS-IF97."""

from dataclasses import dataclass

import seuif97

from provebox.errors import InputError
from provebox.kinds.channel.job.process import Fluid, Vessel
from provebox.quantities import Quantity

_CRITICAL_PRESSURE_MPA = 22.064
# A state this near to boiling, on the wrong side, is saturation with its figures rounded.
_SATURATION_BAND_K = 1.0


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
