"""Coverage factors, apart from the propagation so that they can be had without GTC."""

import math

from scipy import special

from provebox.uncertainty.types import DEFAULT_COVERAGE


def coverage_factor(dof: float, coverage: float = DEFAULT_COVERAGE) -> float:
    """Student's t for a two-sided interval (GUM G.3). `dof` need not be whole or finite."""
    tail = (1 + coverage) / 2
    return float(special.ndtri(tail) if math.isinf(dof) else special.stdtrit(dof, tail))
