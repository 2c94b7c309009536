"""Reading the runs of any prover computer from a table."""

import math
from dataclasses import replace
from fractions import Fraction

from provebox.errors import InputError, located
from provebox.inputs.doubts import unused_key
from provebox.inputs.table import Row, Table
from provebox.inputs.table.choices import remedy
from provebox.inputs.table.shape import Source
from provebox.inputs.table.unread import headed
from provebox.kinds.prove.evaluation.rates import same_flows
from provebox.kinds.prove.evaluation.run_results import flow_unit
from provebox.kinds.prove.evaluation.runs import WHOLE_COUNT_PULSES, Condition, Run
from provebox.kinds.prove.job.conditions import MEASURE_OF, ConditionName
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.table.checks import is_as_stated, table_cautions
from provebox.kinds.prove.table.groups import whole_runs
from provebox.kinds.prove.table.leaving_out import Flags, remarked
from provebox.kinds.prove.table.tank import beware_of_neck, tank_volume
from provebox.kinds.prove.table.weights import net_weight
from provebox.pulses.interpolation import interpolated_pulses, timer_uncertainty
from provebox.pulses.timers import MOST_PART_PULSES, clock_counts, timers_disagree, too_few_counts
from provebox.quantities import Quantity, Unit
from provebox.results import Finding

MOST_ROWS = 2000

_VENTED_PSIG = 5


def with_registers_of(job: ProvingJob, table: Table) -> ProvingJob:
    def unit_of(column: str) -> Unit | None:
        units = (found.unit for row in table.rows if (found := row.glance(column)))
        return next((unit for unit in units if unit.measures("volume", "mass")), None)

    by_register = job.prover.type == "master-meter" and not job.prover.k_factor
    return job.with_registers(
        None if job.meter.k_factor else unit_of("meter volume"),
        unit_of("prover volume") if by_register else None,
    )


def read_runs(job: ProvingJob, table: Table) -> tuple[list[Run], list[Finding]]:
    if len(table.rows) > MOST_ROWS:
        raise InputError(f"{table.name}: more than {MOST_ROWS:,} rows; give one proving's runs")
    reader = _RowReader(job, table)
    passes = [reader.read(row, number) for number, row in enumerate(table.rows, start=1)]
    runs, gaps = whole_runs(job, table, passes)
    return runs, [*reader.warnings, *gaps, *table_cautions(job, table, runs)]


def _column(name: ConditionName) -> str:
    return name.replace("_", " ")


def _weighed(table: Table, row: Row) -> Quantity:
    if table.is_filled("prover volume") and not table.has("gross weight"):
        return net_weight(table, row, "prover volume")
    return net_weight(table, row)


def _corrects_density(source: Source) -> bool:
    words = source.heading.words
    return ("dcf" in words or "density" in words) and headed("dcf factor", but_for=1)(source)


