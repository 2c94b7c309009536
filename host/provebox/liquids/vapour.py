"""A liquid that may boil at the line's temperature, so that its CPL starts from that pressure."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from provebox.maths import Number, nominal
from provebox.quantities import STANDARD_ATMOSPHERE
from provebox.results import Finding

BELOW_VAPOUR_PRESSURE = Finding(
    "below-vapour-pressure",
    "The pressure is below the liquid's vapour pressure, so it may be boiling; CPL is taken as 1.",
)


@dataclass(frozen=True, kw_only=True)
class Volatile(ABC):
    """A pressure of 0 psig or less stands for the liquid at equilibrium, where CPL is 1."""

    measured_vapour_psia: float | None = None
    measured_at_100f: bool = False  # and not at the line's temperature
    atmosphere_psia: float = float(STANDARD_ATMOSPHERE.to("psi"))
    vapour_scale: Number = 1.0  # carries the vapour pressure's uncertainty

    @abstractmethod
    def usual_vapour_psia(self, density_60: Number, temperature_f: Number) -> Number:
        """Where none was measured."""

    def vapour_psia(self, density_60: Number, temperature_f: Number) -> Number:
        measured, usual = self.measured_vapour_psia, self.usual_vapour_psia
        if measured is None:
            return self.vapour_scale * usual(density_60, temperature_f)
        if not self.measured_at_100f:
            return self.vapour_scale * measured
        slope = usual(density_60, temperature_f) / usual(density_60, 100.0)
        return self.vapour_scale * measured * slope

    def excess_psi(self, density_60: Number, temperature_f: Number, psig: Number) -> Number:
        """The pressure above the vapour pressure, or above the atmosphere if that is higher."""
        vapour_psig = self.vapour_psia(density_60, temperature_f) - self.atmosphere_psia
        return psig - vapour_psig if nominal(vapour_psig) > 0 else psig
