"""The keys of a channel job that have no effect on its result."""

from collections.abc import Iterator, Mapping, Sequence

from provebox.channels.chain import Chain
from provebox.channels.job import ChannelJob, Module
from provebox.channels.process.keys import Flow, Fluid, Vessel, states_of
from provebox.channels.terms.keys import GivenTerm
from provebox.channels.terms.term import Term, role_of
from provebox.inputs.doubts import unused_key, unused_keys
from provebox.results import Finding


def unused_in_job(job: ChannelJob, chain: Chain, given: Sequence[GivenTerm]) -> Iterator[Finding]:
    """`given` holds the terms of all modules, with those taken from type tests."""
    if not any(term.step and not (term.over or term.operating) for term in given):
        why = "no term is per a time and without an over of its own"
        yield from unused_keys("", job, "calibration_interval interval_margin", why)
    if all(module.fill_missing is not None for module in job.module):
        yield from unused_keys("", job, "fill_missing", "every module has its own")
    if not _needs_atmosphere(job, chain, given):
        why = "no gauge pressure is turned into an absolute one, or back"
        yield from unused_keys("", job, "atmosphere", why)


def _needs_atmosphere(job: ChannelJob, chain: Chain, given: Sequence[GivenTerm]) -> bool:
    states = (state for term in given for _, state in states_of(term.process))
    pressures = (s.pressure for s in states if s.pressure and _is_water(s))
    if any(pressure.unit.datum != "absolute" for pressure in pressures):
        return True
    levels = (job.setpoint.analytical_limit, job.setpoint.in_use) if job.setpoint else ()
    return any(
        (level.unit.datum == "absolute") != (scale.unit.datum == "absolute")
        for level in filter(None, levels)
        for scale in filter(None, (chain.output_scale, chain.input_scale))
        if scale.takes(level.unit)
    )


def _is_water(state: Fluid | Vessel) -> bool:
    """Whether any of its densities comes from the steam tables."""
    if isinstance(state, Fluid):
        return state.density is None
    return state.liquid_density is None or state.leg_temperature is not None


def unused_in_module(
    module: Module, given: Mapping[str, GivenTerm], terms: Sequence[Term]
) -> Iterator[Finding]:
    place, by_name = f"module '{module.name}'", {term.name: term for term in terms}
    if module.transfer == "linear" and module.terms_act_on == "input":
        yield unused_key(f"{place}: terms_act_on", "the module is linear")
    if module.typetest and given == module.terms:
        yield unused_key(f"{place}: typetest", "each of its figures is overridden by a term")
    roles = {term.role for term in terms if "normal" in term.environments}
    for role in module.not_applicable:
        if role in roles:
            yield unused_key(f"{place}: not_applicable", f"it has a term for {role}, which counts")
    for name, keys in given.items():
        yield from _unused_in_term(f"{place}: {name}", name, keys, by_name)


def _unused_in_term(
    place: str, name: str, keys: GivenTerm, terms: Mapping[str, Term]
) -> Iterator[Finding]:
    term = terms[name]
    if not term.is_random:
        yield from unused_keys(place, keys, "group", "a bias is added in any case")
    for other in term.replaces:
        if not set(term.environments) & set(terms[other].environments):
            yield unused_key(f"{place}.replaces", f"{other} applies in none of its environments")
    if role_of(name) and not any(amount.relative for amount in keys.amounts):
        yield from unused_keys(place, keys, "full_scale", "the term has no percentage")
    for path, state in states_of(keys.process):
        if not _is_water(state):
            expands = isinstance(keys.process, Flow) and keys.process.expansion
            idle = "pressure" if isinstance(state, Vessel) else "pressure phase"
            idle += "" if expands or isinstance(state, Vessel) else " temperature"
            yield from unused_keys(f"{place}.{path}", state, idle, "the density is given")
