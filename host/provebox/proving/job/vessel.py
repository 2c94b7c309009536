"""A prover's identity and steel, as a proving and a water draw both need them."""

from fractions import Fraction
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.inputs.fields import QuantityOf
from provebox.inputs.job import KeyFault
from provebox.proving.job.keys import ProverType, Size, SteelExpansion, plausible
from provebox.proving.job.neck import Necked
from provebox.quantities import Quantity

# The cubical expansion per °F and the modulus of elasticity in psi.
MATERIALS = {
    "carbon-steel": (1.86e-5, 30e6),
    "304": (2.88e-5, 28e6),
    "316": (2.65e-5, 28e6),
    "17-4PH": (1.80e-5, 28.5e6),
}
DISPLACEMENT_TYPES = ("unidirectional", "bidirectional", "small-volume")

Elasticity = Annotated[Quantity, QuantityOf("pressure"), plausible(40, 400, "GPa")]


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
        if self.type == "master-meter":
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
        if self.type == "master-meter":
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
