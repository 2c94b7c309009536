"""Types of key that the channel and drift jobs share."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from provebox.errors import InputError
from provebox.inputs.fields import AnyQuantity
from provebox.quantities import Quantity

EnvironmentName = Literal["normal", "accident", "seismic"]
Growth = Literal["linear", "root"]

ENVIRONMENTS: tuple[EnvironmentName, ...] = ("normal", "accident", "seismic")


def _two_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise InputError('give both ends, as in ["0 kPa", "100 kPa"]')
    return value


def _distinct(ends: tuple[Quantity, Quantity]) -> tuple[Quantity, Quantity]:
    low, high = ends
    if high.to(low.unit) == low.value:
        raise InputError("the two ends are the same")
    return ends


TWO_ENDS = BeforeValidator(_two_ends)

Range = Annotated[tuple[AnyQuantity, AnyQuantity], TWO_ENDS, AfterValidator(_distinct)]
