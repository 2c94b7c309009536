"""From a table's rows to whole runs, in their order."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from provebox.errors import InputError, located
from provebox.inputs.table import Row, Table
from provebox.kinds.prove.evaluation.rates import carried_down, same_flows
from provebox.kinds.prove.evaluation.runs import Run, combine
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.table.columns import DIRECTIONS
from provebox.kinds.prove.table.leaving_out import in_sequence
from provebox.results import Finding

Group = list[tuple[Row, Run]]


def whole_runs(
    job: ProvingJob, table: Table, passes: Sequence[Run]
) -> tuple[list[Run], list[Finding]]:
    """`passes` has one for each of the table's rows."""
    parts = _numbered_afresh(list(zip(table.rows, passes, strict=True)))
    runs, warnings = list[Run](), list[Finding]()
    for number, part in enumerate(parts, start=1):
        own, gaps = _in_order(table, [_joined(job, each) for each in _grouped(job, table, part)])
        runs += [replace(run, label=f"{number}.{run.label}") for run in own] if parts[1:] else own
        warnings += gaps
    return runs, warnings


def _numbered_afresh(rows: Group) -> list[Group]:
    """The rows of each flow rate, where a sheet counts each rate's runs from one again."""
    flows = carried_down(
        [item.flow_rate.si if item.flow_rate else item.bare_flow for _, item in rows]
    )
    if not all(flows):
        return [rows]
    parts = [[rows[n] for n in part] for part in same_flows([float(flow or 0) for flow in flows])]
    is_afresh = len({part[0][1].label for part in parts}) == 1
    # The two legs of one round trip may differ in flow, and then share every number.
    are_apart = [item for part in parts for item in part] == rows
    return parts if is_afresh and are_apart and not _are_legs(parts) else [rows]


def _are_legs(parts: Sequence[Group]) -> bool:
    ways = [{row.text("direction") for row, _ in part if row.has("direction")} for part in parts]
    return all(len(each) == 1 for each in ways) and len(set.union(*ways)) > 1


def _in_order(table: Table, runs: Sequence[Run]) -> tuple[list[Run], list[Finding]]:
    first: dict[str, Run] = {}
    for run in (run for run in runs if not run.set_aside):
        if (other := first.setdefault(run.label.casefold(), run)) is not run:
            earlier = other.place.removeprefix(f"{table.name}, ")
            raise InputError(
                f"{run.place}: run {run.label} comes again, after {earlier}; remove the copy or "
                "correct its number. To pick one proving of several, use --select"
            )
    order, warnings = in_sequence([run.label for run in runs])
    return [replace(runs[index], missing_before=gap) for index, gap in order], warnings


def _grouped(job: ProvingJob, table: Table, rows: Group) -> list[Group]:
    """Rows are runs, unless they share a run's number or name their pass or direction."""
    size, has_parts = job.prover.passes_in_run, table.has("pass") or table.has("direction")
    if has_parts:  # all the forward legs may come first
        by_label = _gathered(rows)
    else:
        by_label = [list(group) for _, group in groupby(rows, key=lambda item: item[1].label)]
    sides = not table.has("run") and any(a.line is b.line for a, b in pairwise(table.rows))
    repeated = len(by_label) < len(rows)
    if size == 1:
        if (repeated or sides) and has_parts:
            raise InputError(
                f"{table.name}: a run has several passes here, but the job's prover has one; "
                "check its type and passes_per_run"
            )
        return [[item] for item in rows]
    legs = job.prover.type == "bidirectional" and table.has("direction")
    if not repeated and not (legs or (table.has("pass") and not table.has("run"))):
        return by_label
    if not repeated:
        chunks = [rows[start : start + size] for start in range(0, len(rows), size)]
        chunks = (
            [list(g) for _, g in groupby(rows, key=lambda item: item[0].line)] if sides else chunks
        )
        by_label = [
            [(row, replace(item, label=str(number))) for row, item in chunk]
            for number, chunk in enumerate(chunks, start=1)
        ]
    for group in by_label if legs else ():
        if len(group) == 2 and len({row.choice("direction", DIRECTIONS) for row, _ in group}) == 1:
            raise InputError(f"{group[1][0].place}: a round trip needs one leg in each direction")
    if table.has("pass"):
        table.remark("pass", "")
    return [_whole_run(group, size) for group in by_label]


def _gathered(rows: Group) -> list[Group]:
    groups: dict[str, Group] = {}
    for row, item in rows:
        groups.setdefault(item.label, []).append((row, item))
    return list(groups.values())


def _whole_run(group: Group, size: int) -> Group:
    if len(group) > size:
        raise InputError(
            f"{group[size][0].place}: run {group[0][1].label} has {len(group)} rows, "
            f"but a run of this prover has {size} passes"
        )
    if len(group) == size:
        return group
    return [
        (row, replace(item, void=f"only {len(group)} of its {size} passes")) for row, item in group
    ]


def _joined(job: ProvingJob, group: Group) -> Run:
    passes = [item for _, item in group]
    with located(passes[0].place):
        return combine(passes, add=job.prover.type == "bidirectional", atmosphere=job.atmosphere)
