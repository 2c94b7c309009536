"""The keys of a check that have no effect on it. Those that a report prints are not among them."""

from collections.abc import Iterator
from fractions import Fraction

from provebox.inputs.doubts import unused_key, unused_keys
from provebox.results import Finding
from provebox.transmitters.equipment import needs_atmosphere
from provebox.transmitters.job import CheckJob
from provebox.transmitters.log import Log
from provebox.transmitters.ratio import oiml_ratio
from provebox.transmitters.result import Stage
from provebox.transmitters.sections import Instrument


def unused_in_check(job: CheckJob, log: Log, last: Stage, class_pct: Fraction) -> Iterator[Finding]:
    method, transmitter = job.test_method, job.transmitter
    yield from _live(job) if log.live else _from_table(job, log)
    if not method.is_oiml:
        why = "only the OIML methods judge it"
        yield from unused_keys("room", job.room, "soak thermometer_error hygrometer_error", why)
    if not transmitter.is_pressure:
        yield from unused_keys("procedure", job.procedure, "medium", "the range is no pressure")
    if transmitter.tolerance_from and transmitter.condition != "in-service":
        yield unused_key("transmitter.condition", "tolerance_from gives the limits as they are")
    if job.series and job.series < method.series:
        yield unused_key("series", f"{method.title} needs {method.series}")
    if job.minimum_ratio and last.reference_ratio is None:
        yield unused_key("minimum_ratio", "there is no uncertainty of the equipment to judge")
    elif job.minimum_ratio and method.is_oiml and job.minimum_ratio < oiml_ratio(class_pct):
        yield unused_key("minimum_ratio", f"OIML asks for {oiml_ratio(class_pct)}")
    if job.barometer and job.atmosphere is None:
        yield unused_key("[barometer]", "its reading, 'atmosphere', is not given")
    elif job.barometer and not (method.is_oiml or needs_atmosphere(job, log.observations)):
        why = "the readings and the range have the same datum"
        yield from unused_keys("barometer", job.barometer, "resolution full_scale", why)
    for name, standard in job.standards(live=log.live).items():
        if isinstance(standard, Instrument):
            yield from unused_in_instrument(name, standard)
    if job.cfr_3175 and job.cfr_3175.drift_limit is None:
        yield from unused_keys("cfr_3175", job.cfr_3175, "previous_error", "it needs drift_limit")


def _live(job: CheckJob) -> Iterator[Finding]:
    for name in ("ammeter", "voltmeter", "resistor"):
        if getattr(job, name):
            yield unused_key(f"[{name}]", "in a live check the box measures the output")
    why = "a live check keeps its own record"
    yield from unused_keys("", job, "leak", why)
    yield from unused_keys("room", job.room, "temperature humidity duration", why)
    yield from unused_keys("procedure", job.procedure, "inspection adjustment", why)


def _from_table(job: CheckJob, log: Log) -> Iterator[Finding]:
    why = "the readings come from a table"
    yield from unused_keys("live", job.live, "input steady_within timeout", why)
    if job.voltmeter and job.resistor is None:
        yield unused_key("[voltmeter]", "with no [resistor], the output is read by an [ammeter]")
    if not job.test_method.is_oiml:
        why = "only the OIML methods judge it"
        yield from unused_keys("procedure", job.procedure, "preload_time", why)
        yield from unused_keys("room", job.room, "duration", why)
    elif log.room or len(job.room.temperature) < 2:
        why = "it times two or more room.temperature readings, where the table has none of its own"
        yield from unused_keys("room", job.room, "duration", why)


def unused_in_instrument(name: str, instrument: Instrument) -> Iterator[Finding]:
    if not instrument.uses_full_scale:
        why = "its uncertainty has no term in % span, % FS or % URL"
        yield from unused_keys(name, instrument, "full_scale", why)
    if stated := instrument.uncertainty:
        table = f"{name}.uncertainty"
        yield from unused_keys(table, stated, "dof", "U is stated with k = 2")
        if stated.limit is None and stated.shape != "normal":
            yield unused_key(f"{table}.distribution", "only a limit is divided by its shape")
