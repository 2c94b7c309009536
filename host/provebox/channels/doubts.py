"""Likely slips in a channel job."""

from collections.abc import Iterator, Mapping, Sequence

from provebox.channels.job import ChannelJob, Module
from provebox.channels.process.keys import Flow, Fluid, LineLoss, ProcessEffect, states_of
from provebox.channels.scale import Scale
from provebox.channels.terms.keys import GivenTerm
from provebox.channels.terms.term import Term
from provebox.inputs.doubts import (
    doubted_atmosphere,
    doubted_turndown,
    impossible_level,
    unless_between,
    unlikely,
)
from provebox.quantities import Quantity
from provebox.results import Finding

# In normal service, in percent of span.
_FINEST_SENSOR_PCT = 0.005
_LARGEST_STATED_PCT, _LARGEST_PROCESS_PCT = 10, 100

_USUAL_DAYS = (7, 11000)
_WIDEST_SWING_K = 250  # beyond it, a temperature has been given for a difference
_LIQUIDS_KG_M3 = (50, 20000)


def doubted_job(job: ChannelJob) -> Iterator[Finding]:
    yield from doubted_atmosphere(job.atmosphere)
    yield from unless_between("calibration_interval", job.calibration_interval, *_USUAL_DAYS, "d")
    if job.interval_margin.value:
        yield from unless_between("interval_margin", job.interval_margin, 1, 100, "%")
    if 0 < max(job.points) <= 1:
        yield unlikely("points", "they are in percent, and none is above 1 % of the span")
    for end in job.range or ():
        yield from impossible_level("range", end)


def doubted_module(
    module: Module, given: Mapping[str, GivenTerm], terms: Sequence[Term]
) -> Iterator[Finding]:
    place, scale = f"module '{module.name}'", Scale.of(module.range)
    for end in module.range or ():
        yield from impossible_level(f"{place}: range", end)
    if scale and module.upper_range_limit and not scale.unit.measures("temperature"):
        turndown = float(abs(scale.error_pct(module.upper_range_limit))) / 100
        yield from doubted_turndown(f"{place}: upper_range_limit", turndown)
    for term in (term for term in terms if term.name in given):
        key, keys = f"{place}: {term.name}", given[term.name]
        yield from _process(key, keys.process) if keys.process else _scaling(key, keys)
        least = _FINEST_SENSOR_PCT if (term.module, term.role) == (0, "reference_accuracy") else 0
        most = _LARGEST_PROCESS_PCT if keys.process else _LARGEST_STATED_PCT
        # A logarithmic monitor is truly this coarse, and so is anything in an accident.
        is_judged = "normal" in term.environments and module.transfer != "log"
        if is_judged and term.size_pct and not least <= term.size_pct <= most:
            what = f"it comes to {term.size_pct:.3g} % span; check its figures and their units"
            yield unlikely(key, what)


def _scaling(key: str, keys: GivenTerm) -> Iterator[Finding]:
    if keys.sigma and not 1 <= keys.sigma <= 6:
        yield unlikely(f"{key}.sigma", f"{float(keys.sigma):g} is no usual one; 95 % is 2 sigma")
    for level in filter(None, (keys.calibrated_at, *(keys.operating or ()))):
        yield from impossible_level(key, level)
    per, over = keys.step, keys.over
    if per and not per.unit.is_known:
        yield unlikely(f"{key}.per", f"'{per.unit}' is taken as no time, temperature or voltage")
    if per and per.unit.measures("time"):
        yield from unless_between(f"{key}.per", per, 0, _USUAL_DAYS[1], "d")
    if over and over.unit.measures("temperature") and abs(over.difference("K")) > _WIDEST_SWING_K:
        yield unlikely(f"{key}.over", f"{over} is taken as a change, and not as a temperature")


def _process(key: str, process: ProcessEffect) -> Iterator[Finding]:
    for path, state in states_of(process):
        if isinstance(state, Fluid):
            yield from unless_between(f"{key}.{path}.density", state.density, 0.01, 20000, "kg/m3")
            continue
        for name in ("liquid_density", "leg_density"):
            density = getattr(state, name)
            yield from unless_between(f"{key}.{path}.{name}", density, *_LIQUIDS_KG_M3, "kg/m3")
    factors = {}
    if isinstance(process, LineLoss) and process.friction_factor:
        factors["friction_factor"] = process.friction_factor, 0.005, 1.0
    if isinstance(process, Flow) and process.element:
        factors["discharge_coefficient"] = process.element.discharge_coefficient, 0.2, 1.1
        factors["expansibility"] = process.element.expansibility, 0.5, 1.0
    for name, (factor, low, high) in factors.items():
        yield from unless_between(f"{key}.{name}", Quantity.of(factor, ""), low, high, "")
