"""One liquid at one base temperature: every base goes through 60 °F (API MPMS 11.1.7)."""

from dataclasses import dataclass, replace
from fractions import Fraction
from numbers import Real

from provebox.errors import InputError
from provebox.liquids.ngl import Ngl
from provebox.liquids.petroleum import ALPHAS_PER_F, STANDARD, Petroleum
from provebox.liquids.pure import FITS, Pure
from provebox.liquids.tables import (
    Commodity,
    CorrectionTable,
    in_units_of,
    require_range,
    unchecked,
)
from provebox.liquids.vapour import Volatile
from provebox.liquids.water import Water, water_density_kg_m3
from provebox.maths import Number, nominal
from provebox.quantities import STANDARD_ATMOSPHERE, Quantity
from provebox.results import Finding

BASE_TEMPERATURES_F = (60, 59, 68)  # 60 °F, 15 °C and 20 °C
VOLATILE = ("ngl", "ammonia", "propylene")
VAPOUR_UNUSED = "a vapour pressure enters the corrections of ngl, ammonia and propylene only"

_ANY_DENSITY_KG_M3 = 800.0  # it only gives a budget the slope of CPL at zero pressure
_SLOPE_STEP_KG_M3 = 0.01
_NEWTON_STEPS = 3


def check_base_temperature(base: Quantity) -> Quantity:
    if base.to("degF") not in BASE_TEMPERATURES_F:
        raise InputError(f"{base} is not a base temperature; use 60 degF, 15 degC or 20 degC")
    return base


def line_psig(pressure: Quantity, atmosphere: Quantity | None = None) -> Fraction:
    if pressure.absolute("psi", atmosphere) < 0:
        raise InputError(f"the pressure, {pressure}, is below a perfect vacuum")
    return pressure.gauge("psi", atmosphere)


def check_alpha(commodity: Commodity, alpha: Quantity | None) -> None:
    if alpha is None and commodity == "special":
        raise InputError("a special liquid needs alpha, its expansion coefficient at 60 degF")
    if alpha is not None and commodity != "special":
        raise InputError(f"alpha is for a special liquid only; {commodity} has its own table")
    if alpha is not None:
        with in_units_of(alpha):
            require_range("alpha", float(alpha.to("/degF")), ALPHAS_PER_F, "/degF", STANDARD)


def check_vapour(commodity: Commodity, at_line: Quantity | None, at_100f: Quantity | None) -> None:
    if at_line and at_100f:
        raise InputError(
            "give the vapour pressure at the line's temperature or at 100 degF, not both"
        )
    if at_100f and commodity not in VOLATILE:
        raise InputError(VAPOUR_UNUSED)
    if at_100f and at_100f.absolute("psi") <= 0:
        raise InputError(f"the vapour pressure, {at_100f}, is not above a perfect vacuum")


def own_density(commodity: Commodity, base_f: float) -> Quantity | None:
    """At the base temperature, for a liquid that is one substance."""
    if commodity == "water":
        return Quantity.of(water_density_kg_m3(base_f), "kg/m3")
    if commodity not in FITS:
        return None
    at_60 = FITS[commodity].density_60_kg_m3
    return Quantity.of(at_60 * Pure(name=commodity).ctl(at_60, base_f), "kg/m3")


def table_for(
    commodity: Commodity,
    alpha_per_f: Number = None,
    vapour_pressure: Quantity | None = None,
    atmosphere: Quantity | None = None,
    vapour_scale: Number = 1.0,
    *,
    vapour_pressure_100f: Quantity | None = None,
) -> CorrectionTable:
    if commodity == "water":
        return Water()
    if commodity != "ngl" and commodity not in FITS:
        return Petroleum(commodity, _inexact(alpha_per_f))
    measured = (vapour_pressure or vapour_pressure_100f) if commodity in VOLATILE else None
    return replace(
        Ngl() if commodity == "ngl" else Pure(name=commodity),
        measured_vapour_psia=float(measured.absolute("psi", atmosphere)) if measured else None,
        measured_at_100f=vapour_pressure_100f is not None,
        atmosphere_psia=float((atmosphere or STANDARD_ATMOSPHERE).difference("psi")),
        vapour_scale=vapour_scale,
    )


