"""One liquid at one base temperature: every base goes through 60 °F (API MPMS 11.1.7)."""

from dataclasses import dataclass
from fractions import Fraction
from numbers import Real

from provebox.errors import InputError
from provebox.liquids.ngl import Ngl
from provebox.liquids.petroleum import ALPHAS_PER_F, STANDARD, Petroleum
from provebox.liquids.tables import (
    Commodity,
    CorrectionTable,
    in_units_of,
    require_range,
    unchecked,
)
from provebox.liquids.water import Water
from provebox.maths import Number, nominal
from provebox.quantities import STANDARD_ATMOSPHERE, Quantity
from provebox.results import Finding

BASE_TEMPERATURES_F = (60, 59, 68)  # 60 °F, 15 °C and 20 °C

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


def table_for(
    commodity: Commodity,
    alpha_per_f: Number = None,
    vapour_pressure: Quantity | None = None,
    atmosphere: Quantity | None = None,
    vapour_scale: Number = 1.0,
) -> CorrectionTable:
    if commodity == "ngl":
        vapour = None if vapour_pressure is None else vapour_pressure.absolute("psi", atmosphere)
        air = (atmosphere or STANDARD_ATMOSPHERE).difference("psi")
        return Ngl(None if vapour is None else float(vapour), float(air), vapour_scale)
    return Water() if commodity == "water" else Petroleum(commodity, _inexact(alpha_per_f))


def _inexact(number: Number) -> Number:
    return float(number) if isinstance(number, Fraction) else number


@dataclass(frozen=True)
class Liquid:
    table: CorrectionTable
    density_60: Number
    base_f: float
    inverted: bool = False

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
        return self.density_60 * self._ctl_of_base()

    def ctl(self, temperature_f: Number) -> Number:
        return self.table.ctl(self.density_60, _inexact(temperature_f)) / self._ctl_of_base()

    def cpl(self, temperature_f: Number, pressure_psig: Number) -> Number:
        return self.table.cpl(self.density_60, _inexact(temperature_f), _inexact(pressure_psig))

    def vapour_psia(self, temperature_f: Number) -> float | None:
        if not isinstance(self.table, Ngl):
            return None
        return nominal(self.table.vapour_psia(self.density_60, _inexact(temperature_f)))

    def check(self, temperature_f: Number, pressure_psig: Number) -> tuple[Finding, ...]:
        """Raise InputError outside the table; return what a user should know inside it."""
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
    if isinstance(table, Ngl) and not isinstance(table.vapour_scale, Real):
        return Ngl(table.measured_vapour_psia, table.atmosphere_psia, nominal(table.vapour_scale))
    if isinstance(table, Petroleum) and not isinstance(table.alpha_per_f, Real | None):
        return Petroleum(table.commodity, nominal(table.alpha_per_f))
    return table
