"""Reading the runs of any prover computer from a table."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from provebox.errors import InputError, located
from provebox.inputs.headers import Columns
from provebox.inputs.table import Row, Table
from provebox.proving.job.conditions import MEASURE_OF, ConditionName
from provebox.proving.job.proving_job import ProvingJob
from provebox.proving.pulses.interpolation import interpolated_pulses, timer_uncertainty
from provebox.proving.runs import Condition, Run, combine, mean_quantity
from provebox.proving.timers import clock_counts, timers_disagree, too_few_counts
from provebox.quantities import Quantity
from provebox.results import Finding

MOST_ROWS = 2000
DIRECTIONS = {"forward": ("f", "fwd", "out"), "reverse": ("r", "rev", "back", "return")}

_TANK_LEVELS = ("top temperature", "middle temperature", "bottom temperature")
_NOT_SET_ASIDE = ("no", "n", "false", "0")
_NO_REASON = ("yes", "y", "true", "1", "x")
# Each end of a gate falls anywhere within a pulse.
_WHOLE_COUNT_PULSES = 1 / math.sqrt(6)

COLUMNS: Columns = {
    "run": ("run id", "trial"),
    "pass": (),
    "direction": ("leg",),
    "pulses": ("meter pulses", "interpolated pulses", "pulses count", "total pulses", "ni"),
    "nm": ("whole pulses",),
    "t1": (),
    "t2": (),
    "meter volume": ("indicated volume", "meter reading", "meter mass", "indicated mass"),
    "prover temperature": ("tp", "tank temperature", "master temperature", "master meter temp"),
    "prover pressure": ("pp", "master pressure", "master meter pressure"),
    "meter temperature": ("tm",),
    "meter pressure": ("pm",),
    "shaft temperature": ("td", "detector temperature", "rod temperature", "switch bar temp"),
    "prover density": ("flowing density",),
    "prover pulses": ("master pulses", "master meter pulses"),
    "prover volume": ("tank volume", "tank reading", "master volume", "prover mass"),
    "scale reading": (),
    **dict.fromkeys(_TANK_LEVELS, ()),
    "flow rate": ("flow",),
    "pass time": ("flight time",),
    "set aside": ("excluded", "exclude"),
}


def set_aside_reason(row: Row) -> str | None:
    text = row.text("set aside") if row.has("set aside") else "no"
    if text.casefold() in _NOT_SET_ASIDE:
        return None
    return "no reason given" if text.casefold() in _NO_REASON else text


def read_runs(job: ProvingJob, table: Table) -> tuple[list[Run], list[Finding]]:
    if len(table.rows) > MOST_ROWS:
        raise InputError(f"{table.name}: more than {MOST_ROWS:,} rows; give one proving's runs")
    reader = _RowReader(job, table)
    passes = [reader.read(row, number) for number, row in enumerate(table.rows, start=1)]
    runs = [_joined(job, group) for group in _grouped(job, table, passes)]
    return runs, reader.warnings


def _column(name: ConditionName) -> str:
    return name.replace("_", " ")


class _RowReader:
    def __init__(self, job: ProvingJob, table: Table) -> None:
        self._job, self._table = job, table
        self.warnings: list[Finding] = []
        counts = next((name for name in ("pulses", "nm", "meter volume") if table.has(name)), "")
        if not counts:
            raise InputError(f"{table.name}: no column 'pulses', 'nm' or 'meter volume'")
        timed = all(map(table.has, ("nm", "t1", "t2")))
        # A count beside its timers is often the whole pulses, so the timers decide.
        self._counts = "nm" if timed else counts
        if job.meter.k_factor is None and table.has("meter volume"):
            self._counts = "meter volume"
        density = job.conditions.source("prover_density")
        self._needed = job.needed_conditions(
            density_read=table.has("prover density") or bool(density and density.value)
        )
        if job.prover.type == "tank" and not job.is_mass and self._is_given("meter_pressure"):
            self._needed += ("meter_pressure",)
        self._levels = [level for level in _TANK_LEVELS if table.has(level)]
        if typed := [_column(name) for name in self._needed if self._typed(name)]:
            message = f"Not in the table, so taken from [conditions]: {', '.join(typed)}."
            self.warnings.append(Finding("condition-typed", message))
        self._whole = self._counts == "pulses" and all(
            row.number("pulses").denominator == 1
            for row in table.rows
            if row.has("pulses") and not set_aside_reason(row)
        )

    def read(self, row: Row, number: int) -> Run:
        label = row.text("run") if row.has("run") else str(number)
        run = Run(label=label, place=row.place, set_aside=set_aside_reason(row))
        try:
            run = self._with_prover(self._with_meter(run, row), row)
            return replace(self._with_pace(run, row), conditions=self._conditions(row))
        except InputError:
            if run.set_aside:
                return run
            raise

    def _is_given(self, name: ConditionName) -> bool:
        return self._table.has(_column(name)) or self._job.conditions.source(name) is not None

    def _typed(self, name: ConditionName) -> Quantity | None:
        conditions = self._job.conditions
        columns = [_column(name), _column(conditions.instrument_of(name))]
        source = conditions.source(name)
        read = any(map(self._table.has, columns)) or (name == "prover_temperature" and self._levels)
        return source.value if source and not read else None

    def _conditions(self, row: Row) -> dict[ConditionName, Condition]:
        found = {}
        for name, measure in MEASURE_OF.items():
            column = _column(name)
            if not self._table.has(column):
                column = _column(self._job.conditions.instrument_of(name))
            if column == "prover temperature" and self._levels and not self._table.has(column):
                levels = [row.quantity(level, measure) for level in self._levels]
                found[name] = Condition(mean_quantity(levels))
            elif name in self._needed:
                found[name] = Condition(self._typed(name) or row.quantity(column, measure))
            elif row.has(column) and name != "prover_density":
                found[name] = Condition(row.quantity(column, measure))
        return found

    def _with_meter(self, run: Run, row: Row) -> Run:
        if self._counts == "meter volume":
            return replace(run, meter_volume=row.quantity("meter volume", "volume", "mass"))
        if self._counts == "pulses":
            run = replace(run, pulses=row.number("pulses"), whole_pulses=self._whole)
            whole = replace(run, timer_uncertainty=_WHOLE_COUNT_PULSES, spacing_uncertainty=0.0)
            return whole if self._whole else run
        nm, t1, t2 = row.integer("nm"), row.quantity("t1"), row.quantity("t2")
        with located(row.place):
            if t1.unit.measures("time") and t2.unit.measures("time") and t2.value > 0:
                pulses = interpolated_pulses(nm, t1.si, t2.si)
                run, coarse = replace(run, pulses=pulses, pass_time_s=t2.si), None
            else:
                counts = clock_counts("t1", t1, None), clock_counts("t2", t2, None)
                pulses = interpolated_pulses(nm, *counts)
                run = replace(run, pulses=pulses, timer_uncertainty=timer_uncertainty(nm, *counts))
                coarse = too_few_counts(*counts, f"Run {run.label}: ")
        for finding in (coarse, timers_disagree(nm, pulses, f"Run {run.label}: ")):
            if finding and not run.set_aside and all(w.code != finding.code for w in self.warnings):
                self.warnings.append(finding)
        return run

    def _with_prover(self, run: Run, row: Row) -> Run:
        prover, table = self._job.prover, self._table
        if prover.type == "master-meter" and (
            not table.has("prover volume") or (table.has("prover pulses") and prover.k_factor)
        ):
            count = row.number("prover pulses")
            resolution = run.timer_uncertainty
            if resolution and run.pulses and count > 0 and count.denominator == 1:
                master_share = _WHOLE_COUNT_PULSES * float(run.pulses / count)
                resolution = math.hypot(resolution, master_share)
            return replace(run, prover_pulses=count, timer_uncertainty=resolution)
        if prover.type == "tank" and table.has("scale reading") and not table.has("prover volume"):
            if prover.base_volume is None:
                raise InputError("prover.base_volume: is missing; a scale reading is added to it")
            unit = prover.base_volume.unit
            volume = prover.base_volume.value + row.quantity("scale reading", "volume").to(unit)
            return replace(run, prover_volume=Quantity(volume, unit))
        if prover.type in ("master-meter", "tank"):
            return replace(run, prover_volume=row.quantity("prover volume", "volume", "mass"))
        return run

    @staticmethod
    def _with_pace(run: Run, row: Row) -> Run:
        flow = (
            row.quantity("flow rate", "volume flow", "mass flow") if row.has("flow rate") else None
        )
        seconds: Fraction | None = run.pass_time_s
        if row.has("pass time"):
            seconds = row.quantity("pass time", "time").si
        if (flow and flow.value <= 0) or (seconds is not None and seconds <= 0):
            raise InputError(f"{row.place}: a flow rate or a pass time must be above zero")
        return replace(run, flow_rate=flow, pass_time_s=seconds)


def _grouped(job: ProvingJob, table: Table, passes: Sequence[Run]) -> list[list[Run]]:
    """Rows are runs, unless they share a run's number or name their pass or direction."""
    size = job.prover.passes_in_run
    by_label = [list(group) for _, group in groupby(passes, key=lambda item: item.label)]
    repeated = len(by_label) < len(passes)
    if size == 1:
        if repeated and (table.has("pass") or table.has("direction")):
            raise InputError(
                f"{table.name}: a run has several passes here, but the job's prover has one; "
                "check its type and passes_per_run"
            )
        return [[item] for item in passes]
    legs = job.prover.type == "bidirectional" and table.has("direction")
    if legs:
        _check_legs(table, passes, by_label if repeated else None)
    if repeated or not (legs or (table.has("pass") and not table.has("run"))):
        return [_whole_run(group, size) for group in by_label] if repeated else by_label
    chunks = [passes[start : start + size] for start in range(0, len(passes), size)]
    return [
        _whole_run([replace(item, label=str(number)) for item in chunk], size)
        for number, chunk in enumerate(chunks, start=1)
    ]


def _check_legs(table: Table, passes: Sequence[Run], groups: list[list[Run]] | None) -> None:
    sizes = [len(group) for group in groups] if groups else [2] * (len(passes) // 2)
    start = 0
    for size in sizes:
        rows, start = table.rows[start : start + size], start + size
        if size == 2 and len({row.choice("direction", DIRECTIONS) for row in rows}) == 1:
            raise InputError(f"{rows[1].place}: a round trip needs one leg in each direction")


def _whole_run(passes: list[Run], size: int) -> list[Run]:
    if len(passes) > size:
        raise InputError(
            f"{passes[size].place}: run {passes[0].label} has {len(passes)} rows, "
            f"but a run of this prover has {size} passes"
        )
    if len(passes) == size:
        return passes
    return [replace(item, void=f"only {len(passes)} of its {size} passes") for item in passes]


def _joined(job: ProvingJob, passes: Sequence[Run]) -> Run:
    with located(passes[0].place):
        return combine(passes, add=job.prover.type == "bidirectional", atmosphere=job.atmosphere)
