"""The types of a job's keys."""

import math
from datetime import date, datetime
from fractions import Fraction
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from provebox.errors import InputError
from provebox.inputs.dates import parse_date
from provebox.quantities import Amount, Quantity, parse_amount, parse_quantity
from provebox.quantities.quantity import typed_number
from provebox.quantities.unit_table import MEASURES


class _Typed:
    """A key that `read` makes from what was typed. Its JSON schema tells a form what to ask."""

    def read(self, value: object) -> object:
        raise NotImplementedError

    def schema(self) -> dict[str, Any]:
        raise NotImplementedError

    def __get_pydantic_core_schema__(self, _type: Any, _: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            self.read, serialization=core_schema.to_string_ser_schema(when_used="json-unless-none")
        )

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return self.schema()


def _as_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError("expected a number, or text in quotes")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{value} is not a usable number")
    return str(value)


class QuantityOf(_Typed):
    """`Annotated[Quantity, QuantityOf("volume")]`. With no measure, any unit or none will do."""

    def __init__(self, *measures: str) -> None:
        self.measures = measures

    def read(self, value: object) -> Quantity:
        if isinstance(value, Quantity):
            return value.expect(*self.measures)
        return parse_quantity(_as_text(value), *self.measures)

    def schema(self) -> dict[str, Any]:
        units = "; ".join(MEASURES[name][1] for name in self.measures)
        return {"type": "string", "format": "quantity", "units": units}


class _AmountKey(_Typed):
    def read(self, value: object) -> Amount:
        return value if isinstance(value, Amount) else parse_amount(_as_text(value))

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "format": "amount"}


class _ExactKey(_Typed):
    def read(self, value: object) -> Fraction:
        return value if isinstance(value, Fraction) else typed_number(_as_text(value))

    def schema(self) -> dict[str, Any]:
        return {"type": "number"}


class _DateKey(_Typed):
    def read(self, value: object) -> date:
        if isinstance(value, datetime):
            return value.date()
        return value if isinstance(value, date) else parse_date(_as_text(value))

    def schema(self) -> dict[str, Any]:
        return {"type": "string", "format": "date"}


def _above_zero(value: Quantity | Fraction) -> Quantity | Fraction:
    if (value.si if isinstance(value, Quantity) else value) <= 0:
        raise InputError("must be greater than zero")
    return value


def _coverage(value: Quantity) -> Quantity:
    if not Fraction(1, 2) <= value.si < 1:
        raise InputError("must be at least 50 % and below 100 %")
    return value


POSITIVE = AfterValidator(_above_zero)
ONE_OR_MORE = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])

AnyQuantity = Annotated[Quantity, QuantityOf()]
Temperature = Annotated[Quantity, QuantityOf("temperature")]
Pressure = Annotated[Quantity, QuantityOf("pressure")]
Density = Annotated[Quantity, QuantityOf("density"), POSITIVE]
Volume = Annotated[Quantity, QuantityOf("volume"), POSITIVE]
Length = Annotated[Quantity, QuantityOf("length")]
Duration = Annotated[Quantity, QuantityOf("time")]
Period = Annotated[Duration, POSITIVE]
Size = Annotated[Length, POSITIVE]
Current = Annotated[Quantity, QuantityOf("current")]
Expansion = Annotated[Quantity, QuantityOf("expansion")]
Percent = Annotated[Quantity, QuantityOf("ratio")]
Coverage = Annotated[Quantity, QuantityOf("ratio"), AfterValidator(_coverage)]
AmountOfError = Annotated[Amount, _AmountKey()]
Exact = Annotated[Fraction, _ExactKey()]
Factor = Annotated[Exact, POSITIVE]
Day = Annotated[date, _DateKey()]
Distribution = Literal["normal", "rectangular", "triangular", "arcsine"]
