"""A model's text as a tree of arithmetic. It is parsed and walked, never executed."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from provebox import maths
from provebox.errors import InputError, suggestion
from provebox.maths import Number

MAX_LENGTH = 5000
MAX_DEPTH = 200

CONSTANTS = {"pi": math.pi}


def _power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, float) and exponent == 2:
        return base * base  # GTC's own power has no slope at zero
    return base**exponent


FUNCTIONS: dict[str, Callable[[Number], Number]] = {
    "sqrt": maths.sqrt,
    "exp": maths.exp,
    "ln": maths.log,
    "log": maths.log,
    "log10": maths.log10,
    "sin": maths.sin,
    "cos": maths.cos,
    "tan": maths.tan,
    "asin": maths.asin,
    "acos": maths.acos,
    "atan": maths.atan,
    "sinh": maths.sinh,
    "cosh": maths.cosh,
    "tanh": maths.tanh,
    "abs": maths.absolute,
}
_OPERATIONS: dict[str, Callable[..., Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": _power,
    **FUNCTIONS,
}
_SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_LOOKALIKES = str.maketrans(
    {"^": "**", "²": "**2", "³": "**3", "−": "-", "–": "-", "×": "*", "·": "*"}
)
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>[^\W\d]\w*)"
    r"|(?P<sign>\*\*|[-+*/()])|(?P<other>\S)"
)


@dataclass(frozen=True)
class Operation:
    name: str
    operands: tuple["Node", ...]


Node = Operation | str | float  # a string is an input's name


def parse_model(text: str) -> Node:
    if len(text) > MAX_LENGTH:
        raise InputError(f"longer than the limit of {MAX_LENGTH:,} characters")
    # Python's parser sees only placeholders, so "lambda" is a name and every number is a float.
    leaves: dict[str, str | float] = {}
    tokens: list[str] = []
    for token in _TOKEN.finditer(text.translate(_LOOKALIKES)):
        if token["other"]:
            raise InputError(f"{token[0]!r} is not arithmetic; use + - * / ** and brackets")
        if not token["sign"]:
            leaves[f"x{len(tokens)}"] = token["name"] or float(token["number"])
        tokens.append(token["sign"] or f"x{len(tokens)}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(" ".join(tokens), mode="eval")
    except (SyntaxError, RecursionError, MemoryError) as error:
        if isinstance(error, SyntaxError) and "too many" not in str(error):
            raise InputError("not an arithmetic expression; check its signs and brackets") from None
        raise _too_deep() from None
    return _convert(tree.body, leaves, 0)


def _too_deep() -> InputError:
    return InputError(f"nested deeper than the limit of {MAX_DEPTH} operations")


def _convert(node: ast.expr, leaves: Mapping[str, str | float], depth: int) -> Node:
    if depth > MAX_DEPTH:
        raise _too_deep()
    match node:
        case ast.Name(id=placeholder):
            return leaves[placeholder]
        case ast.UnaryOp(op=sign, operand=operand):
            factor = -1.0 if isinstance(sign, ast.USub) else 1.0
            return Operation("*", (factor, _convert(operand, leaves, depth + 1)))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
            operands = _convert(left, leaves, depth + 1), _convert(right, leaves, depth + 1)
            return Operation(_SIGNS[type(sign)], operands)
        case ast.Call(func=ast.Name(id=placeholder), args=[argument], keywords=[]):
            name = str(leaves[placeholder])
            if name not in FUNCTIONS:
                raise InputError(f"unknown function '{name}'; {suggestion(name, FUNCTIONS)}")
            return Operation(name, (_convert(argument, leaves, depth + 1),))
    raise InputError("not an arithmetic expression; is an operand or a * missing?")


def nodes_in(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Operation):
        for operand in node.operands:
            yield from nodes_in(operand)


def names_in(node: Node) -> Iterator[str]:
    return (found for found in nodes_in(node) if isinstance(found, str))


def value_of(node: Node, values: Mapping[str, Number]) -> Number:
    if isinstance(node, Operation):
        return _OPERATIONS[node.name](*[value_of(operand, values) for operand in node.operands])
    if isinstance(node, str):
        return values[node] if node in values else CONSTANTS[node]
    return node