class _RowReader:
    def __init__(self, job: ProvingJob, table: Table) -> None:
        self._job, self._table, self._flags = job, table, Flags(table)
        self.warnings = list(remarked(table.rows, self._flags))
        # Where rows are passes, a plain "#" counts those and not the runs.
        self._numbers = "run" if any(map(table.has, ("run", "pass", "direction"))) else "row number"
        self._counts, self._timed = self._what_the_meter_gave()
        self._whole = (
            self._counts.endswith("pulses") and not self._timed and self._are_whole(self._counts)
        )
        self._density, self._by_frequency = self._density_column(), self._frequency_shows_rates()
        source = job.conditions.source("prover_density")
        self._needed = job.needed_conditions(
            density_read=self._density == "density"
            or table.has("prover density")
            or bool(source and source.value)
        )
        optional = job.optional_conditions
        self._needed += tuple(name for name in optional if self._is_given(name))
        if job.prover.type == "scale":
            table.beware("weight")
            if "meter_pressure" in optional and not table.has("meter pressure"):
                table.beware("meter pressure")
        if job.prover.type == "tank":
            for name in ("prover volume", "prover temperature", *map(_column, optional)):
                if not (name.endswith("pressure") and table.has(name)):
                    table.beware(name)
            beware_of_neck(job.prover, table)
        if self._counts == "meter volume":
            table.beware("meter volume")
        if self._whole:
            table.beware("pulses", headed("fraction fractional partial timer", but_for=0))
        if "prover_density" in self._needed:
            table.beware("prover density", _corrects_density)
        self._note_typed()

    def read(self, row: Row, number: int) -> Run:
        label = row.text(self._numbers) if row.has(self._numbers) else str(number)
        run = Run(label=label, place=row.place, set_aside=self._flags.reason(row))
        try:
            run = self._with_prover(self._with_meter(run, row), row)
            run = replace(self._with_pace(run, row), conditions=self._conditions(row))
            return self._with_sample(run, row)
        except InputError:
            if run.set_aside:
                return run
            raise

    def _what_the_meter_gave(self) -> tuple[str, bool]:
        """The column, and whether it holds whole pulses that the timers interpolate."""
        table = self._table
        counts = "interpolated pulses"
        if not table.is_filled(counts):
            counts = table.require_any("pulses", "nm", "meter volume")
        if self._job.meter.k_factor is None and table.has("meter volume"):
            return "meter volume", False
        timers = [timer for timer in ("t1", "t2") if table.is_filled(timer)]
        if len(timers) == 2 and table.has("nm"):
            return "nm", True
        whole = counts == "nm" or (counts == "pulses" and self._are_whole(counts))
        if whole and len(timers) == 1:
            raise InputError(
                f"{table.name}: '{table.heading(timers[0])}' is one timer, and interpolation takes "
                f"t1 and t2; add the other, or {remedy(table.heading(timers[0]))}"
            )
        return counts, whole and (bool(timers) or counts == "nm")

    def _are_whole(self, column: str) -> bool:
        rows = (row for row in self._table.rows if row.has(column) and not self._flags.reason(row))
        return all(row.number(column).denominator == 1 for row in rows)

    def _density_column(self) -> str:
        """In a mass proving a plain "density" is the flowing one, unless it is the job's own."""
        job, table = self._job, self._table
        if (
            not job.is_mass
            or table.has("prover density")
            or job.conditions.source("prover_density")
        ):
            return "prover density"
        base = job.fluid.base_density if job.fluid else None
        seen = [(row, value) for row in table.rows if (value := row.glance("density"))]
        flowing = [
            value.unit.measures("density")
            and not value.unit.is_api_gravity
            and not (base and is_as_stated(value, row.digit("density"), base))
            for row, value in seen
        ]
        if not any(flowing):
            table.beware("prover density")
        return "density" if any(flowing) else "prover density"

    def _note_typed(self) -> None:
        typed = [_column(name) for name in self._needed if self._typed(name)]
        if typed:
            message = f"Not in the table, so taken from [conditions]: {', '.join(typed)}."
            self.warnings.append(Finding("condition-typed", message))
        for name in MEASURE_OF:
            source = getattr(self._job.conditions, name)
            if source and name in self._needed and not self._table.has(_column(name)):
                self._table.beware(_column(name))
            elif source and source.value and self._table.has(_column(name)):
                self.warnings.append(unused_key(f"conditions.{name}", "the table has that column"))

    def _is_given(self, name: ConditionName) -> bool:
        source = self._job.conditions.source(name)
        wired = source is not None and (name == "meter_pressure" or source.value is not None)
        return self._table.is_filled(_column(name)) or wired

    def _typed(self, name: ConditionName) -> Quantity | None:
        conditions = self._job.conditions
        columns = [_column(name), _column(conditions.instrument_of(name))]
        source = conditions.source(name)
        return source.value if source and not any(map(self._table.has, columns)) else None

    def _conditions(self, row: Row) -> dict[ConditionName, Condition]:
        found = {}
        for name, measure in MEASURE_OF.items():
            column = self._density if name == "prover_density" else _column(name)
            if not self._table.has(column):
                column = _column(self._job.conditions.instrument_of(name))
            if name in self._needed:
                found[name] = Condition(self._typed(name) or row.quantity(column, measure))
            elif name != "prover_density" and (value := row.optional(column, measure)):
                found[name] = Condition(value)
        closed = found.get("prover_pressure")
        if closed and "meter_temperature" in self._needed and "meter_pressure" not in found:
            self._require_vented(row, closed.value)
        return found

    def _require_vented(self, row: Row, pressure: Quantity) -> None:
        """Liquid flows from the meter to the tank, so the meter cannot be at the lower pressure."""
        if pressure.gauge("psi", self._job.atmosphere) > _VENTED_PSIG:
            raise InputError(
                f"{row.place}: the tank is at {pressure}, so the meter pressure is needed too; "
                "add that column, or meter_pressure under [conditions]"
            )

    def _with_sample(self, run: Run, row: Row) -> Run:
        """A density that the factor does not use is still held against [fluid]."""
        if "prover_density" in run.conditions or self._job.fluid is None:
            return run
        for column in ("prover density", "density"):
            if (value := row.glance(column)) and value.unit.measures("density"):
                self._table.remark(column, "held against [fluid], which gives the corrections")
                return replace(run, listed_density=value)
        self._table.pass_over("density", "it has no unit")
        return run

    def _with_meter(self, run: Run, row: Row) -> Run:
        if self._counts == "meter volume":
            return replace(run, meter_volume=row.quantity("meter volume", "volume", "mass"))
        if not self._timed:
            run = replace(run, pulses=self._pulses(row), whole_pulses=self._whole)
            whole = replace(run, timer_uncertainty=WHOLE_COUNT_PULSES, spacing_uncertainty=0.0)
            return whole if self._whole else run
        nm, t1, t2 = row.integer(self._counts), row.quantity("t1"), row.quantity("t2")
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

    def _pulses(self, row: Row) -> Fraction:
        pulses, table = row.number(self._counts), self._table
        whole = row.glance("pulses") if self._counts == "interpolated pulses" else None
        if whole:
            table.remark("pulses", f"it agrees with '{table.heading(self._counts)}'")
        if whole and abs(whole.value - pulses) > MOST_PART_PULSES:
            raise InputError(
                f"{row.place}: '{table.heading('pulses')}' and '{table.heading(self._counts)}' are "
                f"not one count; correct the slip, or {remedy(table.heading('pulses'))}"
            )
        return pulses

    def _with_prover(self, run: Run, row: Row) -> Run:
        prover, table = self._job.prover, self._table
        if prover.type == "tank":
            return replace(run, prover_volume=tank_volume(prover, table, row))
        if prover.type == "scale":
            return replace(run, prover_volume=_weighed(table, row))
        if prover.type != "master-meter":
            return run
        if table.has("prover volume") and not (table.has("prover pulses") and prover.k_factor):
            return replace(run, prover_volume=row.quantity("prover volume", "volume", "mass"))
        count = row.number("prover pulses")
        resolution = run.timer_uncertainty
        if resolution and run.pulses and count > 0 and count.denominator == 1:
            master_share = WHOLE_COUNT_PULSES * float(run.pulses / count)
            resolution = math.hypot(resolution, master_share)
        return replace(run, prover_pulses=count, timer_uncertainty=resolution)

    def _frequency_shows_rates(self) -> bool:
        """It stands in for the flow only where that is needed to tell several rates apart."""
        table = self._table
        if not self._job.meter.k_factor or table.has("flow rate") or table.has("pass time"):
            return False
        seen = [hz for row in table.rows if (hz := row.glance("frequency"))]
        rates = [float(hz.si) for hz in seen if hz.unit.measures("frequency") and hz.value > 0]
        if len(same_flows(rates)) > 1:
            return True
        table.pass_over("frequency", "it shows one flow rate")
        return False

    def _flow(self, row: Row) -> Quantity | None:
        k_factor, seen = self._job.meter.k_factor, row.glance("flow rate")
        if k_factor and self._by_frequency and (hz := row.optional("frequency", "frequency")):
            unit = flow_unit(k_factor.unit.reciprocal())
            return Quantity(hz.si / k_factor.si / unit.size, unit)
        if seen and seen.unit.symbol == "%":  # of the meter's range
            return None
        return row.optional("flow rate", "volume flow", "mass flow")

    def _with_pace(self, run: Run, row: Row) -> Run:
        flow = self._flow(row)
        time = row.optional("pass time", "time")
        seconds = time.si if time else run.pass_time_s
        if (flow and flow.value <= 0) or (seconds is not None and seconds <= 0):
            raise InputError(f"{row.place}: a flow rate or a pass time must be above zero")
        bare = None if flow else row.glance("flow rate")
        pace = bare.value if bare and bare.unit.symbol in ("", "%") and bare.value > 0 else None
        return replace(run, flow_rate=flow, pass_time_s=seconds, bare_flow=pace)
