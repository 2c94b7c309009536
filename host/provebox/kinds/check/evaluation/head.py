"""The pressure of the column of medium between the reference and the transmitter."""

import math
from fractions import Fraction

from provebox.kinds.check.job.main import CheckJob
from provebox.quantities import Quantity

AIR_KG_M3 = Fraction("1.2")


def _net_density(job: CheckJob, density_kg_m3: Fraction) -> Fraction:
    """A gauge transmitter that stands lower also has more air on its vented side."""
    return density_kg_m3 - (0 if job.transmitter.datum == "absolute" else AIR_KG_M3)


def head_correction(job: CheckJob) -> Fraction:
    """What the transmitter sees beyond the reference's reading, in the range's unit."""
    if job.head is None:
        return Fraction(0)
    head = job.head
    density = _net_density(job, head.density.quantity.si)
    pascals = density * head.gravity.quantity.si * head.height.quantity.si
    return Quantity.of(pascals, "Pa").difference(job.transmitter.unit)


def head_uncertainty(job: CheckJob) -> float:
    """OIML 7.5.3, in the range's unit."""
    if job.head is None:
        return 0.0
    height = job.head.height.input("height", "m")
    density = job.head.density.input("density", "kg/m3")
    gravity = job.head.gravity.input("gravity", "m/s2")
    pascals = math.hypot(
        density.value * gravity.value * height.standard,
        height.value * gravity.value * density.standard,
        height.value * density.value * gravity.standard,
    )
    return float(Quantity.of(pascals, "Pa").difference(job.transmitter.unit))
