"""Functions that take a plain number, a GTC uncertain number or a NumPy array of trials.

A model written with these gives its result, its budget and its Monte Carlo from one formula.
Neither library is imported here until one of its numbers turns up.
"""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from numbers import Real
from typing import Any, TypeAlias

# Fraction, float, GTC.lib.UncertainReal or numpy.ndarray; they share operators but no base class.
Number: TypeAlias = Any


def _is_array(x: Number) -> bool:
    return hasattr(x, "ndim") and not isinstance(x, Real)


def nominal(x: Number) -> float:
    """The best estimate alone, for choosing a table row or checking a range."""
    if isinstance(x, Real):
        return float(x)
    return float(x.mean() if _is_array(x) else x.x)


def _function(name: str, numpy_name: str | None = None) -> Callable[[Number], Number]:
    def apply(x: Number) -> Number:
        if isinstance(x, Real):
            return getattr(math, name)(x)
        if _is_array(x):
            import numpy

            return getattr(numpy, numpy_name or name)(x)
        import GTC

        return getattr(GTC, name)(x)

    return apply


exp = _function("exp")
log = _function("log")
log10 = _function("log10")
sqrt = _function("sqrt")
sin = _function("sin")
cos = _function("cos")
tan = _function("tan")
asin = _function("asin", "arcsin")
acos = _function("acos", "arccos")
atan = _function("atan", "arctan")
sinh = _function("sinh")
cosh = _function("cosh")
tanh = _function("tanh")


def absolute(x: Number) -> Number:
    """|x|. The built-in abs() would strip an uncertain number of its uncertainty."""
    if _is_array(x):
        return abs(x)
    return -x if nominal(x) < 0 else x


def near_groups(values: Iterable[Fraction], width: Fraction) -> list[list[Fraction]]:
    """The distinct values, ascending, in groups that are each no wider than `width`."""
    groups: list[list[Fraction]] = []
    for value in sorted(set(values)):
        if groups and value - groups[-1][0] <= width:
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups
