"""How temperature and pressure change the volume of a prover or a test measure."""

from provebox.kinds.prove.evaluation.arithmetic import Arithmetic, working_value
from provebox.kinds.prove.job.vessel import Vessel
from provebox.maths import Number


def expansion_factor(per_f: Number, temperature_f: Number, base_f: float) -> Number:
    return 1 + per_f * (temperature_f - base_f)


class Steel:
    def __init__(self, vessel: Vessel, base_f: int, arithmetic: Arithmetic) -> None:
        self._base_f = base_f
        self._constants = {
            name: arithmetic.given(name, working_value(value))
            for name, value in vessel.steel.items()
        }

    def cts(self, prover_f: Number, shaft_f: Number) -> Number:
        """External detectors sit on a shaft, so the length follows the shaft's temperature."""
        steel, base_f = self._constants, self._base_f
        if "shaft_expansion" in steel:
            area = expansion_factor(steel["area_expansion"], prover_f, base_f)
            return area * expansion_factor(steel["shaft_expansion"], shaft_f, base_f)
        return expansion_factor(steel["cubic_expansion"], prover_f, base_f) if steel else 1

    def cps(self, pressure_psig: Number) -> Number:
        steel = self._constants
        if "elasticity" not in steel:
            return 1
        stiffness = steel["elasticity"] * steel["wall_thickness"]
        return 1 + pressure_psig * steel["inside_diameter"] / stiffness
