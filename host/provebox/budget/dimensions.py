"""The unit of a model's result, and the refusal of a model whose units do not fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from provebox.budget.expression import Node, Operation, names_in, value_of
from provebox.errors import InputError
from provebox.quantities import Unit, parse_unit
from provebox.quantities.units import ONE

_BASE_UNITS = ("m", "kg", "s", "K", "A")
_NAMED_SI = {parse_unit(name).dimension: name for name in ("Pa", "N", "W", "V", "ohm", "Hz")}
_AMBIGUOUS_TEMPERATURE = (
    "a value in degC or degF could be a temperature or a difference here; "
    "give differences, and absolute temperatures, in K or degR"
)


@dataclass(frozen=True)
class _Shape:
    """`levels` counts the scale zeros in a value: 1 in 20 degC, 0 in a difference of two."""

    powers: tuple[float, ...] = ONE.dimension
    levels: float = 0


def result_unit(model: Node, units: Mapping[str, Unit], asked: Unit | None) -> Unit:
    """The unit asked for; else the one that the inputs of that kind share; else the SI unit."""
    shape = _shape(model, units)
    if not all(math.isfinite(p) and math.isclose(p, round(p)) for p in shape.powers):
        raise InputError("its result has a fractional power of a unit")
    if not any(math.isclose(shape.levels, whole, abs_tol=1e-9) for whole in (0, 1)):
        raise InputError(_AMBIGUOUS_TEMPERATURE)
    dimension = tuple(round(power) for power in shape.powers)
    alike = {unit for unit in units.values() if unit.dimension == dimension}
    if shape.levels > 0.5:
        alike = {unit for unit in alike if unit.zero}
    shared = alike.pop() if len(alike) == 1 and any(dimension) else None
    unit = asked or (shared if shared and not shared.is_api_gravity else _si_unit(dimension))
    if unit.dimension != dimension or unit.is_api_gravity:
        raise InputError(f"it gives {_si_unit(dimension).symbol or 'a plain number'}, not {unit}")
    if unit.zero and shape.levels < 0.5:  # a difference, which has no zero to subtract
        if asked and not any(used.zero for used in units.values()):
            raise InputError("give unit = 'K': its result may or may not be a difference")
        return Unit(unit.symbol, dimension, unit.size)
    return Unit(unit.symbol.removesuffix((unit.datum or " ")[0]), dimension, unit.size, unit.zero)


def _si_unit(dimension: tuple[int, ...]) -> Unit:
    def part(sign: int) -> list[str]:
        powers = zip(_BASE_UNITS, dimension, strict=True)
        return [name + (str(abs(p)) if abs(p) > 1 else "") for name, p in powers if p * sign > 0]

    symbol = _NAMED_SI.get(dimension) or "/".join(["*".join(part(1)), *part(-1)])
    return Unit(symbol, dimension, Fraction(1))


def _shape(node: Node, units: Mapping[str, Unit]) -> _Shape:
    if not isinstance(node, Operation):
        unit = units.get(node, ONE) if isinstance(node, str) else ONE
        return _Shape(unit.dimension, 1 if unit.zero else 0)
    shapes = [_shape(operand, units) for operand in node.operands]
    first, last = shapes[0], shapes[-1]
    sign = -1 if node.name in ("-", "/") else 1
    if node.name in ("+", "-"):
        if first.powers != last.powers:
            raise InputError(
                "it adds quantities of different kinds; a constant with a unit goes in [inputs]"
            )
        return _Shape(first.powers, first.levels + sign * last.levels)
    if node.name in ("*", "/"):
        powers = tuple(a + sign * b for a, b in zip(first.powers, last.powers, strict=True))
        return _Shape(powers, _scaled_levels(node, first, last, units))
    if first.levels or last.levels:
        raise InputError(_AMBIGUOUS_TEMPERATURE)
    if node.name == "abs" or not any(first.powers + last.powers):
        return first
    exponent = 0.5 if node.name == "sqrt" else _constant(node.operands[-1], units)
    if exponent is None:
        raise InputError(f"'{node.name}' needs a plain number here, not a quantity with a unit")
    return _Shape(tuple(round(power * exponent, 9) for power in first.powers))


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
