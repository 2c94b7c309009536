"""The largest permitted error at each point, from the job or from a saved channel result."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from provebox.errors import InputError, located, suggestion
from provebox.kinds.check.job.transmitter import Transmitter
from provebox.kinds.check.result import StageName
from provebox.quantities import Amount, Quantity
from provebox.rounding import exact, significant

_NEW_SHARE = Fraction(4, 5)  # OIML 6.2
_SAME_PCT = 1e-6
_SAME_SPAN = Fraction(1, 200)  # wider than the gap between two kinds of inH2O


@dataclass(frozen=True)
class Tolerance:
    """In percent of the output span. The limit is `share` of what is stated."""

    text: str
    stated_pct: Callable[[Fraction], Fraction]
    share: Fraction = Fraction(1)

    def limit_pct(self, value: Fraction) -> Fraction:
        return self.share * self.stated_pct(value)


Tolerances = Mapping[StageName, Tolerance]


def tolerances(
    transmitter: Transmitter, linked: Mapping[str, str], floor: Amount | None
) -> Tolerances:
    """Each stage's tolerance, never below `floor`."""
    if transmitter.tolerance_from:
        with located(transmitter.tolerance_from):
            found = _from_channel(transmitter, linked.get(transmitter.tolerance_from, ""))
    else:
        found = _from_job(transmitter)
    if floor is None:
        return found
    return {stage: _at_least(transmitter, found[stage], floor) for stage in found}


def _from_job(transmitter: Transmitter) -> Tolerances:
    def of(amount: Amount, text: str, share: Fraction) -> Tolerance:
        return Tolerance(text, lambda value: transmitter.curve.amount_pct(amount, value), share)

    stated, as_left = transmitter.stated_error, transmitter.as_left_tolerance
    if stated is None:
        raise InputError("transmitter: give its 'accuracy_class' or its 'tolerance'")
    for amount in filter(None, (stated, as_left)):
        if amount.bare_percentages and transmitter.unit.symbol in ("ppm", "ppb"):
            raise InputError(f"transmitter: '{amount}': percent of what? Write % span or % reading")
    text = (
        f"class {float(transmitter.accuracy_class):g}"
        if transmitter.accuracy_class
        else str(stated)
    )
    if transmitter.condition == "in-service":
        both = of(stated, text, Fraction(1))
    else:
        both = of(stated, f"80 % of {text} ({transmitter.condition})", _NEW_SHARE)
    return {
        "as-found": both,
        "as-left": of(as_left, str(as_left), Fraction(1)) if as_left else both,
    }


def _at_least(transmitter: Transmitter, tolerance: Tolerance, floor: Amount) -> Tolerance:
    def limit_pct(value: Fraction) -> Fraction:
        return max(tolerance.limit_pct(value), transmitter.curve.amount_pct(floor, value))

    return Tolerance(f"the larger of {tolerance.text} and {floor}", limit_pct)


class _ChannelPoint(BaseModel):
    input_pct: FiniteFloat
    as_found_pct: FiniteFloat | None
    as_left_pct: FiniteFloat | None


class _ChannelModule(BaseModel):
    points: list[_ChannelPoint] = Field(min_length=1)
    span: FiniteFloat | None = None
    unit: str = ""


class _ChannelTolerances(BaseModel):
    modules: dict[str, _ChannelModule] = Field(min_length=1)


class _ChannelResult(BaseModel):
    tolerances: _ChannelTolerances


def _from_channel(transmitter: Transmitter, text: str) -> Tolerances:
    try:
        modules = _ChannelResult.model_validate_json(text).tolerances.modules
    except ValidationError:
        raise InputError("this is not a result saved from 'provebox channel JOB --json'") from None
    name = transmitter.module or next(iter(modules))
    if name not in modules:
        raise InputError(f"there is no module '{name}'; {suggestion(name, modules)}")
    module, curve = modules[name], transmitter.curve
    if module.span is not None:
        span = Quantity.of(abs(module.span), module.unit)
        if abs(span.difference(curve.unit) / curve.span - 1) > _SAME_SPAN:
            raise InputError(
                f"module '{name}' has a span of {span}, but the transmitter's is "
                f"{curve.text(curve.span)}; name another 'module', or compute the channel again"
            )

    def of(stage: StageName) -> Tolerance:
        table = {
            p.input_pct: p.as_left_pct if stage == "as-left" else p.as_found_pct
            for p in module.points
        }
        sizes = {at: size for at, size in table.items() if size is not None}
        if len(sizes) < len(table) or max(sizes.values()) <= 0:
            raise InputError(
                f"module '{name}' has no {stage} tolerance; give it a reference accuracy"
            )
        ends = dict.fromkeys(significant(end(sizes.values()), 3) for end in (min, max))
        text = f"{' to '.join(ends)} % span ({stage}, from {transmitter.tolerance_from})"
        return Tolerance(
            text, lambda value: _tighter_neighbour(sizes, float(100 * curve.input_share(value)))
        )

    return {"as-found": of("as-found"), "as-left": of("as-left")}


def _tighter_neighbour(sizes: Mapping[float, float], input_pct: float) -> Fraction:
    """A straight line between two points would overstate a tolerance that passed through a root."""
    below = max((at for at in sizes if at <= input_pct + _SAME_PCT), default=min(sizes))
    above = min((at for at in sizes if at >= input_pct - _SAME_PCT), default=max(sizes))
    return exact(min(sizes[below], sizes[above]))
