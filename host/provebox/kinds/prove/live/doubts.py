"""Slips in what was typed, which are better questioned before a launch than after the last run."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from provebox.errors import InputError
from provebox.evidence import Evidence
from provebox.kinds.prove.evaluation.main import evaluate_runs
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.vessel import FILLED_TYPES
from provebox.kinds.prove.live.requirements import (
    sources_of,
    trial_run,
    typed_instruments,
    typed_values,
)
from provebox.quantities import Quantity, parse_quantity
from provebox.results import Finding
from provebox.rounding import fixed

UNLIKE_LAST = "unlike-last-visit"

# How far a reading may move unquestioned: since the last visit, and from one run to the next.
_LEEWAY = {
    "temperature": ("20 degF", "3 degF"),
    "pressure": ("50 psi", "20 psi"),
    "density": ("10 kg/m3", "2 kg/m3"),
}
_VOLUME_LEEWAY = Fraction("0.001")  # twice the usual limit between two water draws
# A trial run has no true count to judge, and the rest of these are no slips.
_NOT_ASKED = {"k-factor-unit", "too-few-pulses", "no-previous", "proving-overdue", "unused-key"}


def doubts(job: ProvingJob, evidence: Evidence, last: Mapping[str, str]) -> list[Finding]:
    """`last` holds the values of the meter's last proving, by their paths in a job."""
    foreseen = [] if job.prover.type in FILLED_TYPES else _foreseen(job, evidence)
    return [*foreseen, *_since_last(job, last)]


def jumps(job: ProvingJob, before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[str]:
    """Of values that are typed afresh between two runs."""
    old = typed_instruments(job, before)
    for name, new in typed_instruments(job, {**before, **after}).items():
        if is_far(job.atmosphere, MEASURE_OF[name], old[name], new, between_runs=True):
            yield f"the {name.replace('_', ' ')} would jump from {old[name]} to {new}"


def _foreseen(job: ProvingJob, evidence: Evidence) -> list[Finding]:
    """The warnings that the result would have. A transmitter is taken to agree with the rest."""
    typed = typed_values(job, {})
    like = {MEASURE_OF[name]: value for name, value in reversed(typed.items())}
    values: dict[ConditionName, Quantity] = {}
    for name, source in sources_of(job).items():
        ends = source.range or (Quantity.of(20, "degC"),) * 2
        middle = Quantity((ends[0].to(ends[1].unit) + ends[1].value) / 2, ends[1].unit)
        values[name] = typed.get(name) or like.get(MEASURE_OF[name], middle)
    try:
        result = evaluate_runs(job, [trial_run(job, values)], evidence)
    except InputError:
        return []  # only a guess at a transmitter's reading can be refused here
    guessed = {"mixed-units", "density-difference"} if len(typed) < len(values) else set()
    found = []
    for each in (each for each in result.warnings if each.code not in _NOT_ASKED | guessed):
        message = each.message.replace(" in run trial", "").replace("Run trial", "It")
        if each.code == "temperature-difference":
            read = (f"{n.partition('_')[0]} {v}" for n, v in typed.items() if "temperature" in n)
            message += f" You gave: {', '.join(read)}."
        found.append(Finding(each.code, message))
    return found


def _since_last(job: ProvingJob, last: Mapping[str, str]) -> Iterator[Finding]:
    is_filled = job.prover.type in FILLED_TYPES  # its readings are typed run by run
    today: dict[str, tuple[str, Quantity | None]] = {
        f"conditions.{name}": (MEASURE_OF[name], value)
        for name, value in ({} if is_filled else typed_instruments(job, {})).items()
    }
    for key in ("base_density", "observed_density") if job.fluid else ():
        today[f"fluid.{key}"] = ("density", getattr(job.fluid, key))
    for path, (measure, value) in today.items():
        if (
            value
            and (then := _last(last, path, value))
            and is_far(job.atmosphere, measure, then, value)
        ):
            name = path.partition(".")[2].replace("_", " ")
            yield Finding(UNLIKE_LAST, f"The {name} is {value}, and was {then} last time.")
    total = job.meter.totaliser
    if total and (then := _last(last, "meter.totaliser", total)) and total.si < then.si:
        yield Finding(UNLIKE_LAST, f"The totaliser is {total}, which is less than its last {then}.")
    yield from moved_volume(job, last)


def moved_volume(job: ProvingJob, last: Mapping[str, str]) -> Iterator[Finding]:
    """A slip in a new certificate can move the factor by less than its shift limit."""
    volume, is_same_prover = job.prover.base_volume, last.get("prover.serial") == job.prover.serial
    if volume and is_same_prover and (then := _last(last, "prover.base_volume", volume)):
        share = volume.si / then.si - 1
        if abs(share) > _VOLUME_LEEWAY:
            moved = f"{fixed(100 * share, 2, signed=True)} % from the {then} of last time"
            yield Finding(UNLIKE_LAST, f"The prover's volume is {volume}, which is {moved}.")


def _last(last: Mapping[str, str], path: str, like: Quantity) -> Quantity | None:
    with suppress(InputError, KeyError):
        then = parse_quantity(last[path])
        return then if then.unit.converts_to(like.unit) else None
    return None


def is_far(
    atmosphere: Quantity | None,
    measure: str,
    old: Quantity,
    new: Quantity,
    *,
    between_runs: bool = False,
) -> bool:
    leeway = parse_quantity(_LEEWAY[measure][between_runs])
    if measure == "pressure":
        sizes = [each.gauge(leeway.unit, atmosphere) for each in (old, new)]
    else:
        sizes = [each.to(leeway.unit) for each in (old, new)]
    return abs(sizes[1] - sizes[0]) > leeway.value
