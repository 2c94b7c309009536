"""The scenario's TOML form. Its keys are derived from the dataclasses, so they stand once."""

import dataclasses
import types
import typing
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictInt, create_model
from pydantic.functional_validators import AfterValidator

from provebox.inputs.fields import QuantityOf
from provebox.inputs.job import KeyFault, Section, read_job
from provebox_hil.generator.scenario import Loop, Scenario, ScenarioFault

FORMAT_VERSION = 1
_MEASURES = {"s": "time", "Hz": "frequency", "mA": "current", "%": "ratio"}
_STRICT = {bool: StrictBool, int: StrictInt, float: StrictFloat}


class _File(Section):
    format: Annotated[int, AfterValidator(lambda version: _check_format(version))] = FORMAT_VERSION


def read_scenario(path: Path) -> Scenario:
    scenario: Scenario = read_job(path, _model(Scenario, _File)).built
    return scenario


def key_of(name: str) -> str:
    return name.removesuffix("_s").removesuffix("_hz").removesuffix("_mA")


def _check_format(version: int) -> int:
    if version != FORMAT_VERSION:
        raise ValueError(f"this release reads format {FORMAT_VERSION}; upgrade it")
    return version


def _model(table: Any, base: type[Section] = Section) -> Any:
    keys: dict[str, Any] = {}
    for key in dataclasses.fields(table):
        required = key.default is key.default_factory is dataclasses.MISSING
        spec = Field(... if required else None, alias=key_of(key.name), validate_default=False)
        keys[key.name] = (_annotation(key.type, key.metadata.get("unit")), spec)

    class Building(base):  # type: ignore[valid-type,misc]
        def model_post_init(self, _context: Any) -> None:
            given = {name: getattr(self, name) for name in self.model_fields_set & set(keys)}
            try:
                self.__dict__["built"] = table(**given)
            except ScenarioFault as fault:
                raise KeyFault(key_of(fault.name), fault.cause) from None

    return create_model(table.__name__, __base__=Building, **keys)


def _annotation(kind: Any, unit: str | None) -> Any:
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if origin in (types.UnionType, typing.Union):  # TOML has no null: the key is left out
        return _annotation(inner[0], unit)
    if origin is tuple:
        items = types.GenericAlias(list, _annotation(inner[0], unit))
        return Annotated[items, AfterValidator(tuple)]
    if origin is dict:
        return types.GenericAlias(dict, (str, _annotation(inner[1], unit)))
    if dataclasses.is_dataclass(kind):
        table = Annotated[_model(kind), AfterValidator(lambda section: section.built)]  # type: ignore[valid-type]
        return Annotated[table, BeforeValidator(_loop_table)] if kind is Loop else table
    if unit:
        return Annotated[float, BeforeValidator(partial(_in_unit, unit))]
    return _STRICT.get(kind, kind)


def _loop_table(given: object) -> object:
    return given if isinstance(given, dict) else {"current": given}


def _in_unit(unit: str, given: object) -> float:
    quantity = QuantityOf(_MEASURES[unit]).read(given)
    return float(quantity.si if unit == "%" else quantity.to(unit))
