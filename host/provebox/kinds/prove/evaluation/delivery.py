"""A meter's error against a tank or a scale, as a weights-and-measures record gives it."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import mean

from provebox.errors import located
from provebox.kinds.prove.evaluation.factor import Factors
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.vessel import CUSTOMARY
from provebox.kinds.prove.result import MeterError
from provebox.quantities import Quantity, Unit
from provebox.results import Finding
from provebox.rounding import exact, fixed, significant, within


def error_pct(indicated: Fraction | float, delivered: Fraction | float) -> float:
    return float(100 * (indicated - delivered) / delivered)


def meter_error(unit: Unit, runs: Sequence[Factors]) -> MeterError:
    """Of the register as it reads, with whatever factor is in it, in one mean delivery."""
    delivered = mean(Fraction(run.gsvp) for run in runs)
    indicated = mean(Fraction(run.isvm) for run in runs)
    small = ("g", "lb") if unit.measures("mass") else ("mL", "in3")
    shown = small[unit.symbol in CUSTOMARY]
    amount = float(Quantity(indicated - delivered, unit).to(shown))
    return MeterError(pct=error_pct(indicated, delivered), amount=amount, unit=shown)


def error_text(error: MeterError) -> str:
    amount = f"{'+' * (error.amount > 0)}{significant(error.amount, 3)} {error.unit}"
    sense = f": the meter reads {'high' if error.pct > 0 else 'low'}" if error.pct else ""
    return f"{fixed(error.pct, 3, signed=True)} % ({amount}){sense}"


def beyond_limit(job: ProvingJob, error: MeterError) -> tuple[Finding, ...]:
    limit = job.acceptance.max_error
    if limit is None:
        return ()
    with located("acceptance.max_error"):
        by_share = limit.unit.measures("ratio")
        found, unit = (error.pct, "%") if by_share else (error.amount, error.unit)
        if within(exact(found), limit.to(unit)):
            return ()
    return (Finding("error-limit", f"The error is {error_text(error)}, and {limit} is allowed."),)
