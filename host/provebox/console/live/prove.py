"""A live proving."""

import time

from provebox.console.documents import rows_json, shown
from provebox.console.jobs.layout import choice_label, label_of
from provebox.console.live.guided import Guided
from provebox.console.plots import Plots
from provebox.device import Box
from provebox.document import Rows, digits, figure
from provebox.evidence import Json
from provebox.kinds.prove.document.main import Column, condition_columns, factor_decimals
from provebox.kinds.prove.document.runs import runs_table
from provebox.kinds.prove.live.standing import Shown, Snapshot, Standing
from provebox.rounding import significant
from provebox.workflows.guided.prove.main import GuidedProving

# A simulated box would be done before anyone had seen it work.
SIMULATED_SPEED = 3.0


class Proving(Guided):
    work: GuidedProving
    attended = False
    _snapshot: Snapshot | None = None
    _began_s = 0.0

    def _use(self, box: Box) -> None:
        self._began_s = time.monotonic()
        super()._use(box)

    def show(self, seen: Snapshot) -> None:
        """It is only kept here: a fault in showing it must not reach the proving."""
        self._snapshot = seen
        if self.work.box.surroundings:
            due_s = self._began_s + seen.elapsed_s / SIMULATED_SPEED
            self.stop.wait(max(0.0, due_s - time.monotonic()))

    def _live(self, plots: Plots) -> Json | None:
        snapshot = self._snapshot
        if snapshot is None:
            return None
        standing, flow = snapshot.standing, snapshot.flow_rate
        return {
            "tag": self.work.job.meter.tag,
            "activity": snapshot.activity,
            "gauges": [
                _gauge("Flow rate", flow, snapshot.flow_unit, "as the meter indicates"),
                *map(_condition, snapshot.conditions),
            ],
            "notices": [notice.message for notice in snapshot.notices],
            "summary": standing.summary,
            "needed": standing.needed,
            "runs_done": len(standing.runs),
            "runs_needed": standing.runs_needed,
            "runs": rows_json(self._runs(standing, snapshot.flow_unit)),
            "plots": [plots.offer(plot, f"prove-{n}") for n, plot in enumerate(standing.plots)],
        }

    def _runs(self, standing: Standing, flow_unit: str) -> Rows:
        columns: list[Column] = [
            ("pulses", lambda run: figure(run.pulses, 3)),
            (f"flow [{flow_unit}]", lambda run: digits(run.flow_rate, 4)),
            *condition_columns(self.work.job, standing.temperature_unit, standing.pressure_unit),
            ("factor", lambda run: figure(run.meter_factor, factor_decimals(self.work.job))),
            ("void", lambda run: run.set_aside),
        ]
        return runs_table("Runs", columns, standing.runs)


def _condition(condition: Shown) -> Json:
    source = "typed in" if condition.source == "typed" else choice_label(condition.source)
    gauge = _gauge(label_of(condition.name), condition.value, condition.unit, source)
    return {**gauge, "fault": condition.fault}


def _gauge(label: str, value: float | None, unit: str, note: str) -> Json:
    text = None if value is None else significant(value, 4)
    return {"label": label, "value": text, "unit": shown(unit), "note": note}
