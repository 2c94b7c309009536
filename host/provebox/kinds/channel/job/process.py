"""The keys that describe a process effect."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from provebox.errors import InputError
from provebox.inputs.fields import (
    ONE_OR_MORE,
    POSITIVE,
    Density,
    Expansion,
    Factor,
    Length,
    Pressure,
    QuantityOf,
    Size,
    Temperature,
)
from provebox.inputs.job import KeyFault, Section
from provebox.kinds.channel.job.keys import TWO_ENDS
from provebox.quantities import Quantity


def _not_negative(value: Quantity) -> Quantity:
    if value.si < 0:
        raise InputError("must not be negative")
    return value


NOT_NEGATIVE = AfterValidator(_not_negative)

Resistance = Annotated[Quantity, QuantityOf("resistance"), POSITIVE]


class Fluid(Section):
    """A density, or the state of water or steam."""

    density: Density | None = Field(None, description="Left out, it comes from the steam tables")
    temperature: Temperature | None = Field(None, description="Alone: saturated")
    pressure: Pressure | None = Field(None, description="Alone: saturated")
    phase: Literal["liquid", "vapour"] = Field("liquid", description="Checked against the state")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.density or self.temperature or self.pressure):
            raise InputError("give a density, or the temperature and pressure of water")
        return self


class Vessel(Section):
    """The three fluids of a level measurement. What has no density is water or steam."""

    pressure: Pressure | None = Field(None, description="In the vessel")
    liquid_temperature: Temperature | None = Field(None, description="Default: saturated")
    leg_temperature: Temperature | None = Field(None, description="Of the reference leg")
    liquid_density: Density | None = Field(None, description="In place of the steam tables")
    leg_density: Density | None = Field(None, description="In place of the steam tables")
    vapour_density: Annotated[Quantity, QuantityOf("density"), NOT_NEGATIVE] | None = Field(
        None, description="Default: saturated steam, or nothing above a liquid of given density"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.liquid_density or self.liquid_temperature or self.pressure):
            raise InputError("give liquid_density, or the pressure or liquid_temperature of water")
        if self.liquid_density and self.liquid_temperature:
            raise KeyFault("liquid_temperature", "give this or liquid_density, not both")
        if self.leg_density and self.leg_temperature:
            raise KeyFault("leg_temperature", "give this or leg_density, not both")
        return self


class Level(Section):
    """Density changes in a vessel and its reference leg (4.2.3.1)."""

    tap_distance: Size = Field(description="From the lower tap to the top of the leg")
    levels: Annotated[tuple[Length, Length], TWO_ENDS] | None = Field(
        None, description="The levels at 0 % and 100 %, above the lower tap; default the taps"
    )
    leg: Literal["wet", "dry"] = Field("wet", description="A dry leg holds the vapour")
    calibration: Vessel = Field(description="The state that the range was worked out for")
    actual: Annotated[tuple[Vessel, ...], ONE_OR_MORE] = Field(
        min_length=1, description="One state or several; the worst on each side counts"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.levels and not 0 <= self.levels[0].si < self.levels[1].si <= self.tap_distance.si:
            raise KeyFault("levels", "must rise, and lie between the taps")
        for vessel in (self.calibration, *self.actual):
            if (self.leg == "wet") != bool(vessel.leg_density or vessel.leg_temperature):
                raise InputError(
                    "each state of a wet leg needs leg_density or leg_temperature, "
                    'and with leg = "dry" none has them'
                )
        return self


class Element(Section):
    """An orifice, nozzle or venturi, for the flow at the top of the range (4.17, 4.18)."""

    bore: Size = Field(description="The throat's diameter")
    pipe_diameter: Size = Field(description="The inside diameter")
    discharge_coefficient: Factor = Field(description="C")
    expansibility: Factor = Field(
        1, validate_default=True, description="Y, which is 1 for a liquid"
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bore.si >= self.pipe_diameter.si:
            raise KeyFault("bore", "must be smaller than the pipe")
        return self


class Flow(Section):
    """A change of density at a differential-pressure flow element (4.2.3.2)."""

    indicates: Literal["volume", "mass"] = Field(
        description="Actual volume; or mass, which covers standard volume"
    )
    calibration: Fluid = Field(description="The state that the element was sized for")
    actual: Annotated[tuple[Fluid, ...], ONE_OR_MORE] = Field(
        min_length=1, description="One state or several; the worst on each side counts"
    )
    expansion: Expansion | None = Field(None, description="The element's linear coefficient")
    element: Element | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.expansion and not all(f.temperature for f in (self.calibration, *self.actual)):
            raise KeyFault("expansion", "needs the temperature of every state")
        return self


class Head(Section):
    """A column of fluid between the point of interest and the sensor (4.2.3.3)."""

    height: Length = Field(description="The point of interest above the sensor")
    actual: Annotated[tuple[Fluid, ...], ONE_OR_MORE] = Field(
        min_length=1, description="One state or several; the worst on each side counts"
    )
    calibration: Fluid | None = Field(None, description="The column that is calibrated out, if any")


class LineLoss(Section):
    """Friction between the point of interest and the tap, from no flow to the highest (4.2.3.3)."""

    sensor: Literal["downstream", "upstream"] = Field(description="Of the point of interest")
    flow_rate: Annotated[Quantity, QuantityOf("volume flow", "mass flow"), POSITIVE] = Field(
        description="The highest flow"
    )
    diameter: Size = Field(description="The pipe's inside diameter")
    length: Size | None = Field(None, description="Of straight pipe")
    friction_factor: Factor | None = Field(None, description="Darcy's")
    fittings: Factor | None = Field(None, description="The sum of their loss coefficients, K")
    fluid: Fluid

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.length) != bool(self.friction_factor) or not (self.length or self.fittings):
            raise InputError("give length with friction_factor, or fittings, or all three")
        return self


class Leakage(Section):
    """Leakage across the pair of a two-wire current loop (4.2.1)."""

    supply: Annotated[Quantity, QuantityOf("voltage"), POSITIVE] = Field(description="The highest")
    load: Resistance = Field(description="All the resistance between the supply and the leak")
    insulation: Annotated[tuple[Resistance, ...], ONE_OR_MORE] = Field(
        min_length=1, description="One resistance, or those of cable, splices and seals in parallel"
    )


ProcessEffect = Level | Flow | Head | LineLoss | Leakage


def states_of(process: ProcessEffect | None) -> Iterator[tuple[str, Fluid | Vessel]]:
    """Each fluid or vessel of a process effect, with its key."""
    for key, value in process or ():
        for state in value if isinstance(value, tuple) else (value,):
            if isinstance(state, Fluid | Vessel):
                yield key, state
