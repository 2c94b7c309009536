"""What a type test finds. Zero effects are in percent of span, span effects of reading."""

from dataclasses import dataclass

from provebox.results import Result


@dataclass(frozen=True)
class UnitResult:
    serial: str
    max_error_pct: float
    hysteresis_pct: float
    repeatability_pct: float
    reference_uncertainty_pct: float


@dataclass(frozen=True)
class UnitEffect:
    """One unit's errors for one increment of an influence."""

    serial: str
    zero_pct: float
    span_a_pct: float
    span_b_pct: float


@dataclass(frozen=True)
class Level:
    """One level of an influence test. `increments` is the rule's Mn."""

    change: str | None
    increments: float
    t: float
    zero_pct: float
    span_a_pct: float
    span_b_pct: float
    units: tuple[UnitEffect, ...]


@dataclass(frozen=True)
class InfluenceResult:
    """Each figure is that of the level where it is largest."""

    per: str | None
    zero_pct: float
    zero_mean_pct: float
    zero_worst_pct: float
    span_pct: float
    span_mean_pct: float
    span_worst_pct: float
    span_a_pct: float
    span_b_pct: float
    levels: tuple[Level, ...]


@dataclass(frozen=True, kw_only=True)
class TypeTestResult(Result):
    range: tuple[float, float]
    span: float
    unit: str
    span_formula: str
    t: float
    units: tuple[UnitResult, ...]
    reference_uncertainty_pct: float
    reference_mean_pct: float
    reference_worst_pct: float
    influences: dict[str, InfluenceResult]
