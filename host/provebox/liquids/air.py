"""The air's density, and the buoyancy that it gives to what is weighed in it."""

from provebox.maths import Number

CONVENTIONAL_AIR_KG_M3 = 1.2  # OIML D 28
CONVENTIONAL_WEIGHTS_KG_M3 = 8000.0

_DRY_AIR_J_KG_K = 287.05


def dry_air_kg_m3(pressure_pa: float, temperature_k: float) -> float:
    return pressure_pa / (_DRY_AIR_J_KG_K * temperature_k)


def air_at_elevation_kg_m3(elevation_ft: float, temperature_r: float) -> float:
    return 1.223068 * (1 - 0.032 * elevation_ft / 1000) * 519.67 / temperature_r


def buoyancy_factor(
    air: Number,
    liquid: Number | None,
    reference: float = CONVENTIONAL_WEIGHTS_KG_M3,
    field: float = CONVENTIONAL_WEIGHTS_KG_M3,
) -> Number:
    """Mass over the scale's reading, from densities. In a closed vessel no `liquid` displaces air.

    The `field` weights set the scale, and were themselves set against the `reference` ones.
    """
    true_mass = (1 - CONVENTIONAL_AIR_KG_M3 / reference) / (1 - CONVENTIONAL_AIR_KG_M3 / field)
    return true_mass * (1 - air / field) / (1 if liquid is None else 1 - air / liquid)
