"""The job file of `budget`."""

from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from provebox.budget.dimensions import result_unit
from provebox.budget.expression import CONSTANTS, Node, names_in, parse_model
from provebox.errors import InputError, suggestion
from provebox.inputs.fields import Coverage
from provebox.inputs.job import Job, KeyFault, Section
from provebox.quantities import Unit, parse_quantity, parse_unit
from provebox.uncertainty.stated import Measured

MAX_INPUTS = 200


def _exact_if_bare(given: Any) -> Any:
    if isinstance(given, str | int | float):
        return {"value": given, "standard": f"0 {parse_quantity(str(given)).unit}"}
    return given


class Correlation(Section):
    inputs: list[str] = Field(
        min_length=2, max_length=MAX_INPUTS, description="Each pair of these is correlated"
    )
    coefficient: float = Field(ge=-1, le=1, description="The correlation coefficient")


class BudgetJob(Job):
    model: str = Field(description="An arithmetic expression in the inputs' names")
    unit: str | None = Field(None, description="The unit of the result")
    coverage: Coverage = Field(
        "95.45 %", validate_default=True, description="The coverage probability"
    )
    inputs: dict[str, Annotated[Measured, BeforeValidator(_exact_if_bare)]] = Field(
        max_length=MAX_INPUTS, description="Each a measured quantity, or an exact constant"
    )
    correlation: list[Correlation] = Field([], description="Inputs that are not independent")

    @model_validator(mode="after")
    def _model_fits_inputs(self) -> Self:
        try:
            for name in names_in(self.tree):
                if name not in self.inputs and name not in CONSTANTS:
                    raise InputError(f"there is no input '{name}'; {suggestion(name, self.inputs)}")
            self.result_unit()
        except InputError as error:
            raise KeyFault("model", str(error)) from None
        self.coefficients()
        return self

    @property
    def tree(self) -> Node:
        return parse_model(self.model)

    def result_unit(self) -> Unit:
        units = {name: measured.quantity.unit for name, measured in self.inputs.items()}
        if {"gauge", "absolute"} <= {unit.datum for unit in units.values()}:
            raise InputError("its inputs mix gauge and absolute pressures; make the atmosphere one")
        return result_unit(self.tree, units, None if self.unit is None else parse_unit(self.unit))

    def coefficients(self) -> dict[tuple[str, str], float]:
        found: dict[tuple[str, str], float] = {}
        for group in self.correlation:
            for pair in combinations(sorted(group.inputs), 2):
                if found.setdefault(pair, group.coefficient) != group.coefficient:
                    raise KeyFault("correlation", f"{' and '.join(pair)} have two coefficients")
        return found
