"""A live proving."""

import time

from provebox.console.documents import rows_json, shown
from provebox.console.jobs.layout import choice_label, label_of
from provebox.console.live.activity import Activity
from provebox.console.outcomes import Outcomes
from provebox.console.plots import Plots
from provebox.document import Rows, digits, figure
from provebox.evidence import Evidence, Json
from provebox.kinds.prove.document.main import Column, condition_columns, factor_decimals
from provebox.kinds.prove.document.runs import runs_table
from provebox.kinds.prove.live.standing import Shown, Snapshot, Standing
from provebox.rounding import significant
from provebox.workflows.proving.live import check_job, open_for, prove_live

# A simulated box would be done before anyone had seen it work.
SIMULATED_SPEED = 3.0


class Proving(Activity):
    kind = "prove"

    def __init__(self, name: str, evidence: Evidence, outcomes: Outcomes, *, save: bool) -> None:
        super().__init__(name)
        self._job = check_job(evidence)
        self._evidence, self._outcomes, self._save = evidence, outcomes, save
        self._snapshot: Snapshot | None = None
        self._began_s = 0.0

    def _work(self, port: str | None) -> None:
        with open_for(self._evidence, port) as self._box:
            self._began_s = time.monotonic()
            outcome = prove_live(
                self._box, self._evidence, save=self._save, on_progress=self._see, stop=self.stop
            )
            self._result_key = self._outcomes.keep(outcome)

    def _see(self, snapshot: Snapshot) -> None:
        """It is only kept here: a fault in showing it must not reach the proving."""
        self._snapshot = snapshot
        if self._box and self._box.rig:
            due_s = self._began_s + snapshot.elapsed_s / SIMULATED_SPEED
            self.stop.wait(max(0.0, due_s - time.monotonic()))

    def _live(self, plots: Plots) -> Json | None:
        snapshot = self._snapshot
        if snapshot is None:
            return None
        standing, flow = snapshot.standing, snapshot.flow_rate
        return {
            "tag": self._job.meter.tag,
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
            *condition_columns(self._job, standing.temperature_unit, standing.pressure_unit),
            ("factor", lambda run: figure(run.meter_factor, factor_decimals(self._job))),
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
