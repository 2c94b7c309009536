"""Types of key that provings and water draws share."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from provebox.errors import InputError
from provebox.inputs.doubts import ATMOSPHERES_KPA
from provebox.inputs.fields import POSITIVE, QuantityOf, Temperature
from provebox.liquids.liquid import check_base_temperature
from provebox.quantities import Quantity


def plausible(low: float, high: float, unit: str) -> AfterValidator:
    """Refuses a slip of the unit or the exponent, which would give a believable wrong result."""

    def check(value: Quantity) -> Quantity:
        if not low <= value.difference(unit) <= high:
            ends = (float(Quantity.of(end, unit).difference(value.unit)) for end in (low, high))
            expected = " to ".join(f"{end:g}" for end in ends)
            raise InputError(f"{value} is not plausible; expected {expected} {value.unit}")
        return value

    return AfterValidator(check)


def defaulted(default: object, description: str) -> Any:
    """A key whose default is written as a job file would write it."""
    return Field(default, description=description)


def _interval(value: Quantity) -> Quantity:
    if value.value <= 0:
        raise InputError("must be greater than zero")
    return value


BaseTemperature = Annotated[Temperature, AfterValidator(check_base_temperature)]
Atmosphere = Annotated[Quantity, QuantityOf("pressure"), plausible(*ATMOSPHERES_KPA, "kPa")]
Interval = Annotated[Quantity, QuantityOf("time"), plausible(1, 36525, "days")]
Share = Annotated[Quantity, QuantityOf("ratio"), POSITIVE]
KFactor = Annotated[Quantity, QuantityOf("pulses per volume", "pulses per mass"), POSITIVE]
FlowRate = Annotated[Quantity, QuantityOf("volume flow", "mass flow"), POSITIVE]
SteelExpansion = Annotated[Quantity, QuantityOf("expansion"), plausible(0, 3e-4, "/degC")]
TemperatureChange = Annotated[Quantity, QuantityOf("temperature"), AfterValidator(_interval)]
PressureChange = Annotated[Quantity, QuantityOf("pressure"), POSITIVE]

ProverType = Literal["unidirectional", "bidirectional", "small-volume", "master-meter", "tank"]
