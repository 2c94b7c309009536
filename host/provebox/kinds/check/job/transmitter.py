"""The `[transmitter]` table of a job."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.errors import InputError
from provebox.inputs.fields import (
    POSITIVE,
    AmountOfError,
    AnyQuantity,
    Current,
    Exact,
    Percent,
    Period,
    Pressure,
)
from provebox.inputs.job import KeyFault, Section
from provebox.kinds.check.job.curve import Curve, LowFlow
from provebox.quantities import STANDARD_ATMOSPHERE, Amount, Quantity, Unit, parse_amount

MAX_CURRENT_MA = 100
_MAX_BREAK = Fraction(1, 4)


@contextmanager
def at_key(key: str) -> Iterator[None]:
    """Point any InputError raised inside at this key of the job."""
    try:
        yield
    except InputError as error:
        raise KeyFault(key, str(error)) from None


class Transmitter(Section):
    tag: str | None = Field(None, description="Its tag, which links its records")
    range: list[AnyQuantity] = Field(
        min_length=2, max_length=2, description="The calibrated range, lower end first"
    )
    output: list[Current] = Field(
        ["4 mA", "20 mA"],
        validate_default=True,
        min_length=2,
        max_length=2,
        description="The currents at the range's lower and upper ends",
    )
    accuracy_class: Annotated[Exact, POSITIVE] | None = Field(
        None, description="The largest permitted error, in percent of span"
    )
    tolerance: AmountOfError | None = Field(
        None, description="In place of a class, such as 0.25 % span or 0.5 degF"
    )
    as_left_tolerance: AmountOfError | None = Field(
        None, description="A tighter tolerance for the as-left stage"
    )
    tolerance_from: str | None = Field(
        None, description="A saved channel result (JSON) that gives both tolerances"
    )
    module: str | None = Field(None, description="Its module in that result, if not the first")
    condition: Literal["in-service", "new", "repaired"] = Field(
        "in-service", description="New and repaired transmitters get 80 % of the limit"
    )
    transfer: Literal["linear", "square-root"] = Field(
        "linear", description="How the output follows the input"
    )
    low_flow_break: Percent | None = Field(
        None, description="The share of the input span below which the square root ends"
    )
    low_flow: LowFlow = Field("linear", description="What the output does below the break")
    pressure: Literal["gauge", "absolute", "differential"] | None = Field(
        None, description="The kind of pressure, where the range's unit does not say"
    )
    line_pressure: Pressure | None = Field(
        None, description="The static pressure during a differential test"
    )
    upper_range_limit: AnyQuantity | None = Field(None, description="The sensor's URL")
    check_interval: Period | None = Field(None, description="How often it is due to be checked")
    kind: str | None = Field(None, description="The type of instrument, for the report")
    manufacturer: str | None = Field(None, description="Its maker")
    model: str | None = Field(None, description="Its model")
    serial: str | None = Field(None, description="Its serial number")
    pattern: str | None = Field(None, description="The pattern designation or approval number")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        self._check_range()
        low_mA, high_mA = (end.to("mA") for end in self.output)
        if low_mA == high_mA or not all(0 <= mA <= MAX_CURRENT_MA for mA in (low_mA, high_mA)):
            raise KeyFault("output", 'give two different currents, such as ["4 mA", "20 mA"]')
        if self.low_flow_break is not None:
            if self.transfer == "linear":
                raise KeyFault("low_flow_break", 'is only for transfer = "square-root"')
            if not 0 <= self.low_flow_break.si <= _MAX_BREAK:
                raise KeyFault("low_flow_break", "must be from 0 % to 25 % of the input span")
        elif self.low_flow != "linear":
            raise KeyFault("low_flow", "needs 'low_flow_break', the input where it begins")
        if self.line_pressure is not None and self.pressure != "differential":
            raise KeyFault("line_pressure", 'is only for pressure = "differential"')
        self._check_tolerances()
        return self

    def _check_range(self) -> None:
        low, high = self.range
        with at_key("range"):
            if low.to(high.unit) >= high.value:
                raise InputError("give the lower end first; to reverse it, reverse 'output'")
        if self.upper_range_limit is not None:
            with at_key("upper_range_limit"):
                if self.upper_range_limit.to(high.unit) < high.value:
                    raise InputError("is below the range's upper end")
        if self.pressure and not self.is_pressure:
            raise KeyFault("pressure", f"the range, in {high.unit}, is not a pressure")
        marked = high.unit.datum or low.unit.datum
        if marked and self.pressure not in (None, marked):
            raise KeyFault("pressure", f"the range's unit says that it is {marked}")

    def _check_tolerances(self) -> None:
        given = [
            key for key in ("accuracy_class", "tolerance", "tolerance_from") if getattr(self, key)
        ]
        if len(given) > 1:
            raise KeyFault(given[1], f"give this or '{given[0]}', not both")
        if self.tolerance_from and self.as_left_tolerance:
            raise KeyFault("as_left_tolerance", "comes from 'tolerance_from'; remove one of them")
        if self.module and not self.tolerance_from:
            raise KeyFault("module", "is only for 'tolerance_from'")
        for key in ("tolerance", "as_left_tolerance"):
            if amount := getattr(self, key):
                with at_key(key):
                    if self.curve.amount_pct(amount, self.curve.extreme) <= 0:
                        raise InputError("must be greater than zero")

    @property
    def unit(self) -> Unit:
        return self.range[1].unit

    @property
    def is_pressure(self) -> bool:
        return self.unit.measures("pressure")

    @property
    def datum(self) -> str | None:
        """The kind of pressure, if the job says. One that it does not say is taken as gauge."""
        return self.pressure or self.unit.datum or self.range[0].unit.datum

    @property
    def stated_error(self) -> Amount | None:
        if self.accuracy_class is None:
            return self.tolerance
        return parse_amount(f"{float(self.accuracy_class):.12g} % span")

    @cached_property
    def curve(self) -> Curve:
        return Curve(
            unit=self.unit,
            low=self.range[0].to(self.unit),
            high=self.range[1].value,
            low_mA=self.output[0].to("mA"),
            high_mA=self.output[1].to("mA"),
            square_root=self.transfer == "square-root",
            break_share=self.low_flow_break.si if self.low_flow_break else Fraction(0),
            low_flow=self.low_flow,
            url=self.upper_range_limit.to(self.unit) if self.upper_range_limit else None,
        )

    def crosses_datum(self, unit: Unit) -> bool:
        """Whether a value in `unit` needs the atmosphere to reach the range's scale."""
        return unit.datum is not None and (unit.datum == "absolute") != (self.datum == "absolute")

    def on_range(self, value: Quantity, atmosphere: Quantity | None) -> Fraction:
        """`value` in the range's unit. A pressure whose unit has no datum shares the range's."""
        if not self.crosses_datum(value.unit):
            return value.to(self.unit)
        if self.datum == "differential":
            raise InputError(f"{value} is absolute, but the range is differential")
        convert = value.absolute if self.datum == "absolute" else value.gauge
        return convert(self.unit, atmosphere or STANDARD_ATMOSPHERE)
