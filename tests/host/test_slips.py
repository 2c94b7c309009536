"""A slip that moves a result beyond its uncertainty must not pass without a word.

Those that nothing in the files could show are listed in the manual, and nowhere else.
"""

import re
from pathlib import Path
from random import Random

import pytest

from provebox.errors import InputError
from provebox.inputs.grid import parse_grid
from provebox.kinds import compute
from provebox.workflows.filing.evaluation import evidence_of
from support import slips

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted(path.stem for path in (ROOT / "examples").glob("*.csv"))
# A drift bound and a type test state no uncertainty; a tenth of either would go unremarked.
UNREMARKED = 0.1


def outcome_of(example, job, table):
    grid = parse_grid(table.encode(), "table.csv")
    return compute(evidence_of(example.partition("-")[0], job, "job.toml", grid=grid))


def figure_of(outcome):
    """The main figure in one unit, and how far it may move."""
    result = outcome.result
    stated = getattr(result, "uncertainty", None)
    if stated is None:
        value = outcome.summary().value
        return value, getattr(result, "limit_pct", None) or abs(value) * UNREMARKED
    size = float(outcome.job.unit.size) if outcome.evidence.kind == "waterdraw" else 1
    return stated.value * size, stated.expanded * size


def unseen_slips(example):
    job, table = (
        (ROOT / "examples" / f"{example}{suffix}").read_text("utf-8")
        for suffix in (".toml", ".csv")
    )
    sound = outcome_of(example, job, table)
    assert sound.result.exit_status == 0
    (true, allowed), said = figure_of(sound), {each.code for each in sound.result.warnings}
    planted = [(name, job, text) for name, text in slips.in_table(table, Random(12))]
    planted += [(name, text, table) for name, text in slips.in_job(job)]
    unseen = set()
    for name, *files in planted:
        try:
            outcome = outcome_of(example, *files)
        except InputError:
            continue
        result = outcome.result
        silent = not result.reasons and {each.code for each in result.warnings} <= said
        if silent and abs(figure_of(outcome)[0] - true) > allowed:
            unseen.add(name)
    return unseen


def listed_in_the_manual(example):
    page = (ROOT / "docs" / "methods" / "slips.md").read_text("utf-8")
    rows = re.findall(r"^\| (`.*?`) \| (.*?) \|", page, re.MULTILINE)
    return {slip for examples, slip in rows if f"`{example}`" in examples}


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_slip_that_matters_is_named_or_is_listed_as_unseen(example):
    assert unseen_slips(example) == listed_in_the_manual(example)
