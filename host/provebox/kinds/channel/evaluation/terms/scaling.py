"""From the change that a figure is stated for to the change that the module meets."""

import math
from fractions import Fraction

from provebox.errors import InputError
from provebox.kinds.channel.job.keys import Growth
from provebox.kinds.channel.job.main import ChannelJob
from provebox.kinds.channel.job.terms import GivenTerm
from provebox.quantities import Quantity


def drift_factor(intervals: Fraction, growth: Growth) -> float:
    """Equations 4.1 and 4.2. A shorter interval earns no credit."""
    intervals = max(intervals, Fraction(1))
    return float(intervals) if growth == "linear" else math.sqrt(math.ceil(intervals))


def change_factor(given: GivenTerm, per: Quantity | None, job: ChannelJob) -> tuple[float, str]:
    """What the figure is multiplied by, and that step in words."""
    timed = per is not None and per.unit.measures("time")
    if given.growth and not timed:
        raise InputError('growth needs a time to grow from, as in per = "18 months"')
    if per is None:
        if given.over or given.operating:
            raise InputError("add per: the change that the effect is stated for")
        return 1.0, ""
    if per.value <= 0:
        raise InputError("per must be greater than zero")
    over, origin = _change_met(given, per, job)
    if not (per.unit.symbol and over.unit.symbol) and per.unit != over.unit:
        raise InputError("per and over both need their unit")
    ratio = abs(over.difference(per.unit)) / per.value
    text = f"{Quantity(abs(over.value), over.unit)}{origin} ÷ {per}"
    if not timed:
        return float(ratio), f"× {float(ratio):.4g}: {text}"  # equation 4.3
    factor = drift_factor(ratio, given.growth or "linear")
    if ratio < 1:
        text += ", not scaled down"
    elif given.growth == "root":
        text = f"root of {math.ceil(ratio)}, from {text}"
    return factor, f"× {factor:.4g}: {text}"


def _change_met(given: GivenTerm, per: Quantity, job: ChannelJob) -> tuple[Quantity, str]:
    if given.over:
        return given.over, ""
    if given.calibrated_at and given.operating:  # the cold side counts as well as the hot
        start = given.calibrated_at
        changes = {abs(end.to(start.unit) - start.value): end for end in given.operating}
        return Quantity(max(changes), start.unit), f" ({start} to {changes[max(changes)]})"
    if not per.unit.measures("time"):
        raise InputError(f"the effect is per {per}; add over, the change that the module meets")
    if (interval := job.calibration_interval) is None:
        raise InputError(f"the effect is per {per}; add over, or the job's calibration_interval")
    extended = Quantity(interval.value * (1 + job.interval_margin.si), interval.unit)
    return extended, f" ({interval} + {job.interval_margin})"