def _inexact(number: Number) -> Number:
    return float(number) if isinstance(number, Fraction) else number


@dataclass(frozen=True)
class Liquid:
    table: CorrectionTable
    density_60: Number
    base_f: float
    inverted: bool = False
    has_density: bool = True

    @classmethod
    def of_alpha_alone(cls, table: CorrectionTable, base_f: float) -> "Liquid":
        """A special liquid's CTL takes no density (API MPMS 11.1, table 6C)."""
        return cls(table, _ANY_DENSITY_KG_M3, base_f, has_density=False)

    @classmethod
    def observed(
        cls,
        table: CorrectionTable,
        base_f: float,
        density: Number,
        temperature_f: Number,
        pressure_psig: Number = 0.0,
    ) -> "Liquid":
        """The liquid that has `density` at these conditions; a base density is one such."""
        known = [_inexact(number) for number in (density, temperature_f, pressure_psig)]
        if all(isinstance(number, Real) for number in known[1:]) and known[1:] == [60, 0]:
            return cls(table, known[0], base_f)
        return cls(table, _solve(table, *known), base_f, inverted=True)

    @property
    def base_density(self) -> Number:
        if not self.has_density:
            raise InputError("the liquid's density is missing; alpha alone gives no mass")
        return self.density_60 * self._ctl_of_base()

    def ctl(self, temperature_f: Number) -> Number:
        return self.table.ctl(self.density_60, _inexact(temperature_f)) / self._ctl_of_base()

    def cpl(self, temperature_f: Number, pressure_psig: Number) -> Number:
        return self.table.cpl(self.density_60, _inexact(temperature_f), _inexact(pressure_psig))

    def vapour_psia(self, temperature_f: Number) -> float | None:
        table = self.table
        if not isinstance(table, Volatile) or (
            isinstance(table, Pure) and table.name not in VOLATILE
        ):
            return None
        return nominal(table.vapour_psia(self.density_60, _inexact(temperature_f)))

    def check(self, temperature_f: Number, pressure_psig: Number) -> tuple[Finding, ...]:
        """Raise InputError outside the table; return what a user should know inside it."""
        if not self.has_density and nominal(pressure_psig) > 0:
            raise InputError(
                "under pressure the liquid's density is needed too; alpha gives no CPL"
            )
        findings = self.table.check(*map(nominal, (self.density_60, temperature_f, pressure_psig)))
        if self.inverted and isinstance(self.table, Ngl):
            return (*findings, unchecked("The way back from an NGL's density to that at 60 degF"))
        return findings

    def _ctl_of_base(self) -> Number:
        return 1.0 if self.base_f == 60 else self.table.ctl(self.density_60, self.base_f)


def _solve(table: CorrectionTable, density: Number, at_f: Number, at_psig: Number) -> Number:
    """The table finds the best estimate; Newton steps from there carry the uncertainties."""
    best = nominal(density), nominal(at_f), nominal(at_psig)
    plain = _without_uncertainty(table)
    found = plain.density_at_60(*best)
    if plain is table and all(isinstance(number, Real) for number in (density, at_f, at_psig)):
        return found

    def excess(by: CorrectionTable, guess: Number, rho: Number, t: Number, p: Number) -> Number:
        return guess * by.ctl(guess, t) * by.cpl(guess, t, p) - rho

    residual = excess(plain, found, *best)
    slope = (excess(plain, found + _SLOPE_STEP_KG_M3, *best) - residual) / _SLOPE_STEP_KG_M3
    guess: Number = found
    for _ in range(_NEWTON_STEPS):
        guess = guess - (excess(table, guess, density, at_f, at_psig) - residual) / slope
    return guess


def _without_uncertainty(table: CorrectionTable) -> CorrectionTable:
    if isinstance(table, Ngl | Pure) and not isinstance(table.vapour_scale, Real):
        return replace(table, vapour_scale=nominal(table.vapour_scale))
    if isinstance(table, Petroleum) and not isinstance(table.alpha_per_f, Real | None):
        return Petroleum(table.commodity, nominal(table.alpha_per_f))
    return table
