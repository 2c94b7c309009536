"""A prover of known volume, with its water and instruments whose errors are drawn from a seed.

Its physics is written out again, and its water is Tanaka's, so that the truth owes nothing to the
code that is to find it.
"""

import math
import random

from provebox.kinds.waterdraw.job import Measure, WaterDrawJob
from provebox.quantities import Quantity
from provebox.uncertainty.stated import Stated

_PRESSURE = Quantity.of(180, "kPag")
_START_DEGC = 19.6
_SHAFT_COLDER_K, _MEASURE_WARMER_K = 0.6, 0.1
_RUN_SCATTER = 1e-5  # of where the detectors trip
_COMPRESSIBILITY_PER_PA = 4.64e-10
_USUAL_WEIGHED_M3 = 0.06
_ABOVE_NOMINAL = 1.00064
_STRETCHED = ("elasticity", "inside_diameter", "wall_thickness")


def water_kg_m3(degC: float) -> float:
    """Tanaka and others, Metrologia 38 (2001)."""
    return 999.974950 * (
        1 - (degC - 3.983035) ** 2 * (degC + 301.797) / (522528.9 * (degC + 69.34881))
    )


class KnownProver:
    """An instrument's error stays for the whole draw, and is as large as the job says it may be."""

    def __init__(self, job: WaterDrawJob, fills: list[str], passes: int, seed: int) -> None:
        self._job, self._seed, self._passes = job, seed, passes
        self._base_degC = float(job.base_temperature.to("degC"))
        held_m3 = passes * sum(float(job.measure_named(name).volume.si) for name in fills if name)
        previous_m3 = float(job.prover.previous_volume.si) if job.prover.previous_volume else 0.0
        fits = previous_m3 and (not held_m3 or abs(previous_m3 / held_m3 - 1) < 0.01)
        self.volume_m3 = previous_m3 if fits else (held_m3 or _USUAL_WEIGHED_M3) * _ABOVE_NOMINAL
        self.degC = _START_DEGC
        self._pressure = _PRESSURE if job.prover.type != "tank" else Quantity.of(0, "kPag")

    def error(
        self, name: str, value: Quantity, of: str = "", stated: Stated | None = None
    ) -> float:
        """In the value's unit. One that is `of` a fill or a measure is drawn afresh for each."""
        item = (stated or self._job.uncertainty.stated_or_assumed(name)[0]).about(name, value)
        chance = random.Random(f"{self._seed}/{name}/{of}")
        if item.distribution == "rectangular":
            return item.standard * chance.uniform(-math.sqrt(3), math.sqrt(3))
        return chance.gauss(0, item.standard)

    def _share(
        self, name: str, value: Quantity, stated: Stated | None = None, of: str = ""
    ) -> float:
        return 1 + self.error(name, value, of, stated) / float(value.value) if value.value else 1.0

    def _shown(self, name: str, value: Quantity) -> Quantity:
        return Quantity.of(float(value.value) + self.error(name, value), value.unit)

    def conditions(self) -> dict[str, Quantity]:
        true = {
            "prover_temperature": Quantity.of(self.degC, "degC"),
            "shaft_temperature": Quantity.of(self.degC - _SHAFT_COLDER_K, "degC"),
            "measure_temperature": Quantity.of(self.degC + _MEASURE_WARMER_K, "degC"),
            "prover_pressure": self._pressure,
        }
        air = {"air_temperature": Quantity.of(20, "degC"), "air_pressure": Quantity.of(990, "hPa")}
        return air | {name: self._shown(name, value) for name, value in true.items()}

    def pass_kg(self, collected: float, key: str) -> float:
        """The water of one pass, of which `collected` is the share that the valve let through."""
        stated = self._job.prover.steel
        steel = {name: float(v.si) * self._share(name, v) for name, v in stated.items()}
        warmer, pascals = self.degC - self._base_degC, float(self._pressure.si)
        if "shaft_expansion" in steel:
            grown = 1 + steel["area_expansion"] * warmer
            grown *= 1 + steel["shaft_expansion"] * (warmer - _SHAFT_COLDER_K)
        else:
            grown = 1 + steel["cubic_expansion"] * warmer
        if all(name in steel for name in _STRETCHED):
            grown *= 1 + pascals * steel["inside_diameter"] / (
                steel["elasticity"] * steel["wall_thickness"]
            )
        whole = Quantity.of(self.volume_m3, "m3")
        squeeze = _COMPRESSIBILITY_PER_PA * self._share(
            "water_compressibility", Quantity.of(3.2e-6, "/psi")
        )
        kept = self._share("drainage", whole) * (
            1 + random.Random(f"{self._seed}/{key}").gauss(0, _RUN_SCATTER)
        )
        kept *= self._share("detectors", whole) if self._job.prover.type != "tank" else 1
        swept_m3 = self.volume_m3 / self._passes * grown * collected * kept
        return swept_m3 * self._water_kg_m3(self.degC) / (1 - squeeze * pascals)

    def _water_kg_m3(self, degC: float) -> float:
        purity = self.error("water_density", Quantity.of(998, "kg/m3")) if self._job.weighing else 0
        return water_kg_m3(degC) + purity

    def kg_per_m3(self, measure: Measure) -> float:
        """Of the water that the measure's scale shows as a cubic metre."""
        degC = self.degC + _MEASURE_WARMER_K
        base_degC = float((measure.base_temperature or self._job.base_temperature).to("degC"))
        per_K = float(measure.cubic_expansion.si) * self._share(
            "measure_expansion", measure.cubic_expansion
        )
        own = measure.name if measure.uncertainty else ""
        size = self._share("measure_volume", measure.volume, measure.uncertainty, own)
        return size * (1 + per_K * (degC - base_degC)) * water_kg_m3(degC)

    def weighed_kg(self, mass_kg: float) -> float:
        weighing = self._job.weighing
        assert weighing
        air = Quantity.of(self._air_kg_m3(), "kg/m3")
        air_kg_m3 = float(air.value) * self._share("air_density", air)
        field, reference = (
            float(weighing.field_weight_density.si),
            float(weighing.reference_weight_density.si),
        )
        lifted = (1 - air_kg_m3 / self._water_kg_m3(self.degC)) / (1 - air_kg_m3 / field)
        shown_kg = mass_kg * lifted * (1 - 1.2 / field) / (1 - 1.2 / reference)
        return shown_kg * self._share("weight", Quantity.of(shown_kg, "kg"))

    def _air_kg_m3(self) -> float:
        weighing = self._job.weighing
        assert weighing
        if weighing.air_density:
            return float(weighing.air_density.si)
        pascals = float(weighing.air_pressure.si) if weighing.air_pressure else 99_000.0
        if weighing.elevation:  # the standard atmosphere
            pascals = 101_325 * (1 - 2.25577e-5 * float(weighing.elevation.si)) ** 5.25588
        kelvin = float(weighing.air_temperature.si) if weighing.air_temperature else 293.15
        return 0.0034848 * pascals / kelvin
