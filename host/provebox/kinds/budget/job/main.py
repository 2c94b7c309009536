"""The job file of `budget`."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from provebox.errors import InputError, suggestion
from provebox.inputs.fields import Coverage
from provebox.inputs.job import Job, KeyFault, Section
from provebox.kinds.budget.job.dimensions import result_unit
from provebox.kinds.budget.job.expression import CONSTANTS, Node, names_in, parse_model
from provebox.quantities import Unit, parse_quantity, parse_unit
from provebox.quantities.unit_table import ANGLE
from provebox.uncertainty.stated import Measured

MAX_INPUTS = 200

_OTHER_DOSE = re.compile("Gy|[kM]rad")


def _as_angle(unit: Unit) -> Unit:
    other = unit.meanings()[-1]
    return replace(other, symbol=unit.symbol) if ANGLE in dict(other.own) else unit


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
            self.units()
        except InputError as error:
            strange = [f"'{unit}'" for unit in self._written().values() if not unit.is_known]
            note = f" (unknown unit {', '.join(dict.fromkeys(strange))}: it matches only itself)"
            raise KeyFault("model", str(error) + (note if strange else "")) from None
        self.coefficients()
        return self

    @property
    def tree(self) -> Node:
        return parse_model(self.model)

    def units(self) -> tuple[dict[str, Unit], Unit]:
        """Those of the inputs, and that of the result.

        A rad is a dose beside other doses and otherwise an angle, unless only the other fits.
        """
        written, asked = self._written(), None if self.unit is None else parse_unit(self.unit)
        if {"gauge", "absolute"} <= {unit.datum for unit in written.values()}:
            raise InputError("its inputs mix gauge and absolute pressures; make the atmosphere one")

        def fitted(as_angle: bool) -> tuple[dict[str, Unit], Unit]:
            read = _as_angle if as_angle else parse_unit
            units = {name: read(unit) for name, unit in written.items()}
            return units, result_unit(self.tree, units, asked and read(asked))

        has_doses = any(_OTHER_DOSE.search(str(unit)) for unit in (*written.values(), asked))
        for as_angle in (not has_doses, has_doses):
            with suppress(InputError):
                return fitted(as_angle)
        return fitted(not has_doses)

    def _written(self) -> dict[str, Unit]:
        return {name: measured.quantity.unit for name, measured in self.inputs.items()}

    def coefficients(self) -> dict[tuple[str, str], float]:
        found: dict[tuple[str, str], float] = {}
        for group in self.correlation:
            for pair in combinations(sorted(group.inputs), 2):
                if found.setdefault(pair, group.coefficient) != group.coefficient:
                    raise KeyFault("correlation", f"{' and '.join(pair)} have two coefficients")
        return found
