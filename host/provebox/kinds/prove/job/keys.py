"""Types of key that provings and water draws share."""

from typing import Annotated, Any, Literal, Protocol

from pydantic import AfterValidator, Field

from provebox.errors import InputError
from provebox.inputs.doubts import ATMOSPHERES_KPA
from provebox.inputs.fields import POSITIVE, QuantityOf, Temperature
from provebox.inputs.job import KeyFault
from provebox.liquids.liquid import check_base_temperature
from provebox.quantities import Quantity, Unit, parse_unit


def check_between(value: Quantity, low: float, high: float, unit: str) -> Quantity:
    """Refuses a slip of the unit or the exponent, which would give a believable wrong result."""
    if not low <= value.difference(unit) <= high:
        ends = (float(Quantity.of(end, unit).difference(value.unit)) for end in (low, high))
        expected = " to ".join(f"{end:g}" for end in ends)
        raise InputError(f"{value} is not plausible; expected {expected} {value.unit}")
    return value


def plausible(low: float, high: float, unit: str) -> AfterValidator:
    return AfterValidator(lambda value: check_between(value, low, high, unit))


def defaulted(default: object, description: str) -> Any:
    """A key whose default is written as a job file would write it."""
    return Field(default, description=description)


def _interval(value: Quantity) -> Quantity:
    if value.value <= 0:
        raise InputError("must be greater than zero")
    return value


def _register_unit(text: str) -> str:
    return Quantity.of(1, text).expect("volume", "mass").unit.symbol


def usual_units(base_temperature: Quantity) -> dict[str, str]:
    """By measure, for a number that is typed with none."""
    if base_temperature.to("degF") == 60:
        return {"temperature": "degF", "pressure": "psig", "mass": "lb", "density": "RD"}
    return {"temperature": "degC", "pressure": "kPag", "mass": "kg", "density": "kg/m3"}


class Counter(Protocol):
    """A meter, a master meter or a scale."""

    @property
    def k_factor(self) -> Quantity | None: ...
    @property
    def register_unit(self) -> str | None: ...


def counted_in(counter: Counter) -> Unit | None:
    if counter.k_factor:
        return counter.k_factor.unit.reciprocal()
    return parse_unit(counter.register_unit) if counter.register_unit else None


def counts_mass(counter: Counter) -> bool:
    unit = counted_in(counter)
    return unit is not None and unit.measures("mass")


def check_register(unit: str | None, k_factor: Quantity | None) -> None:
    if unit and k_factor and not k_factor.unit.reciprocal().converts_to(parse_unit(unit)):
        raise KeyFault("register_unit", f"{unit} does not fit the K-factor, {k_factor}")


RegisterUnit = Annotated[str, AfterValidator(_register_unit)]
USUAL_DRAIN_TIME = Quantity.of(30, "s")
DrainTime = Annotated[Quantity, QuantityOf("time"), plausible(1, 900, "s")]
BaseTemperature = Annotated[Temperature, AfterValidator(check_base_temperature)]
Atmosphere = Annotated[Quantity, QuantityOf("pressure"), plausible(*ATMOSPHERES_KPA, "kPa")]
AirDensity = Annotated[Quantity, QuantityOf("density"), plausible(0.6, 1.6, "kg/m3")]
Interval = Annotated[Quantity, QuantityOf("time"), plausible(1, 36525, "days")]
Share = Annotated[Quantity, QuantityOf("ratio"), POSITIVE]
KFactor = Annotated[Quantity, QuantityOf("pulses per volume", "pulses per mass"), POSITIVE]
FlowRate = Annotated[Quantity, QuantityOf("volume flow", "mass flow"), POSITIVE]
SteelExpansion = Annotated[Quantity, QuantityOf("expansion"), plausible(0, 3e-4, "/degC")]
TemperatureChange = Annotated[Quantity, QuantityOf("temperature"), AfterValidator(_interval)]
PressureChange = Annotated[Quantity, QuantityOf("pressure"), POSITIVE]

ProverType = Literal[
    "unidirectional", "bidirectional", "small-volume", "master-meter", "tank", "scale"
]
