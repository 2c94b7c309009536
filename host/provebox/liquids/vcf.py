"""A liquid's corrections at one temperature and pressure."""

from dataclasses import dataclass, field
from fractions import Fraction

from provebox.document import Cell, Document, Fields, figure
from provebox.errors import InputError
from provebox.liquids.liquid import (
    VAPOUR_UNUSED,
    VOLATILE,
    Liquid,
    check_alpha,
    check_base_temperature,
    check_vapour,
    line_psig,
    own_density,
    table_for,
)
from provebox.liquids.tables import Commodity, in_units_of
from provebox.liquids.vapour import BELOW_VAPOUR_PRESSURE
from provebox.quantities import Quantity
from provebox.results import OPTIONAL, Result
from provebox.rounding import fixed, round_to_step

SIXTY_F = Quantity.of(60, "degF")

_KPA_PER_PSI = Fraction("6.894757")  # the figure that API MPMS 11.1 converts with


@dataclass(frozen=True, kw_only=True)
class Corrections(Result):
    table: str
    ctl: float
    cpl: float
    ctpl: float
    base_density_kg_m3: float | None
    observed_density_kg_m3: float | None
    vapour_pressure_kPaa: float | None = field(default=None, metadata=OPTIONAL)


def correct(
    commodity: Commodity,
    temperature: Quantity,
    pressure: Quantity | None = None,
    *,
    base_density: Quantity | None = None,
    observed_density: Quantity | None = None,
    base_temperature: Quantity = SIXTY_F,
    alpha: Quantity | None = None,
    vapour_pressure: Quantity | None = None,
    vapour_pressure_100f: Quantity | None = None,
) -> Corrections:
    """The unrounded corrections, from the density at base or at these conditions."""
    base_f = float(check_base_temperature(base_temperature).to("degF"))
    check_alpha(commodity, alpha)
    if vapour_pressure is not None and commodity not in VOLATILE:
        raise InputError(VAPOUR_UNUSED)
    check_vapour(commodity, vapour_pressure, vapour_pressure_100f)
    if base_density is not None and observed_density is not None:
        raise InputError("give the base density or the observed density, not both")
    density = base_density or observed_density or own_density(commodity, base_f)
    if density is None and commodity != "special":
        raise InputError("give the base density or the observed density")
    as_given = density, temperature, pressure
    if commodity == "ngl" and density:
        density, temperature = _rounded_for_ngl(density, temperature, metric=base_f != 60)
    at = float(temperature.to("degF")), 0.0 if pressure is None else _psig(pressure)
    per_f = alpha.to("/degF") if alpha else None
    table = table_for(commodity, per_f, vapour_pressure, vapour_pressure_100f=vapour_pressure_100f)
    with in_units_of(*as_given):
        known_at = at if observed_density else (base_f, 0)
        liquid = Liquid.of_alpha_alone(table, base_f)
        if density:
            liquid = Liquid.observed(table, base_f, density.si, *known_at)
        warnings = liquid.check(*at)
    vapour_psia = liquid.vapour_psia(at[0])
    is_wanted = pressure or vapour_pressure_100f
    vapour = Quantity.of(vapour_psia, "psia") if vapour_psia is not None and is_wanted else None
    if vapour and pressure and at[1] <= 0 < vapour.gauge("psi"):
        warnings += (BELOW_VAPOUR_PRESSURE,)
    ctl, cpl = liquid.ctl(at[0]), liquid.cpl(*at)
    at_base = at_line = float(density.si) if density else None
    if observed_density:
        at_base = liquid.base_density
    elif at_base:
        at_line = at_base * ctl * cpl
    return Corrections(
        table=table.title,
        ctl=ctl,
        cpl=cpl,
        ctpl=ctl * cpl,
        base_density_kg_m3=at_base,
        observed_density_kg_m3=at_line,
        vapour_pressure_kPaa=float(vapour.to("kPaa")) if vapour else None,
        warnings=warnings,
    )


def _psig(pressure: Quantity) -> float:
    psig = line_psig(pressure)
    if pressure.unit.symbol.startswith("psi"):
        return float(psig)
    return float(pressure.gauge("kPa") / _KPA_PER_PSI)


def _rounded_for_ngl(
    density: Quantity, temperature: Quantity, *, metric: bool
) -> tuple[Quantity, Quantity]:
    """API MPMS 11.2.4 rounds its inputs: tables 23E and 24E, or 53E, 54E, 59E and 60E."""

    def rounded(value: Quantity, step: str, unit: str) -> Quantity:
        return Quantity.of(round_to_step(value.to(unit), Fraction(step)), unit)

    if metric:
        return rounded(density, "0.1", "kg/m3"), rounded(temperature, "0.05", "degC")
    return rounded(density, "0.0001", "RD"), rounded(temperature, "0.1", "degF")


def density_text(kg_m3: float) -> str:
    density = Quantity.of(kg_m3, "kg/m3")
    relative, gravity = fixed(density.to("RD"), 4), fixed(density.to("API"), 1)
    return f"{fixed(kg_m3, 2)} kg/m3 ({relative} RD, {gravity} API)"


def present(result: Corrections) -> Document:
    factors = (("CTL", result.ctl), ("CPL", result.cpl), ("CTPL", result.ctpl))
    densities = (("Base", result.base_density_kg_m3), ("Observed", result.observed_density_kg_m3))
    details: list[tuple[str, Cell]] = [
        (f"{which} density", density_text(kg_m3)) for which, kg_m3 in densities if kg_m3
    ]
    if result.vapour_pressure_kPaa is not None:
        vapour = Quantity.of(result.vapour_pressure_kPaa, "kPaa")
        text = f"{fixed(vapour.value, 0)} kPaa ({fixed(vapour.to('psia'), 1)} psia)"
        details.append(("Vapour pressure", text))
    return Document(
        result.table,
        tuple((name, figure(value, 5)) for name, value in factors),
        (Fields("", tuple(details)),) if details else (),
        warnings=result.warnings,
    )
