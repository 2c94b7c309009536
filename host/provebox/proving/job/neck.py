"""The scale on the neck of a tank or a test measure."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Annotated

from pydantic import Field

from provebox.errors import InputError
from provebox.inputs.doubts import unused_key
from provebox.inputs.fields import POSITIVE, QuantityOf
from provebox.inputs.job import Section
from provebox.quantities import Quantity
from provebox.results import Finding

ScaleFactor = Annotated[Quantity, QuantityOf("area"), POSITIVE]
ScaleZero = Annotated[Quantity, QuantityOf("volume", "length")]

_NECK_SHARE = Fraction(1, 10)  # no neck holds more of its vessel, either way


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

    def unused_scale(self, key: str, readings: Iterable[Quantity | None]) -> Iterator[Finding]:
        """Millimetres under a heading that says mL would otherwise pass for a volume."""
        if self.scale_factor and not any(r and r.unit.measures("length") for r in readings):
            yield unused_key(f"{key}.scale_factor", "the table has no scale reading in a length")


def is_whole_volume(reading: Quantity, certified: Quantity) -> bool:
    return reading.unit.measures("volume") and abs(reading.si / certified.si - 1) <= _NECK_SHARE


def is_on_the_neck(reading: Quantity, certified: Quantity) -> bool:
    if reading.unit.measures("length"):
        return True
    return reading.unit.measures("volume") and abs(reading.si) <= _NECK_SHARE * certified.si
