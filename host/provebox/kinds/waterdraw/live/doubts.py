"""Slips in a guided draw, which are better questioned while the water is still in the measure."""

from collections.abc import Iterator
from statistics import median

from provebox.errors import InputError
from provebox.kinds.prove.evaluation.arithmetic import Perturbed
from provebox.kinds.prove.job.vessel import mistaken_for_a_neck
from provebox.kinds.prove.live.sheet import Sheet
from provebox.kinds.waterdraw.evaluation.cautions import doubted_readings
from provebox.kinds.waterdraw.evaluation.volume import DrawChain
from provebox.kinds.waterdraw.job import Measure, WaterDrawJob
from provebox.kinds.waterdraw.live.draws import draws_of, fill_of
from provebox.kinds.waterdraw.live.steps import LEAK_START, Layout
from provebox.results import Finding
from provebox.rounding import fixed, significant

_FROM_CERTIFICATE = 0.001  # twice the usual shift
_NECKS_HOLD = 0.02


def misfit(job: WaterDrawJob, layout: Layout) -> list[Finding]:
    previous = job.prover.previous_volume
    if not (previous and job.measure):
        return []
    held = len(layout.ways) * sum(job.measure_named(name).volume.si for name in layout.fills)
    if abs(held / previous.si - 1) <= _NECKS_HOLD:
        return []
    message = (
        f"The fills of a run hold {significant(held / previous.unit.size, 4)} {previous.unit}, but "
        f"the prover's last volume is {previous}. Check the measures of one pass."
    )
    return [Finding("fills-misfit", message)]


def doubts_of_entry(job: WaterDrawJob, sheet: Sheet, key: str) -> Iterator[str]:
    """`sheet` has the entry of the step `key`. What cannot be true raises InputError."""
    read = {name: each.value for name, each in sheet.values(key).items()}
    if key == LEAK_START and read["test_pressure"].gauge("Pa", job.atmosphere) <= 0:
        raise InputError("a leak test needs pressure; type what the gauge shows")
    if not key.startswith("run/"):
        return
    _, run, way, *_ = key.split("/")
    if "/fill/" in key:
        fill = fill_of(job, sheet, f"run/{run}/{way}", int(key.rpartition("/")[2]))
        if isinstance(fill.into, Measure):
            yield from mistaken_for_a_neck(read["scale_reading"], fill.into.volume)
        read = fill.readings
    yield from doubted_readings(job, read, among=sheet.values(key))
    yield from _unlike_the_rest(job, sheet, run)


def _unlike_the_rest(job: WaterDrawJob, sheet: Sheet, run: str) -> Iterator[str]:
    chain = DrawChain(job, Perturbed({}))
    volumes = {d.label: chain.run_volume(d) for d in draws_of(job, sheet) if not d.set_aside}
    own, previous = volumes.pop(run, None), job.prover.previous_volume
    if own and volumes:
        usual, what = median(volumes.values()), "the other runs"
        allowed = 2 * float(job.acceptance.repeatability.si)
    elif own and previous:
        usual, what, allowed = float(previous.to(job.unit)), "its last volume", _FROM_CERTIFICATE
    else:
        return
    if abs(own / usual - 1) > allowed:
        apart = fixed(100 * (own / usual - 1), 3, signed=True)
        yield f"run {run} would give {significant(own, 7)} {job.unit}, {apart} % from {what}"
