"""A job's prover against its newest certificate."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from provebox.kinds.prove.evaluation.arithmetic import Arithmetic
from provebox.kinds.prove.evaluation.steel import Steel
from provebox.kinds.prove.job.main import ProvingJob
from provebox.quantities import Quantity
from provebox.results import Finding
from provebox.rounding import fixed, within

# A certificate rounds the volume to its uncertainty, so one copied from it differs by this much.
SAME_VOLUME = Fraction("0.00001")


@dataclass(frozen=True)
class Certified:
    """`volumes` are the figure as it is printed, then any other that stands for the same."""

    source: str
    day: date | None
    volumes: tuple[Quantity, ...] = ()
    base_temperature: Quantity | None = None
    meter_factor: Fraction | None = None


def superseded(job: ProvingJob, newest: Certified) -> Iterator[Finding]:
    prover, own = job.prover, job.base_volume
    if prover.certificate_date and prover.certificate_date > (newest.day or date.min):
        return
    source = f"{newest.source} of {newest.day}" if newest.day else newest.source
    factor, used = newest.meter_factor, prover.meter_factor
    if factor and used and factor != used:
        yield Finding(
            "superseded-factor",
            f"The master meter {prover.serial} was taken with the factor {float(used):g}, "
            f"but {source} gives {float(factor):g}.",
        )
    if not (own and newest.volumes and newest.base_temperature):
        return
    base_f = float(newest.base_temperature.to("degF"))
    steel = Steel(prover, job.steel_base_f, Arithmetic())
    at_its_base = float(own.si) * float(steel.cts(base_f, base_f))
    shares = [at_its_base / float(volume.si) - 1 for volume in newest.volumes]
    if not any(within(share, SAME_VOLUME) for share in shares):
        yield Finding(
            "superseded-volume",
            f"The prover {prover.serial} was taken as {own}, but {source} gives "
            f"{newest.volumes[0]} at {newest.base_temperature}. The volume used, and so the "
            f"factor, differs from that by {fixed(100 * shares[0], 4, signed=True)} %.",
        )
