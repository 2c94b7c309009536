"""Ethanol, ammonia and propylene, as fits to their reference equations of state.

The fits were made to CoolProp 8.1.0; docs/methods/liquids.md gives their errors.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from provebox.liquids.tables import require_range
from provebox.liquids.vapour import BELOW_VAPOUR_PRESSURE, Volatile
from provebox.maths import Number, exp, nominal
from provebox.results import Finding

_PRESSURES_PSIG = (0.0, 1500.0)
_PURE_WITHIN = 0.005
_ALIKE_WITHIN = 0.04  # 95 % ethanol is 2.3 % denser, and propane 3 % lighter than propylene


class Fit(NamedTuple):
    """Polynomials in (t - 60 °F)/100. Under an excess pressure p, the modulus is a + bp + cp²."""

    source: str
    temperatures_f: tuple[float, float]
    density_60_kg_m3: float
    ctl: tuple[float, ...]
    log_vapour_psia: tuple[float, ...]
    a_psi: tuple[float, ...]
    b: tuple[float, ...]
    c_per_psi: float


FITS = {
    "ethanol": Fit(
        "Schroeder and others, 2014", (-20.0, 140.0), 793.216,
        (1, -0.05968241, -0.00126614, -0.00135995, -0.00028004, -1.671e-5, 9.63e-6, -5.83e-6),
        (-0.431167, 3.449497, -0.752599, 0.154163, -0.029737),
        (132706.0, -49055.6, 6756.32, -2132.13), (6.30416, -0.103344, -0.0216031), -0.000164543,
    ),
    "ammonia": Fit(
        "Gao and others, 2023", (-50.0, 140.0), 616.858,
        (1, -0.12992896, -0.01463096, -0.00379502, -0.00131227, -0.00051436, -6.949e-5, -1.444e-5),
        (4.678083, 1.836538, -0.386892, 0.091879, -0.022046),
        (105064.0, -86354.4, 17562.9, -208.717), (5.44323, 0.0973813, -0.0633483), -0.000176781,
    ),
    "propylene": Fit(
        "Lemmon and others, 2013", (-50.0, 125.0), 522.080,
        (1, -0.1723262, -0.03119267, -0.0130685, -0.00620987, -0.00392475, -0.00237865, -7.0883e-4),
        (4.877385, 1.477642, -0.288955, 0.070812, -0.018683),
        (26328.4, -32462.0, 10153.6, -748.048), (6.19802, -0.40927, -0.412606), -0.000534659,
    ),
}  # fmt: skip


def _at(terms: Sequence[float], temperature_f: Number) -> Number:
    x, total = (temperature_f - 60) / 100, 0.0
    for term in reversed(terms):
        total = total * x + term
    return total


@dataclass(frozen=True, kw_only=True)
class Pure(Volatile):
    """One that is not quite pure is taken to expand as the pure liquid does."""

    name: str

    @property
    def title(self) -> str:
        return f"{self.name.capitalize()}, by its equation of state ({FITS[self.name].source})"

    def ctl(self, density_60: Number, temperature_f: Number) -> Number:
        return _at(FITS[self.name].ctl, temperature_f)

    def usual_vapour_psia(self, density_60: Number, temperature_f: Number) -> Number:
        return exp(_at(FITS[self.name].log_vapour_psia, temperature_f))

    def cpl(self, density_60: Number, temperature_f: Number, pressure_psig: Number) -> Number:
        excess, fit = self.excess_psi(density_60, temperature_f, pressure_psig), FITS[self.name]
        if nominal(excess) < 0:
            return 1.0
        stiffening = (_at(fit.b, temperature_f) + fit.c_per_psi * excess) * excess
        return 1 / (1 - excess / (_at(fit.a_psi, temperature_f) + stiffening))

    def density_at_60(self, density: float, temperature_f: float, pressure_psig: float) -> float:
        self._check_conditions(temperature_f, pressure_psig)
        cpl = self.cpl(density, temperature_f, pressure_psig)
        return float(density / (self.ctl(density, temperature_f) * cpl))

    def check(
        self, density_60: float, temperature_f: float, pressure_psig: float
    ) -> tuple[Finding, ...]:
        self._check_conditions(temperature_f, pressure_psig)
        pure = FITS[self.name].density_60_kg_m3
        alike = round(pure * (1 - _ALIKE_WITHIN)), round(pure * (1 + _ALIKE_WITHIN))
        require_range("density at 60 degF", density_60, alike, "kg/m3", self.name)
        message = (
            f"The corrections of {self.name} follow its equation of state. "
            "They have not been compared with the trade's table."
        )
        findings = [Finding("equation-of-state", message)]
        if abs(density_60 / pure - 1) > _PURE_WITHIN:
            message = (
                f"This density is not that of pure {self.name}, "
                "whose expansion is used all the same."
            )
            findings.append(Finding("not-pure", message))
        if pressure_psig > 0 > self.excess_psi(density_60, temperature_f, pressure_psig):
            findings.append(BELOW_VAPOUR_PRESSURE)
        return tuple(findings)

    def _check_conditions(self, temperature_f: float, pressure_psig: float) -> None:
        limits = FITS[self.name].temperatures_f
        require_range("temperature", temperature_f, limits, "degF", self.name)
        require_range("pressure", max(pressure_psig, 0.0), _PRESSURES_PSIG, "psig", self.name)
