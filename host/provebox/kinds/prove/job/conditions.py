"""[conditions] and [steadiness]: where temperatures and pressures come from, and their limits."""

from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from provebox.errors import InputError
from provebox.inputs.fields import POSITIVE, AnyQuantity, Current, Duration, Period, QuantityOf
from provebox.inputs.job import KeyFault, Section
from provebox.kinds.prove.job.keys import PressureChange, Share, TemperatureChange, defaulted
from provebox.quantities import Quantity

ConditionName = Literal[
    "prover_temperature",
    "prover_pressure",
    "meter_temperature",
    "meter_pressure",
    "shaft_temperature",
    "prover_density",
]
MEASURE_OF: dict[ConditionName, str] = {
    "prover_temperature": "temperature",
    "prover_pressure": "pressure",
    "meter_temperature": "temperature",
    "meter_pressure": "pressure",
    "shaft_temperature": "temperature",
    "prover_density": "density",
}


class Source(Section):
    """A typed value, an input of the box, or the instrument of another condition."""

    value: AnyQuantity | None = Field(None, description="A reading that is typed in")
    input: Literal["loop1", "loop2", "loop3", "loop4", "pt100"] | None = Field(
        None, description="The box's input that reads it"
    )
    range: tuple[AnyQuantity, AnyQuantity] | None = Field(
        None, description="What the two ends of the transmitter's output stand for"
    )
    output: tuple[Current, Current] = defaulted(("4 mA", "20 mA"), "The two ends")
    same_as: ConditionName | None = Field(None, description="One instrument reads both")

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if sum(form is not None for form in (self.value, self.input, self.same_as)) != 1:
            raise InputError("give a value, or an input with its range, or same_as")
        on_loop = self.input not in (None, "pt100")
        if on_loop != (self.range is not None):
            raise KeyFault("range", "is missing; add it" if on_loop else "is for a loop only")
        if self.range and self.range[0].to(self.range[1].unit) == self.range[1].value:
            raise KeyFault("range", "its two ends are the same")
        if self.output[0].si == self.output[1].si:
            raise KeyFault("output", "its two ends are the same")
        return self


def _as_table(given: object) -> object:
    return given if isinstance(given, dict | Source | None) else {"value": given}


Given = Annotated[Source | None, BeforeValidator(_as_table)]


class Conditions(Section):
    prover_temperature: Given = Field(None, description="Of the liquid in the prover")
    prover_pressure: Given = Field(None, description="In the prover")
    meter_temperature: Given = Field(None, description="Of the liquid at the meter")
    meter_pressure: Given = Field(None, description="At the meter")
    shaft_temperature: Given = Field(None, description="Of the detector shaft")
    prover_density: Given = Field(None, description="The flowing density, for a mass proving")

    @model_validator(mode="after")
    def _sources_fit(self) -> Self:
        given = {name: getattr(self, name) for name in MEASURE_OF if getattr(self, name)}
        for name, source in given.items():
            check_measure(name, MEASURE_OF[name], source)
            if source.same_as in given and given[source.same_as].same_as:
                raise KeyFault(name, f"{source.same_as} is itself the same as another")
        for (first, one), (second, other) in combinations(given.items(), 2):
            if one.input and one.input == other.input and one != other:
                raise KeyFault(second, f"{one.input} reads {first} too, so both need one range")
        return self

    def instrument_of(self, name: ConditionName) -> ConditionName:
        """The condition whose instrument reads `name`: itself, unless it says `same_as`."""
        source: Source | None = getattr(self, name)
        return source.same_as if source and source.same_as else name

    def source(self, name: ConditionName) -> Source | None:
        """The typed value or the input of `name`, with `same_as` followed."""
        source: Source | None = getattr(self, self.instrument_of(name))
        return source


def check_measure(name: str, measure: str, source: Source) -> None:
    try:
        for quantity in (source.value, *(source.range or ())):
            if quantity is not None:
                quantity.expect(measure)
    except InputError as error:
        raise KeyFault(name, str(error)) from None
    if source.input == "pt100" and measure != "temperature":
        raise KeyFault(name, "the pt100 input reads a temperature")
    if source.same_as and MEASURE_OF[source.same_as] != measure:
        raise KeyFault(name, f"{source.same_as} is not a {measure}")


DensityChange = Annotated[Quantity, QuantityOf("density"), POSITIVE]


class Steadiness(Section):
    """How far each may move, highest to lowest, before a launch and within a pass."""

    flow: Share = defaulted("5 %", "The most that the flow may vary")
    temperature: TemperatureChange = defaulted("1 degF", "The most that one may vary")
    pressure: PressureChange = defaulted("10 psi", "The most that one may vary")
    density: DensityChange = defaulted("1 kg/m3", "The most that it may vary")
    hold: Duration = defaulted("10 s", "How long all must be steady before a launch")
    wait: Period = defaulted("300 s", "The longest wait for that")
    temperature_difference: TemperatureChange = defaulted(
        "5 degF", "The most by which meter and prover may differ"
    )
