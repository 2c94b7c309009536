"""The unit of a model's result, and the refusal of a model whose units do not fit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from provebox.errors import InputError
from provebox.kinds.budget.job.expression import Node, Operation, names_in, value_of
from provebox.quantities import Unit, parse_unit
from provebox.quantities.unit_table import ANGLE
from provebox.quantities.units import ONE

_BASE_UNITS = ("m", "kg", "s", "K", "A")
_NAMED_SI = {parse_unit(name).dimension: name for name in ("Pa", "N", "W", "V", "ohm", "Hz")}
_AMBIGUOUS_TEMPERATURE = (
    "a value in degC or degF could be a temperature or a difference here; "
    "give differences, and absolute temperatures, in K or degR"
)


@dataclass(frozen=True)
class _Shape:
    """`levels` counts the scale zeros in a value: 1 in 20 degC, 0 in a difference of two.

    An angle is a plain number, so its power serves only to name the result's unit.
    """

    powers: Mapping[str, float]
    levels: float = 0
    angle: float = 0

    @classmethod
    def of(cls, unit: Unit) -> "_Shape":
        powers = dict(zip(_BASE_UNITS, unit.dimension, strict=True)) | dict(unit.own)
        angle = powers.pop(ANGLE, 0)
        return cls({name: p for name, p in powers.items() if p}, 1 if unit.zero else 0, angle)


def result_unit(model: Node, units: Mapping[str, Unit], asked: Unit | None) -> Unit:
    """The unit asked for; else the one that the inputs of that kind share; else the SI unit."""
    shape = _shape(model, units)
    if not all(math.isfinite(p) and math.isclose(p, round(p)) for p in shape.powers.values()):
        raise InputError("its result has a fractional power of a unit")
    if not any(math.isclose(shape.levels, whole, abs_tol=1e-9) for whole in (0, 1)):
        raise InputError(_AMBIGUOUS_TEMPERATURE)
    coherent = _coherent_unit(shape, units)
    alike = {unit for unit in units.values() if unit.converts_to(coherent)}
    if shape.levels > 0.5:
        alike = {unit for unit in alike if unit.zero}
    shared = alike.pop() if len(alike) == 1 and coherent.symbol else None
    unit = asked or (shared if shared and not shared.is_api_gravity else coherent)
    if _Shape.of(unit).powers != _Shape.of(coherent).powers or unit.is_api_gravity:
        raise InputError(
            f"it gives {coherent.symbol or 'a plain number'}, not {unit.symbol or 'a number'}"
        )
    is_rate = shape.powers == {"s": -1}
    if is_rate and _Shape.of(unit).angle != shape.angle and "pi" not in names_in(model):
        raise InputError(f"it gives {coherent}, not {unit}; a turn is 2*pi radians, so write that")
    if unit.zero and shape.levels < 0.5:  # a difference, which has no zero to subtract
        if asked and not any(used.zero for used in units.values()):
            raise InputError("give unit = 'K': its result may or may not be a difference")
        return replace(unit, zero=Fraction(0))
    return replace(unit, symbol=unit.symbol.removesuffix((unit.datum or " ")[0]), datum=None)


def _coherent_unit(shape: _Shape, units: Mapping[str, Unit]) -> Unit:
    """The SI unit, times any that have no place in the SI. An angle times a length is a length."""
    powers = {name: round(power) for name, power in shape.powers.items()}
    if shape.angle and shape.angle % 1 == 0 and "m" not in powers:
        powers[ANGLE] = round(shape.angle)
    dimension = tuple(powers.pop(name, 0) for name in _BASE_UNITS)
    factors = [(name, "", power) for name, power in zip(_BASE_UNITS, dimension, strict=True)]
    factors += [(_as_written(name, units), "^", power) for name, power in powers.items()]

    def part(sign: int) -> list[str]:
        own_side = (factor for factor in factors if factor[2] * sign > 0)
        return [name + (f"{mark}{abs(p)}" if abs(p) > 1 else "") for name, mark, p in own_side]

    named = None if powers else _NAMED_SI.get(dimension)
    symbol = named or "/".join(["*".join(part(1)), *part(-1)])
    return Unit(symbol, dimension, Fraction(1), own=tuple(sorted(powers.items())))


def _as_written(name: str, units: Mapping[str, Unit]) -> str:
    parts = (part for unit in units.values() for part in re.split(r"[*·/^]", unit.symbol))
    plain = "rad" if name == ANGLE else name.strip("'")
    return next((part for part in parts if part.lower().replace(" ", "") == plain.lower()), plain)


def _shape(node: Node, units: Mapping[str, Unit]) -> _Shape:
    if not isinstance(node, Operation):
        return _Shape.of(units.get(node, ONE) if isinstance(node, str) else ONE)
    shapes = [_shape(operand, units) for operand in node.operands]
    first, last = shapes[0], shapes[-1]
    sign = -1 if node.name in ("-", "/") else 1
    if node.name in ("+", "-"):
        if first.powers != last.powers:
            raise InputError(
                "it adds quantities of different kinds; a constant with a unit goes in [inputs]"
            )
        return _Shape(first.powers, first.levels + sign * last.levels, first.angle or last.angle)
    if node.name in ("*", "/"):
        powers = {
            name: power
            for name in {**first.powers, **last.powers}
            if (power := first.powers.get(name, 0) + sign * last.powers.get(name, 0))
        }
        levels = _scaled_levels(node, first, last, units)
        return _Shape(powers, levels, first.angle + sign * last.angle)
    if first.levels or last.levels:
        raise InputError(_AMBIGUOUS_TEMPERATURE)
    if node.name == "abs":
        return first
    is_plain = not (first.powers or last.powers)
    if is_plain and not first.angle:
        return first
    exponent = {"sqrt": 0.5, "**": _constant(node.operands[-1], units)}.get(node.name)
    if exponent is None and is_plain:
        return _Shape({})
    if exponent is None:
        raise InputError(f"'{node.name}' needs a plain number here, not a quantity with a unit")
    raised = {name: round(power * exponent, 9) for name, power in first.powers.items()}
    return _Shape(raised if exponent else {}, angle=first.angle * exponent)


def _scaled_levels(
    node: Operation, first: _Shape, last: _Shape, units: Mapping[str, Unit]
) -> float:
    """A temperature may be scaled by a literal, as in a mean, and by nothing else."""
    left, right = (_constant(operand, units) for operand in node.operands)
    if not (first.levels or last.levels):
        return 0
    if right:
        return first.levels * right if node.name == "*" else first.levels / right
    if left is not None and node.name == "*":
        return left * last.levels
    raise InputError(_AMBIGUOUS_TEMPERATURE)


def _constant(node: Node, units: Mapping[str, Unit]) -> float | None:
    if any(name in units for name in names_in(node)):
        return None
    try:
        return float(value_of(node, {}))
    except (ArithmeticError, ValueError, TypeError):
        raise InputError("a constant part of it has no finite real value") from None
