"""What the register and the records have against a job. The record keeps these as warnings."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import TYPE_CHECKING

from provebox.errors import InputError, ProveboxError
from provebox.evidence import Evidence
from provebox.inputs.editing import Values, flattened, value_at, values_of
from provebox.kinds import job_of, kind_named
from provebox.quantities import Quantity, parse_quantity
from provebox.quantities.quantity import typed_number
from provebox.records import store
from provebox.records.conflicts import conflicts
from provebox.records.database import connect, records_path
from provebox.records.tags import tag_key
from provebox.results import Finding
from provebox.workflows.register.changes import SIMULATED, certificate_of
from provebox.workflows.register.entries import stock_of
from provebox.workflows.register.shelves import PROVER
from provebox.workflows.register.visit import CONDITION_OF, visit_of

if TYPE_CHECKING:
    from provebox.kinds.prove.evaluation.certificate import Certified
    from provebox.kinds.prove.job.main import ProvingJob

CARRIED_OVER = "carried-over"


def cautions_on(evidence: Evidence) -> tuple[Finding, ...]:
    """`evidence` has its history. Records that cannot be read are told of there."""
    found = list(_of_its_prover(evidence)) if evidence.kind == "prove" else []
    if evidence.lookup is None or evidence.lookup.error:
        return tuple(found)
    with suppress(ProveboxError), connect(records_path()) as database:
        ours = evidence.kind, tag_key(kind_named(evidence.kind).tag(job_of(evidence)))
        found += [c.finding() for c in conflicts(database) if (c.kind, tag_key(c.tag)) == ours]
        if evidence.kind in CONDITION_OF and evidence.history:
            theirs = store.load(database, evidence.history[-1].number)[0].evidence
            then = values_of(theirs.job_text, theirs.job_name)
            found += _carried_over(evidence, then)
            found += _moved_volume(evidence, then)
    return tuple(found)


def _moved_volume(evidence: Evidence, last_job: Values) -> Iterator[Finding]:
    """Of a table of runs. A live proving is questioned on it before the first launch."""
    if evidence.kind == "prove" and evidence.grid and value_at(last_job, "prover.serial"):
        from provebox.kinds.prove.job.main import ProvingJob
        from provebox.kinds.prove.live.doubts import moved_volume

        job = job_of(evidence)
        assert isinstance(job, ProvingJob)
        yield from moved_volume(job, dict(flattened(last_job)))


def _carried_over(evidence: Evidence, last_job: Values) -> Iterator[Finding]:
    """A job file keeps the values of its last visit, unless somebody edits it."""
    kind, last = evidence.kind, evidence.history[-1]
    then = visit_of(kind, last_job)
    now = visit_of(kind, values_of(evidence.job_text, evidence.job_name))
    same = {path for path in now if now[path] == then.get(path)}
    condition = str(now.get(CONDITION_OF[kind], "")).lower()
    source = f"record {last.number} of {last.day}"
    if CONDITION_OF[kind] in same and condition in ("new", "repaired"):
        effect = "No shift limit applies" if kind == "prove" else "A tighter limit applies"
        yield Finding(
            CARRIED_OVER,
            f"It is marked as {condition} again, as in {source}. {effect} for that reason, "
            "which is wrong if the mark is left over from then.",
        )
    if last.day == evidence.day(job_of(evidence)):
        return
    typed = {path for path in now if path.startswith("conditions.") and not evidence.grid}
    stale = ["the totaliser"] * ("meter.totaliser" in same)
    stale += ["every typed temperature and pressure"] * (bool(typed) and typed <= same)
    if stale:
        message = f"Just as in {source}, and perhaps left over from then: {' and '.join(stale)}."
        yield Finding(CARRIED_OVER, message)


def _of_its_prover(evidence: Evidence) -> Iterator[Finding]:
    from provebox.kinds.prove.evaluation.certificate import superseded
    from provebox.kinds.prove.job.main import ProvingJob

    job = job_of(evidence)
    assert isinstance(job, ProvingJob)
    if not tag_key(job.prover.serial):
        return
    if (job.prover.certificate or "").startswith(SIMULATED):
        message = f"The volume of the prover {job.prover.serial} rests on a simulated water draw."
        yield from [Finding("superseded-volume", message)] * (not evidence.simulated)
        return
    day, known = evidence.day(job), list["Certified"]()
    for source in (_registered, _drawn):
        with suppress(ProveboxError):  # 'due' and 'verify' name what is damaged
            known += source(job, day)
    newest = max((each.day or date.min for each in known), default=None)
    findings = [f for c in known if (c.day or date.min) == newest for f in superseded(job, c)]
    yield from findings[:1] or _withdrawn(job, day)


def _withdrawn(job: "ProvingJob", day: date) -> list[Finding]:
    """The certificate may rest on a water draw that an amendment has since made fail."""
    number, dated = job.prover.certificate or "", job.prover.certificate_date or date.min
    with suppress(ProveboxError), connect(records_path()) as database:
        record, amended_by = store.load(database, number.replace("last", ""))
        is_amended = amended_by and record.listing.kind == "waterdraw"
        if is_amended and not any(each.day and each.day >= dated for each in _drawn(job, day)):
            message = (
                f"The volume of the prover {job.prover.serial} rests on the water draw {number}, "
                f"which record {amended_by} has amended and no longer confirms."
            )
            return [Finding("superseded-volume", message)]
    return []


def _side(job: "ProvingJob") -> str:
    return "base" if job.prover.base_volume else job.meter.position or "base"


def _registered(job: "ProvingJob", day: date) -> list["Certified"]:
    entry = stock_of(PROVER).find(job.prover.serial or "")
    figure = "meter_factor" if job.prover.meter_factor else f"{_side(job)}_volume"
    held = [each for each in entry.certificates(day) if figure in each[1]] if entry else []
    newest = [_certified(*each, figure) for each in held if each[0] == held[0][0]]
    base = job.base_temperature.si
    alike = [c for c in newest if c.base_temperature and c.base_temperature.si == base]
    return (alike or newest)[:1]


def _drawn(job: "ProvingJob", day: date) -> list["Certified"]:
    """A water draw counts whether or not anybody made it the certificate."""
    sides = dict.fromkeys((job.meter.position or "base", "base"))
    with connect(records_path()) as database:
        for side in sides:
            tag = f"{job.prover.serial} {side}".removesuffix(" base")
            search = store.Search(tag, "waterdraw", "pass", None, day, False, True, limit=1)
            for listing in store.find(database, search):
                if certificate := certificate_of(store.load(database, listing.number)[0].outcome()):
                    unrounded = Quantity.of(listing.value or 0, listing.unit)
                    return [_certified(listing.date, certificate, f"{side}_volume", unrounded)]
    return []


def _certified(day: date | None, keys: Values, figure: str, *others: Quantity) -> "Certified":
    from provebox.kinds.prove.evaluation.certificate import Certified

    number = value_at(keys, "number")
    source = f"its certificate {number}" if number else "its certificate in the register"
    source = f"its water draw {keys['record']}" if "record" in keys else source
    if figure == "meter_factor":
        return Certified(source, day, meter_factor=typed_number(str(keys[figure])))
    if "base_temperature" not in keys:
        raise InputError("a certificate has no base temperature")
    volumes = (parse_quantity(str(keys[figure]), "volume"), *others)
    return Certified(source, day, volumes, parse_quantity(keys["base_temperature"], "temperature"))
