"""A prover's identity, steel and neck, as a proving and a water draw both need them."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.errors import InputError
from provebox.inputs.doubts import unused_key
from provebox.inputs.fields import POSITIVE, QuantityOf, Size
from provebox.inputs.job import KeyFault, Section
from provebox.kinds.prove.job.keys import ProverType, SteelExpansion, plausible
from provebox.quantities import Quantity
from provebox.results import Finding

ScaleFactor = Annotated[Quantity, QuantityOf("area"), POSITIVE]
ScaleZero = Annotated[Quantity, QuantityOf("volume", "length")]

CUSTOMARY = ("gal", "bbl", "cuft", "ft3", "in3", "UKgal", "lb")

_NECK_SHARE = Fraction(1, 10)  # no neck holds more of its vessel, either way

# The cubical expansion per °F and the modulus of elasticity in psi.
MATERIALS = {
    "carbon-steel": (1.86e-5, 30e6),
    "304": (2.88e-5, 28e6),
    "316": (2.65e-5, 28e6),
    "17-4PH": (1.80e-5, 28.5e6),
}
DISPLACEMENT_TYPES = ("unidirectional", "bidirectional", "small-volume")
FILLED_TYPES = ("tank", "scale")  # the flow starts and stops for each run, which is read by eye
WITHOUT_STEEL = ("master-meter", "scale")

Elasticity = Annotated[Quantity, QuantityOf("pressure"), plausible(40, 400, "GPa")]


class Necked(Section):
    scale_factor: ScaleFactor | None = Field(
        None, description="Its neck's volume for each length of scale, such as 10 mL/mm"
    )
    scale_zero: ScaleZero | None = Field(
        None, description="What its scale shows at the certified volume, if that is not zero"
    )

    def above_zero(self, reading: Quantity, certified: Quantity | None) -> Quantity:
        """The volume above the certified one, from a scale of lengths, volumes or whole volumes."""
        zero, unit = self.scale_zero, reading.unit
        if zero and zero.unit.converts_to(unit):
            reading = Quantity(reading.value - zero.to(unit), unit)
        elif zero:
            raise InputError(f"the scale reading, {reading}, is not in the unit of scale_zero")
        if unit.measures("length"):
            if self.scale_factor is None:
                raise InputError(
                    f"the scale reading, {reading}, is a length; give the job the neck's "
                    'scale_factor, such as "10 mL/mm"'
                )
            litres = Quantity.of(reading.si * self.scale_factor.si, "m3").to("L")
            return Quantity.of(litres, "L")
        if certified and not zero and is_whole_volume(reading, certified):
            return Quantity(reading.value - certified.to(unit), unit)
        return reading

    def scale_unit(self, certified: Quantity) -> str:
        """What its neck is most likely marked in."""
        is_customary = certified.unit.symbol in CUSTOMARY
        if self.scale_zero:
            return self.scale_zero.unit.symbol
        if self.scale_factor:
            return "in" if is_customary else "mm"
        return "in3" if is_customary else "mL"

    def unused_scale(self, key: str, readings: Iterable[Quantity | None]) -> Iterator[Finding]:
        """Millimetres under a heading that says mL would otherwise pass for a volume."""
        if self.scale_factor and not any(r and r.unit.measures("length") for r in readings):
            yield unused_key(f"{key}.scale_factor", "the table has no scale reading in a length")


def is_whole_volume(reading: Quantity, certified: Quantity) -> bool:
    return reading.unit.measures("volume") and abs(reading.si / certified.si - 1) <= _NECK_SHARE


def mistaken_for_a_neck(reading: Quantity, certified: Quantity) -> Iterator[str]:
    """A scale of whole litres, typed with no unit, would pass for millilitres above its zero."""
    if (
        reading.unit != certified.unit
        and abs(reading.value / certified.value - 1) < _NECK_SHARE / 10
    ):
        whole = Quantity(reading.value, certified.unit)
        yield f"the neck is taken as {reading} above its zero, and not as {whole} in all"


def is_on_the_neck(reading: Quantity, certified: Quantity) -> bool:
    if reading.unit.measures("length"):
        return True
    return reading.unit.measures("volume") and abs(reading.si) <= _NECK_SHARE * certified.si


class Vessel(Necked):
    type: ProverType = Field("unidirectional", description="The kind of prover")
    serial: str | None = Field(None, description="The prover's serial number or tag")
    manufacturer: str | None = Field(None, description="Who made the prover")
    displacer: str | None = Field(None, description="Sphere or piston, for the report")
    inside_diameter: Size | None = Field(None, description="Of the measuring section")
    wall_thickness: Size | None = Field(None, description="Of the measuring section")
    double_wall: bool = Field(False, description="Line pressure on both sides, so CPS is 1")
    material: Literal["carbon-steel", "304", "316", "17-4PH"] | None = Field(
        None, description="Gives the expansion and the elasticity"
    )
    cubic_expansion: SteelExpansion | None = Field(None, description="Gc, over the material's")
    elasticity: Elasticity | None = Field(None, description="E, over the material's")
    area_expansion: SteelExpansion | None = Field(None, description="Ga, with external detectors")
    shaft_expansion: SteelExpansion | None = Field(None, description="Gl, of the detector shaft")

    @model_validator(mode="before")
    @classmethod
    def _grade_as_text(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(given.get("material"), int):
            return {**given, "material": str(given["material"])}
        return given

    @model_validator(mode="after")
    def _has_its_steel(self) -> Self:
        if self.type in WITHOUT_STEEL:
            return self
        if self.area_expansion and not self.shaft_expansion:
            raise KeyFault("shaft_expansion", "is missing; area_expansion goes with it")
        if self.area_expansion and self.cubic_expansion:
            raise KeyFault("cubic_expansion", "give this or area_expansion, not both")
        if self.shaft_expansion and self.type == "tank":
            raise KeyFault("shaft_expansion", "a tank has no detector shaft; remove this key")
        if not (self.material or self.cubic_expansion or self.area_expansion):
            raise KeyFault("material", "is missing; add it, or the steel's expansion")
        if not self.swells or self.type == "tank":
            return self
        if not (self.material or self.elasticity):
            raise KeyFault("elasticity", "is missing; add it, or the material")
        if not (self.inside_diameter and self.wall_thickness):
            key = "wall_thickness" if self.inside_diameter else "inside_diameter"
            raise KeyFault(key, "is missing; add it")
        if not 2 < self.inside_diameter.si / self.wall_thickness.si < 500:
            raise KeyFault("wall_thickness", "does not fit the inside diameter; check both units")
        return self

    @property
    def swells(self) -> bool:
        """Whether pressure stretches the measuring section."""
        sized = self.inside_diameter and self.wall_thickness and (self.material or self.elasticity)
        stretches = self.type in DISPLACEMENT_TYPES or (self.type == "tank" and bool(sized))
        return stretches and not self.double_wall

    @property
    def steel(self) -> dict[str, Quantity]:
        """The constants that its corrections use, each under the name of its key."""
        if self.type in WITHOUT_STEEL:
            return {}
        expansion, modulus = MATERIALS[self.material] if self.material else (0.0, 0.0)
        cubic = self.cubic_expansion or Quantity.of(expansion, "/degF")
        steel = {"cubic_expansion": cubic}
        if self.shaft_expansion:
            area = self.area_expansion or Quantity(cubic.value * Fraction(2, 3), cubic.unit)
            steel = {"area_expansion": area, "shaft_expansion": self.shaft_expansion}
        if self.swells and self.inside_diameter and self.wall_thickness:
            steel["elasticity"] = self.elasticity or Quantity.of(modulus, "psi")
            steel["inside_diameter"] = self.inside_diameter
            steel["wall_thickness"] = self.wall_thickness
        return steel
