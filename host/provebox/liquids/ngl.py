"""NGL and LPG: CTL by API MPMS 11.2.4, CPL by 11.2.2, and the vapour pressure by GPA TP-15."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from provebox.liquids.petroleum import Petroleum
from provebox.liquids.tables import Figures, OutsideTable, bisect, require_range, unchecked
from provebox.liquids.vapour import BELOW_VAPOUR_PRESSURE, Volatile
from provebox.maths import Number, exp, nominal
from provebox.quantities import WATER_60F_KG_M3
from provebox.results import Finding
from provebox.rounding import exact

RELATIVE_DENSITIES = (0.35, 0.688)
TEMPERATURES_F = (-50.8, 199.4)

_CTL_STANDARD = "API MPMS 11.2.4"
_CPL_STANDARD = "API MPMS 11.2.2"
_CPL_HEAVIEST = 0.637
_CPL_TEMPERATURES_F = (-50.0, 140.0)
_CPL_PRESSURES_PSIG = (0.0, 2200.0)
_WATER_KG_M3 = float(WATER_60F_KG_M3)
_TOLERANCE_KG_M3 = 1e-5


class _Fluid(NamedTuple):
    relative_density: float
    critical_k: float
    critical_z: float
    critical_density: float
    k1: float
    k2: float
    k3: float
    k4: float

    def saturation_density(self, below_critical: Number) -> Number:
        u = below_critical
        rise = (self.k1 * u**0.35 + (self.k3 + self.k4 * u) * u * u) / (1 + self.k2 * u**0.65)
        return self.critical_density * (1 + rise)


# The twelve reference fluids, from an ethane-ethylene mix to n-heptane.
_FLUIDS = tuple(
    _Fluid(*map(float, line.split()))
    for line in """
    0.325022 298.11 0.27998 6.250 2.54616855327 -0.058244177754  0.803398090807 -0.745720314137
    0.355994 305.33 0.28220 6.870 1.89113042610 -0.370305782347 -0.544867288720  0.337876634952
    0.429277 333.67 0.28060 5.615 2.20970078464 -0.294253708172 -0.405754420098  0.319443433421
    0.470381 352.46 0.27930 5.110 2.25341981320 -0.266542138024 -0.372756711655  0.384734185665
    0.507025 369.78 0.27626 5.000 1.96568366933 -0.327662435541 -0.417979702538  0.303271602831
    0.562827 407.85 0.28326 3.860 2.04748034410 -0.289734363425 -0.330345036434  0.291757103132
    0.584127 425.16 0.27536 3.920 2.03734743118 -0.299059145695 -0.418883095671  0.380367738748
    0.624285 460.44 0.27026 3.247 2.06541640707 -0.238366208840 -0.161440492247  0.258681568613
    0.631054 469.65 0.27235 3.200 2.11263474494 -0.261269413560 -0.291923445075  0.308344290017
    0.657167 498.05 0.26706 2.727 2.02382197871 -0.423550090067 -1.152810982570  0.950139001678
    0.664064 507.35 0.26762 2.704 2.17134547773 -0.232997313405 -0.267019794036  0.378629524102
    0.688039 540.15 0.26312 2.315 2.19773533433 -0.275056764147 -0.447144095029  0.493770995799
    """.strip().splitlines()
)

# From this relative density: A0, A1, A2, B0, B1, B2.
_VAPOUR_ROWS = (
    (0.625, 20.8537, -12.210, 0, -6765.6, 1894.3, 0),
    (0.585, 6.5412, 10.690, 0, 6514.5, -19353.9, 0),
    (0.560, 6.4827, 10.790, 0, 3721.5, -14579.5, 0),
    (0.510, 11.5454, 1.749, 0, 1378.8, -10396.1, 0),
    (0.490, -6.4747, 37.083, 0, 12038.0, -31296.5, 0),
    (0.450, 7.9907, 7.562, 0, 1895.5, -10596.9, 0),
    (0.0, 17.5297, -24.604, 24.373, -6567.6, 19322.0, -24693.3),
)


def vapour_pressure_psia(relative_density: Number, temperature_f: Number) -> Number:
    g, chosen = relative_density, exact(nominal(relative_density))
    _, a0, a1, a2, b0, b1, b2 = next(row for row in _VAPOUR_ROWS if chosen >= exact(row[0]))
    return exp(a0 + (a1 + a2 * g) * g + (b0 + (b1 + b2 * g) * g) / (temperature_f + 443))


def bulk_modulus_terms(relative_density: Number, temperature_f: Number) -> tuple[Number, Number]:
    """A and B of 11.2.2: the compressibility is 1/(A + B·dP) per psi."""
    g, r = relative_density, temperature_f + 459.7
    g2 = g * g
    a = (
        r * r * r * g2 * (7.2900662e-8 + g2 * (-2.7769343e-7 + 2.8324481e-7 * g2))
        + r * r * (-2.1465891e-6 + g2 * (1.5774390e-5 - 1.0502139e-5 * g2))
        + r * (0.00795529 - 0.05110158 * g + 0.03645838 * g2)
        + 9.13114910 * g
        - 0.95495939
    )
    b = -6.0357667e-10 * r * r + 2.2112678e-6 * r * g2 + 0.00088384 * g - 0.00204016 * g2
    return 1e5 * a, 1e5 * b


def _kelvin(temperature_f: Number) -> Number:
    return (temperature_f + 459.67) / 1.8


def _neighbours(relative_density: Number) -> tuple[_Fluid, _Fluid, Number, Number]:
    """The reference fluids on either side, the share of the way between, the critical point."""
    chosen = nominal(relative_density)
    pairs = list(pairwise(_FLUIDS))
    light, heavy = next((pair for pair in pairs if pair[1].relative_density >= chosen), pairs[-1])
    way = (relative_density - light.relative_density) / (
        heavy.relative_density - light.relative_density
    )
    return light, heavy, way, light.critical_k + way * (heavy.critical_k - light.critical_k)


def _is_liquid(density_60: float, temperature_f: float) -> bool:
    return bool(_kelvin(temperature_f) <= _neighbours(density_60 / _WATER_KG_M3)[3])


@dataclass(frozen=True, kw_only=True)
class Ngl(Volatile):
    @property
    def title(self) -> str:
        return f"{_CTL_STANDARD} and 11.2.2, NGL and LPG"

    def ctl(self, density_60: Number, temperature_f: Number) -> Number:
        light, heavy, way, critical_k = _neighbours(density_60 / _WATER_KG_M3)
        scale = (light.critical_z * light.critical_density) / (
            heavy.critical_z * heavy.critical_density
        )

        def interpolated(at_f: Number) -> Number:
            below_critical = 1 - _kelvin(at_f) / critical_k
            first = light.saturation_density(below_critical)
            second = heavy.saturation_density(below_critical)
            return first / (1 + way * (first / (scale * second) - 1))

        return interpolated(temperature_f) / interpolated(60.0)

    def usual_vapour_psia(self, density_60: Number, temperature_f: Number) -> Number:
        return vapour_pressure_psia(density_60 / _WATER_KG_M3, temperature_f)

    def cpl(self, density_60: Number, temperature_f: Number, pressure_psig: Number) -> Number:
        excess = self.excess_psi(density_60, temperature_f, pressure_psig)
        if nominal(excess) <= 0:
            return 1.0
        if self._is_heavy(density_60):
            return Petroleum("refined").cpl(density_60, temperature_f, excess)
        a, b = bulk_modulus_terms(density_60 / _WATER_KG_M3, temperature_f)
        return 1 / (1 - excess / (a + b * excess))

    def density_at_60(self, density: float, temperature_f: float, pressure_psig: float) -> float:
        require_range("temperature", temperature_f, TEMPERATURES_F, "degF", _CTL_STANDARD)

        def observed(guess: float) -> float:
            if not _is_liquid(guess, temperature_f):
                return 0.0
            # Near the critical point CPL runs away, and the density would not rise with `guess`.
            if pressure_psig > 0 and temperature_f > self._hottest_for_cpl_f(guess):
                return 0.0
            cpl = self.cpl(guess, temperature_f, pressure_psig)
            return float(guess * self.ctl(guess, temperature_f) * cpl)

        low, high = (limit * _WATER_KG_M3 for limit in RELATIVE_DENSITIES)
        found = bisect(observed, density, (low, high))
        if abs(observed(found) - density) > _TOLERANCE_KG_M3 and not (
            # The vapour pressure, and with it CPL, jumps between the rows of its table.
            0 < observed(max(found - 1e-6, low)) <= density <= observed(found)
        ):
            raise OutsideTable(
                f"the density, {{}} at {{}}, is that of no liquid of {{}} within {self.title}",
                Figures("kg/m3", (density,)),
                Figures("degF", (temperature_f,)),
                Figures("RD", RELATIVE_DENSITIES),
            )
        return found

    def check(
        self, density_60: float, temperature_f: float, pressure_psig: float
    ) -> tuple[Finding, ...]:
        relative = density_60 / _WATER_KG_M3
        require_range("density at 60 degF", relative, RELATIVE_DENSITIES, "RD", _CTL_STANDARD)
        require_range("temperature", temperature_f, TEMPERATURES_F, "degF", _CTL_STANDARD)
        if not _is_liquid(density_60, temperature_f):
            raise OutsideTable(
                "the temperature, {}, is above this fluid's critical point",
                Figures("degF", (temperature_f,)),
            )
        if pressure_psig <= 0:
            return ()
        if self._is_heavy(density_60):
            Petroleum("refined").check(density_60, temperature_f, pressure_psig)
        else:
            limits = _CPL_TEMPERATURES_F[0], round(self._hottest_for_cpl_f(density_60), 1)
            require_range("temperature", temperature_f, limits, "degF", _CPL_STANDARD)
            require_range("pressure", pressure_psig, _CPL_PRESSURES_PSIG, "psig", _CPL_STANDARD)
        findings = [unchecked(f"The pressure correction of NGL ({_CPL_STANDARD})")]
        if self.measured_vapour_psia is None:
            findings.append(unchecked("The vapour pressure of NGL (GPA TP-15)"))
        if self.excess_psi(density_60, temperature_f, pressure_psig) < 0:
            findings.append(BELOW_VAPOUR_PRESSURE)
        return tuple(findings)

    @staticmethod
    def _is_heavy(density_60: Number) -> bool:
        """Beyond 11.2.2, where the compressibility of 11.1 takes over."""
        return exact(nominal(density_60) / _WATER_KG_M3) > exact(_CPL_HEAVIEST)

    def _hottest_for_cpl_f(self, density_60: float) -> float:
        if self._is_heavy(density_60):
            return TEMPERATURES_F[1]
        g = density_60 / _WATER_KG_M3
        pseudo_critical_r = 621.418 - 822.686 * g + 1737.86 * g * g
        return min(0.96 * pseudo_critical_r - 459.7, _CPL_TEMPERATURES_F[1])
