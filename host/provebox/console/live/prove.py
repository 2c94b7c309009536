"""A live proving."""

import time
from collections.abc import Mapping
from functools import partial

from provebox.console.documents import plot_json, rows_json, shown
from provebox.console.jobs.form import fields_of
from provebox.console.jobs.layout import choice_label, label_of
from provebox.console.live.guided import REFRESH_S, Guided
from provebox.document import Rows, digits, figure
from provebox.errors import InputError
from provebox.evidence import Json
from provebox.kinds.prove.document.main import Column, condition_columns, factor_decimals
from provebox.kinds.prove.document.runs import runs_table
from provebox.kinds.prove.live.standing import Shown, Snapshot, Standing
from provebox.rounding import significant
from provebox.steps import Step
from provebox.workflows.guided.engine import Order
from provebox.workflows.guided.prove.main import GuidedProving

# A simulated box would be done before anyone had seen it work.
SIMULATED_SPEED = 3.0


class Proving(Guided):
    """It runs by itself. Orders may come at any time, and are carried out between two runs."""

    work: GuidedProving
    attended = False
    _snapshot: Snapshot | None = None
    _shown_s = 0.0
    _is_paused = _is_waiting = False
    _may_take = ""  # the one run that was asked for during a pause

    def attend(self, attended: bool, *, waits: bool) -> None:
        """Attended, it waits to be told to file. With `waits`, it waits before each run too."""
        self.attended, self._is_paused = attended, waits

    def take(
        self, action: str, text: str, run: str, values: Mapping[str, str], *, is_sure: bool
    ) -> None:
        """`run` is the one to set aside, or the one that the page showed as next."""
        proving = self.work
        orders: dict[str, Order] = {
            "pause": partial(setattr, self, "_is_paused", True),
            "resume": partial(setattr, self, "_is_paused", False),
            "next": lambda: self._allow(f"run/{run}"),
            "aside": lambda: proving.set_aside(text, f"run/{run}"),
            "note": lambda: proving.note(text),
            "retype": lambda: proving.retype(values, is_sure=is_sure),
            "leave": lambda: (proving.pause if proving.has_readings else proving.end)(),
            "file": self._file,
        }
        if not (self.attended and action in orders):
            raise InputError(
                f"action: should be one of {', '.join(orders)}, in an attended proving"
            )
        if action in ("aside", "note") and not text:
            raise InputError(
                f"type the {'reason' if action == 'aside' else 'note'}, which goes into the report"
            )
        self._orders.put(orders[action])
        proving.wanted.set()

    def order(self, step: Step) -> Order | None:
        proving = self.work
        proving.wanted.clear()
        self._is_paused |= self.attended and step.action == "judge"
        self._shown = {"typed": self._typed(), "is_judged": step.action == "judge"}
        while self.attended and not self.stop.is_set():
            proving.wanted.clear()
            must_wait = self._is_paused and step.key != self._may_take
            if not self._orders.empty():
                self._is_waiting = False
                return self._orders.get()
            if not must_wait:
                break
            self._is_waiting = True
            proving.look()
            proving.wanted.wait(REFRESH_S)
        self._is_waiting = False
        return None

    def tell(self, step: Step, answer: object) -> None:
        """No run is launched on values that were refused."""
        super().tell(step, answer)
        if self._problem:
            self._is_paused, self._may_take = True, ""

    def show(self, seen: Snapshot) -> None:
        """It is only kept here: a fault in showing it must not reach the proving."""
        before, self._snapshot = self._snapshot, seen
        if self.work.box.surroundings and before and not self._is_waiting:
            due_s = self._shown_s + (seen.elapsed_s - before.elapsed_s) / SIMULATED_SPEED
            self.stop.wait(max(0.0, due_s - time.monotonic()))
        self._shown_s = time.monotonic()

    def _allow(self, key: str) -> None:
        """It names the run, so that a second press takes no second one."""
        proving = self.work
        if key != f"run/{len(proving.done) + 1}":
            return
        if proving.step.action == "judge":
            proving.repeat()
        self._may_take = key

    def _file(self) -> None:
        if self.work.step.action != "judge":
            raise InputError("the rule needs more runs; to file these as they stand, abort")
        self.work.end()

    def _typed(self) -> list[Json]:
        fields = fields_of("prove")
        return [
            {
                "name": name,
                "label": label_of(name),
                "value": str(value),
                "units": fields[f"conditions.{name}"].units,
            }
            for name, value in self.work.typed.items()
        ]

    def _live(self) -> Json | None:
        snapshot = self._snapshot
        if snapshot is None:
            return None
        standing, flow = snapshot.standing, snapshot.flow_rate
        is_waiting = self._is_waiting and self._orders.empty()
        return {
            **self._shown,
            "tag": self.work.job.meter.tag,
            "activity": snapshot.activity,
            "attended": self.attended,
            "is_paused": self._is_paused,
            "is_waiting": is_waiting,
            "orders_waiting": self._orders.qsize(),
            "problem": self._problem,
            "gauges": [
                _gauge("Flow rate", flow, snapshot.flow_unit, "as the meter indicates"),
                *map(_condition, snapshot.conditions),
            ],
            "notices": [notice.message for notice in snapshot.notices],
            "notes": [entry["text"] for entry in self.work.entries if entry["entry"] == "note"],
            "summary": standing.summary,
            "needed": standing.needed,
            "runs_done": len(standing.runs),
            "runs_needed": standing.runs_needed,
            "has_runs_left": standing.runs_left > 0,
            "counting": [run.run for run in standing.runs if not run.set_aside],
            "runs": rows_json(self._runs(standing, snapshot.flow_unit)),
            "plots": [plot_json(plot) for plot in standing.plots],
        }

    def _runs(self, standing: Standing, flow_unit: str) -> Rows:
        columns: list[Column] = [
            ("pulses", lambda run: figure(run.pulses, 3)),
            (f"flow [{flow_unit}]", lambda run: digits(run.flow_rate, 4)),
            *condition_columns(self.work.job, standing.temperature_unit, standing.pressure_unit),
            ("factor", lambda run: figure(run.meter_factor, factor_decimals(self.work.job))),
            ("left out", lambda run: run.set_aside),
        ]
        return runs_table("Runs", columns, standing.runs)


def _condition(condition: Shown) -> Json:
    source = "typed in" if condition.source == "typed" else choice_label(condition.source)
    gauge = _gauge(label_of(condition.name), condition.value, condition.unit, source)
    return {**gauge, "fault": condition.fault}


def _gauge(label: str, value: float | None, unit: str, note: str) -> Json:
    text = None if value is None else significant(value, 4)
    return {"label": label, "value": text, "unit": shown(unit), "note": note}
