"""Air-free water, after Patterson and Morris (1994), as API MPMS 4.9.4 has it."""

from dataclasses import dataclass

from provebox.liquids.tables import require_range, unchecked
from provebox.maths import Number, nominal
from provebox.results import Finding

TEMPERATURES_F = (32.0, 104.0)
COMPRESSIBILITY_PER_PSI = 3.2e-6

_PRESSURES_PSIG = (0.0, 1500.0)
_DENSEST_KG_M3 = 999.97358
_DENSEST_AT_C = 3.9818
_TERMS = (7.0134e-8, 7.926504e-6, -7.575677e-8, 7.314894e-10, -3.596458e-12)
_FRESH_WITHIN = 0.005
_ANY_WATER_KG_M3 = (950.0, 1300.0)


def water_density_kg_m3(temperature_f: Number) -> Number:
    warmer_c = (temperature_f - 32) / 1.8 - _DENSEST_AT_C
    loss: Number = 0.0
    for term in reversed(_TERMS):
        loss = (loss + term) * warmer_c
    return _DENSEST_KG_M3 * (1 - loss)


def water_cpl(pressure_psig: Number, per_psi: Number = COMPRESSIBILITY_PER_PSI) -> Number:
    return 1.0 if nominal(pressure_psig) < 0 else 1 / (1 - per_psi * pressure_psig)


def check_water(temperature_f: float, pressure_psig: float = 0.0) -> None:
    require_range("temperature", temperature_f, TEMPERATURES_F, "degF", "the water table")
    require_range("pressure", max(pressure_psig, 0.0), _PRESSURES_PSIG, "psig", "the water table")


@dataclass(frozen=True)
class Water:
    """Water of any density is taken to expand as pure water does."""

    @property
    def title(self) -> str:
        return "Water, after Patterson and Morris"

    def ctl(self, density_60: Number, temperature_f: Number) -> Number:
        return water_density_kg_m3(temperature_f) / water_density_kg_m3(60.0)

    def cpl(self, density_60: Number, temperature_f: Number, pressure_psig: Number) -> Number:
        return water_cpl(pressure_psig)

    def density_at_60(self, density: float, temperature_f: float, pressure_psig: float) -> float:
        check_water(temperature_f, pressure_psig)
        return float(density / (self.ctl(density, temperature_f) * water_cpl(pressure_psig)))

    def check(
        self, density_60: float, temperature_f: float, pressure_psig: float
    ) -> tuple[Finding, ...]:
        check_water(temperature_f, pressure_psig)
        require_range("density at 60 degF", density_60, _ANY_WATER_KG_M3, "kg/m3", "water")
        findings = []
        if pressure_psig > 0:
            findings.append(unchecked("The pressure correction of water (3.2e-6 /psi throughout)"))
        if abs(density_60 / water_density_kg_m3(60.0) - 1) > _FRESH_WITHIN:
            message = (
                "This density is not that of fresh water, whose expansion is used all the same."
            )
            findings.append(Finding("not-fresh-water", message))
        return tuple(findings)
