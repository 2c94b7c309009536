"""Crude oils, refined products, lubricants and special liquids: API MPMS 11.1-2004."""

from dataclasses import dataclass
from typing import NamedTuple

from provebox.liquids.tables import Figures, OutsideTable, bisect, require_range
from provebox.maths import Number, exp, nominal
from provebox.results import Finding

STANDARD = "API MPMS 11.1"
TEMPERATURES_F = (-58.0, 302.0)
PRESSURES_PSIG = (0.0, 1500.0)
DENSITIES_KG_M3 = (610.6, 1163.5)
ALPHAS_PER_F = (230e-6, 930e-6)

# A special liquid's CTL needs no density, so only its CPL is held to the range above.
_ANY_LIQUID_KG_M3 = (300.0, 3000.0)
_DELTA_60_F = 0.01374979547
_IPTS68_60_F = 60.0068749
_IPTS68_TERMS = (
    -0.148759, -0.267408, 1.080760, 1.269056, -4.089591, -1.871251, 7.438081, -3.536296,
)  # fmt: skip
_ITERATIONS = 15
_TOLERANCE_KG_M3 = 1e-6


class _Group(NamedTuple):
    least_kg_m3: float
    k0: float
    k1: float
    k2: float
    d_alpha: float


_GROUPS = {
    "crude": (_Group(610.6, 341.0957, 0, 0, 2.0),),
    "refined": (
        _Group(838.3127, 103.8720, 0.2701, 0, 1.3),  # fuel oils
        _Group(787.5195, 330.3010, 0, 0, 2.0),  # jet fuels
        _Group(770.3520, 1489.0670, 0, -0.00186840, 8.5),  # transition zone
        _Group(610.6, 192.4571, 0.2438, 0, 1.5),  # gasolines
    ),
    "lubricant": (_Group(800.9, 0, 0.34878, 0, 1.0),),
    "special": (_Group(_ANY_LIQUID_KG_M3[0], 0, 0, 0, 0),),
}


def _on_ipts68(temperature_f: Number) -> Number:
    """The correlations were fitted on the temperature scale of 1968 (11.1.5.3)."""
    scaled = (temperature_f - 32) / 1.8 / 630
    shift_c: Number = 0.0
    for term in reversed(_IPTS68_TERMS):
        shift_c = (shift_c + term) * scaled
    return temperature_f - 1.8 * shift_c


@dataclass(frozen=True)
class Petroleum:
    commodity: str
    alpha_per_f: Number = None  # a special liquid's own coefficient at 60 °F

    @property
    def title(self) -> str:
        return f"{STANDARD}, {self.commodity}"

    def ctl(self, density_60: Number, temperature_f: Number) -> Number:
        _, alpha = self._shifted(density_60)
        rise = _on_ipts68(temperature_f) - _IPTS68_60_F
        return exp(-alpha * rise * (1 + 0.8 * alpha * (rise + _DELTA_60_F)))

    def cpl(self, density_60: Number, temperature_f: Number, pressure_psig: Number) -> Number:
        if nominal(pressure_psig) < 0:
            return 1.0
        return 1 / (1 - 1e-5 * self._scaled_fp(density_60, temperature_f) * pressure_psig)

    def density_at_60(self, density: float, temperature_f: float, pressure_psig: float) -> float:
        """The iteration of 11.1.6.2."""
        self._check_conditions(temperature_f, pressure_psig)
        pressure_psig = max(pressure_psig, 0.0)
        low, high = limits = self._densities(pressure_psig)

        def observed(guess: float) -> float:
            cpl = self.cpl(guess, temperature_f, pressure_psig)
            return float(guess * self.ctl(guess, temperature_f) * cpl)

        guess = min(max(density, low), high)
        for _ in range(_ITERATIONS):
            if abs(density - observed(guess)) < _TOLERANCE_KG_M3:
                return guess
            step = guess * (density / observed(guess) - 1)
            guess += step / self._slope(guess, temperature_f, pressure_psig)
            guess = min(max(guess, low), high)
        if observed(low) <= density <= observed(high):
            # CTL jumps a little between product groups, and the iteration never ends in the gap.
            return bisect(observed, density, limits)
        raise OutsideTable(
            f"the density, {{}} at {{}}, lies outside the {{}} at 60 degF of {self.title}",
            Figures("kg/m3", (density,)),
            Figures("degF", (temperature_f,)),
            Figures("kg/m3", limits),
        )

    def check(
        self, density_60: float, temperature_f: float, pressure_psig: float
    ) -> tuple[Finding, ...]:
        self._check_conditions(temperature_f, pressure_psig)
        limits = self._densities(pressure_psig)
        require_range("density at 60 degF", density_60, limits, "kg/m3", self.title)
        return ()

    def _check_conditions(self, temperature_f: float, pressure_psig: float) -> None:
        require_range("temperature", temperature_f, TEMPERATURES_F, "degF", STANDARD)
        require_range("pressure", max(pressure_psig, 0.0), PRESSURES_PSIG, "psig", STANDARD)

    def _densities(self, pressure_psig: float) -> tuple[float, float]:
        if self.commodity == "special":
            return DENSITIES_KG_M3 if pressure_psig > 0 else _ANY_LIQUID_KG_M3
        return _GROUPS[self.commodity][-1].least_kg_m3, DENSITIES_KG_M3[1]

    def _group(self, density_60: Number) -> _Group:
        groups, density = _GROUPS[self.commodity], nominal(density_60)
        return next((group for group in groups if density >= group.least_kg_m3), groups[-1])

    def _shifted(self, density_60: Number) -> tuple[Number, Number]:
        """The density on the 1968 scale, and the expansion coefficient (11.1.6.1, steps 3, 4)."""
        if self.commodity == "special":
            step = self.alpha_per_f * _DELTA_60_F
            return density_60 * exp(0.5 * step * (1 + 0.4 * step)), self.alpha_per_f
        _, k0, k1, k2, _ = self._group(density_60)
        a = _DELTA_60_F / 2 * ((k0 / density_60 + k1) / density_60 + k2)
        b = (2 * k0 + k1 * density_60) / (k0 + (k1 + k2 * density_60) * density_60)
        shifted = density_60 * (1 + (exp(a * (1 + 0.8 * a)) - 1) / (1 + a * (1 + 1.6 * a) * b))
        return shifted, (k0 / shifted + k1) / shifted + k2

    def _scaled_fp(self, density_60: Number, temperature_f: Number) -> Number:
        """The compressibility, in 1e-5 per psi."""
        shifted, _ = self._shifted(density_60)
        t68 = _on_ipts68(temperature_f)
        return exp(-1.9947 + 0.00013427 * t68 + (793920 + 2326 * t68) / (shifted * shifted))

    def _slope(self, density_60: float, temperature_f: float, pressure_psig: float) -> float:
        """1 + DT + DP of 11.1.6.2, step 5."""
        expansion = self._shifted(density_60)[1] * (temperature_f - 60)
        thermal = self._group(density_60).d_alpha * expansion * (1 + 1.6 * expansion)
        squeeze = pressure_psig * self._scaled_fp(density_60, temperature_f)
        cpl = self.cpl(density_60, temperature_f, pressure_psig)
        elastic = -2 * cpl * squeeze * (7.93920 + 0.02326 * temperature_f) / density_60**2
        return float(1 + thermal + elastic)
