"""What a table says beside its readings, held against the job and against itself."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from provebox.inputs.table import Table
from provebox.inputs.table.table import HELD_AGAINST_JOB, other_tag
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.vessel import DISPLACEMENT_TYPES
from provebox.quantities import Quantity, parse_unit
from provebox.quantities.units import ONE
from provebox.results import Finding

_DENSITY_UNITS = ("API", "RD", "kg/m3", "g/mL")
_SAME = Fraction(1, 10**5)
_SAME_DENSITY = Fraction(1, 1000)


def table_cautions(job: ProvingJob, table: Table, runs: Sequence[Run]) -> Iterator[Finding]:
    yield from other_tag(table, job.meter.tag)
    fluid, master = job.fluid, job.prover.meter_factor
    stated = {
        "k factor": ("meter.k_factor", job.meter.k_factor),
        "master factor": ("prover.meter_factor", Quantity.of(master, "") if master else None),
        "base volume": ("the prover's volume", job.base_volume),
        "base density": ("fluid.base_density", fluid.base_density if fluid else None),
    }
    if job.prover.type in DISPLACEMENT_TYPES:
        stated["prover volume"] = stated["base volume"]
    for column, (key, value) in stated.items():
        if value and table.has(column):
            yield from _unlike_job(table, column, key, value)
    if job.prover.type == "tank" and job.prover.scale_factor:
        necks = (
            row.glance(name) for row in table.rows for name in ("scale reading", "prover volume")
        )
        yield from job.prover.unused_scale("prover", necks)
    if any(run.bare_flow for run in runs):
        table.pass_over("flow rate", "it has no unit, so the runs' flows were only compared")
    yield from _copies(runs)


def _unlike_job(table: Table, column: str, key: str, value: Quantity) -> Iterator[Finding]:
    seen = [(row, found) for row in table.rows if (found := row.glance(column))]
    if seen:
        table.remark(column, HELD_AGAINST_JOB)
    for row, found in seen:
        if not is_as_stated(found, row.digit(column), value, in_legs=column == "prover volume"):
            message = f"'{table.heading(column)}' is {found} in the table, but {key} is {value}."
            yield Finding("job-differs", message)
            return


def is_as_stated(
    found: Quantity, digit: Fraction, value: Quantity, *, in_legs: bool = False
) -> bool:
    """A number with no unit may be in the job's, or for a density in any of the usual ones."""
    density = value.unit.measures("density")
    units = (
        [found.unit]
        if found.unit != ONE
        else [value.unit, *map(parse_unit, _DENSITY_UNITS * density)]
    )
    for unit in units:
        if not unit.converts_to(value.unit):
            continue
        wanted = value.to(unit)
        allowed = max(digit / 2, abs(wanted) * (_SAME_DENSITY if density else _SAME))
        if abs(found.value - wanted) <= allowed or (
            in_legs and abs(2 * found.value / wanted - 1) < 0.01
        ):
            return True
    return False


def _copies(runs: Sequence[Run]) -> Iterator[Finding]:
    """Interpolated pulses never repeat to a thousandth, unless a row was pasted twice."""
    fine = [
        run
        for run in runs
        if run.pulses and (100 * run.pulses).denominator > 1 and not run.left_out
    ]
    first: dict[Fraction | None, Run] = {}
    for run in fine:
        other = first.setdefault(run.pulses, run)
        if other is not run and other.conditions == run.conditions:
            message = (
                f"Runs {other.label} and {run.label} are the same to the last digit; is one a copy?"
            )
            yield Finding("identical-runs", message)
            return
