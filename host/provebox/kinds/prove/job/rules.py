"""[acceptance]: the published rules, and the user's own."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.inputs.fields import POSITIVE, Factor, QuantityOf
from provebox.inputs.job import KeyFault, Section
from provebox.kinds.prove.job.keys import FlowRate, ProverType, Share
from provebox.kinds.prove.job.vessel import DISPLACEMENT_TYPES, FILLED_TYPES
from provebox.quantities import Quantity

MOST_RUNS = 100
MOST_RATES = 20
SAME_FLOW = Fraction("0.1")  # 43 CFR 3174.11(c)(1)
USUAL_SHIFT = Fraction("0.0025")
PLAUSIBLE_FACTORS = (Fraction("0.9"), Fraction("1.1"))

_DEFAULT_CAP = 12

MostError = Annotated[Quantity, QuantityOf("ratio", "volume", "mass"), POSITIVE]


def is_plausible(factor: Fraction, allowed: tuple[Fraction, Fraction] | None = None) -> bool:
    """Whether a meter can have this factor, or the job's `factor_range` says that this one can."""
    return any(low <= factor <= high for low, high in filter(None, (PLAUSIBLE_FACTORS, allowed)))


@dataclass(frozen=True)
class Rule:
    """`runs` out of `out_of` consecutive ones must repeat, or else all of them together."""

    title: str
    test: Literal["range", "formula", "table"] = "range"
    runs: int = 5
    out_of: int = 5
    limit: Fraction = Fraction("0.0005")  # of the range, or for "formula" of the uncertainty
    max_runs: int = _DEFAULT_CAP
    factor_range: tuple[Fraction, Fraction] | None = None
    max_shift: Fraction | None = None
    interval: Quantity | None = None
    regulation: bool = False  # a run that is set aside by hand still breaks the sequence

    @property
    def takes_every_run(self) -> bool:
        """One run proves nothing against the others, so where one will do, all must agree."""
        return self.test != "range" or self.runs == 1


_BLM = Rule(
    "43 CFR 3174.11",
    factor_range=(Fraction("0.99"), Fraction("1.01")),
    max_shift=USUAL_SHIFT,
    interval=Quantity.of(3, "months"),
    regulation=True,
)
_BLM_FIRST_FACTOR = (Fraction("0.995"), Fraction("1.005"))
_BSEE = Rule(
    "30 CFR 250.1202",
    out_of=6,
    max_shift=USUAL_SHIFT,
    interval=Quantity.of(42, "days"),
    regulation=True,
)
_BSEE_RUNS = {"master-meter": 3, "tank": 2}
_NAMED = {
    "blm": _BLM,
    "bsee": _BSEE,
    "api-4.8": Rule("API MPMS 4.8", "formula", 3, 3, Fraction("0.00027"), 20),
    "api-4.8-table": Rule("API MPMS 4.8, table A-1", "table", 3, 3, max_runs=20),
}


class Acceptance(Section):
    rule: Literal["blm", "bsee", "api-4.8", "api-4.8-table"] | None = Field(
        None, description="A published rule, in place of runs and repeatability"
    )
    runs: int | None = Field(None, ge=1, le=MOST_RUNS, description="Runs that must repeat (5)")
    out_of: int | None = Field(None, le=MOST_RUNS, description="Among this many consecutive runs")
    repeatability: Share | None = Field(None, description="Their greatest range (0.05 %)")
    random_uncertainty: Share | None = Field(None, description="The aim of api-4.8 (0.027 %)")
    max_runs: int | None = Field(
        None, le=MOST_RUNS, description="Give up after this many (live: 12, or 20 for api-4.8)"
    )
    factor_range: tuple[Factor, Factor] | None = Field(
        None, description="The least and the greatest factor that pass"
    )
    max_shift: Factor | None = Field(
        None, description="The greatest change from the previous factor, such as 0.0025"
    )
    max_error: MostError | None = Field(
        None, description="Against a tank or a scale: the meter's, such as 0.3 % or 6 in3"
    )
    flow_rates: list[FlowRate] = Field(
        [], max_length=MOST_RATES, description="Prove at each of these, in this order"
    )
    linearity: Share | None = Field(
        None, description="Over several flow rates: how far the factors may lie from their middle"
    )

    @model_validator(mode="after")
    def _is_one_rule(self) -> Self:
        fixed_by_rule = ["runs", "out_of", "repeatability"] if self.rule else []
        fixed_by_rule += {"blm": ["factor_range", "max_shift"], "bsee": ["max_shift"]}.get(
            self.rule or "", []
        )
        for key in fixed_by_rule:
            if getattr(self, key) is not None:
                raise KeyFault(key, f"the rule {self.rule} settles this; remove one or the other")
        if self.random_uncertainty and self.rule != "api-4.8":
            raise KeyFault("random_uncertainty", 'goes with rule = "api-4.8"')
        if self.out_of is not None and self.out_of < (self.runs or Rule.runs):
            raise KeyFault("out_of", "cannot be less than runs")
        if self.factor_range and self.factor_range[0] >= self.factor_range[1]:
            raise KeyFault("factor_range", "give the least factor first")
        if self.runs == 1 and (self.out_of or 1) > 1:
            raise KeyFault("out_of", "one run cannot be picked from several; remove this")
        self._check_rates()
        return self

    def _check_rates(self) -> None:
        rates = self.flow_rates
        if len(rates) == 1:
            raise KeyFault("flow_rates", "give two or more; for one, use meter.normal_flow_rate")
        if len({rate.unit.dimension for rate in rates}) > 1:
            raise KeyFault("flow_rates", "give all of them by volume, or all by mass")
        for low, high in pairwise(sorted(rates, key=lambda rate: rate.si)):
            if high.si <= low.si * (1 + SAME_FLOW):
                raise KeyFault("flow_rates", f"{low} and {high} are within 10 % of each other")

    def check_for(self, prover: ProverType) -> None:
        if self.runs == 1 and prover in DISPLACEMENT_TYPES:
            raise KeyFault("acceptance", f"a {prover} prover needs runs of 2 or more")
        if self.max_error and prover not in FILLED_TYPES:
            raise KeyFault("acceptance", "max_error is for a tank or a scale; use factor_range")

    def rule_for(self, prover: ProverType, *, first_factor: bool = False) -> Rule:
        """`first_factor`: the meter is new or repaired, so no earlier factor binds it."""
        runs = self.runs or Rule.runs
        rule = _NAMED[self.rule] if self.rule else Rule("", runs=runs, out_of=self.out_of or runs)
        if rule is _BSEE and prover in _BSEE_RUNS:
            rule = replace(rule, runs=_BSEE_RUNS[prover], out_of=_BSEE_RUNS[prover])
        if rule is _BLM and first_factor:
            rule = replace(rule, factor_range=_BLM_FIRST_FACTOR)
        limit = self.repeatability or self.random_uncertainty
        cap = max(rule.max_runs, 2 * rule.out_of)
        return replace(
            rule,
            limit=limit.si if limit else rule.limit,
            max_runs=cap if self.max_runs is None else self.max_runs,
            factor_range=self.factor_range or rule.factor_range,
            max_shift=None if first_factor else self.max_shift or rule.max_shift,
        )
