"""The runs so far, worked and held against the rule. It is quick: there is no budget in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.kinds.prove.evaluation.acceptance import Selection, Stop, reason_to_stop, select
from provebox.kinds.prove.evaluation.factor import (
    Chain,
    Factors,
    amount_unit,
    arithmetic_of,
    in_job_units,
)
from provebox.kinds.prove.evaluation.runs import Run
from provebox.kinds.prove.evaluation.scatter import spread
from provebox.kinds.prove.job.main import ProvingJob
from provebox.quantities import Unit
from provebox.results import Finding


@dataclass(frozen=True)
class Progress:
    """`factors` has an entry a run: None if it is void, or set aside and incomplete."""

    chain: Chain
    unit: Unit
    factors: tuple[Factors | None, ...]
    judged: dict[int, Fraction]  # what the rule looks at, for each run that is not left out
    selection: Selection
    stop: Stop | None
    warnings: tuple[Finding, ...]

    @property
    def selected(self) -> list[Fraction]:
        return [self.judged[index] for index in self.selection.runs]

    @property
    def repeatability_pct(self) -> float | None:
        """Of the runs that meet the rule, or come nearest to it."""
        return float(100 * spread(self.selected)) if len(self.selected) > 1 else None


def assess(job: ProvingJob, runs: Sequence[Run]) -> Progress:
    """With no runs it checks the job's liquid, which is worth doing before a launch."""
    rule = job.rule
    unit = amount_unit(job, runs)
    chain = Chain(job, unit, arithmetic_of(job))
    warnings: list[Finding] = []
    if chain.liquid:
        with located("fluid"), in_job_units(job):
            chain.liquid.check(chain.liquid.base_f, 0.0)
    factors = tuple(None if run.void else _worked(chain, run, warnings) for run in runs)
    considered = runs[: job.acceptance.max_runs]
    judged = {
        index: worked.data if job.method == "average-data" else worked.meter_factor
        for index, (run, worked) in enumerate(zip(considered, factors, strict=False))
        if worked and not run.left_out
    }
    sequence: dict[int, Fraction | None] = {}
    for index, run in enumerate(considered):
        for _ in range(run.missing_before):  # each holds its place, under a key that no run has
            sequence[-1 - len(sequence)] = None
        if index in judged or (rule.regulation and not run.void):
            sequence[index] = judged.get(index)
    stop = reason_to_stop(rule, sequence, len(considered))
    unique = tuple(dict.fromkeys(warnings))
    return Progress(chain, unit, factors, judged, select(rule, sequence), stop, unique)


def _worked(chain: Chain, run: Run, warnings: list[Finding]) -> Factors | None:
    try:
        with located(run.place or f"run {run.label}"):
            amounts = [item.value for item in (run.meter_volume, run.prover_volume) if item]
            counts = [count for count in (run.pulses, run.prover_pulses) if count is not None]
            if any(count < 1 for count in counts) or any(amount <= 0 for amount in amounts):
                raise InputError("pulses and volumes must be above zero")
            findings = chain.check(run)
            factors = chain.factors(run)
    except InputError:
        if run.set_aside:
            return None
        raise
    if not run.set_aside:
        warnings.extend(findings)
    return factors
