"""What a drift study finds. Every `_pct` is percent of span."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from provebox.kinds.channel.job.keys import Growth
from provebox.results import OPTIONAL, Result


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The drift over one interval: as found at its end, less as left at its start."""

    tag: str
    start: date
    end: date
    months: float
    as_left: float
    as_found: float
    unit: str
    drift_pct: float
    use: Literal["used", "outlier", "excluded"] = "used"
    cause: str = ""


@dataclass(frozen=True, kw_only=True)
class PointDrift:
    """One test point. A `_p` is the chance of such data if nothing were there; None if untested.

    `random_pct`, `bias_pct` and `bound_pct` hold for `mean_months`.
    """

    point: str
    count: int
    mean_months: float
    mean_pct: float
    standard_deviation_pct: float
    outlier_statistic: float
    outlier_limit: float
    normality_p: float | None
    normal: bool
    bias_p: float
    trend_p: float | None
    spread_p: float | None
    time_dependent: bool | None
    growth: Growth
    k: float
    random_pct: float
    bias_pct: float
    bound_pct: float
    bound_at_interval_pct: float
    longest_interval_months: float | None
    samples: tuple[Sample, ...]


@dataclass(frozen=True, kw_only=True)
class DriftResult(Result):
    """The figures are those of `worst_point`, at `interval_months`."""

    worst_point: str
    interval_months: float
    bound_pct: float
    random_pct: float
    bias_pct: float
    tolerance_pct: float | None
    longest_interval_months: float | None
    points: tuple[PointDrift, ...]
    # The bound in the tolerance's unit, for an instrument that has no span.
    bound: float | None = field(default=None, metadata=OPTIONAL)
    unit: str | None = field(default=None, metadata=OPTIONAL)
