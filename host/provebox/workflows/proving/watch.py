"""Follows the line between a proving's passes, and says when the next may be launched."""

from provebox.device import Status
from provebox.kinds.prove.job.conditions import ConditionName
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.instruments import Instruments, Measurement, NoReading
from provebox.kinds.prove.live.standing import Shown
from provebox.kinds.prove.live.steadiness import Hold
from provebox.results import Finding

_LOOP_GRACE_S = 5.0  # for a first conversion, or a fault that clears


class LineWatch:
    """`refusal` is set once it is no use waiting any longer."""

    def __init__(self, job: ProvingJob, instruments: Instruments) -> None:
        self._limits = job.steadiness
        self._instruments = instruments
        self._hold = Hold(job.steadiness)
        self._hindrance: Finding | None = None
        self._asked_s: float | None = None
        self._healthy_s: float | None = None
        self.conditions: tuple[Shown, ...] = ()
        self.waiting_for = ""
        self.refusal: Finding | None = None

    def see(self, status: Status) -> None:
        measured: dict[ConditionName, Measurement] = {}
        shown = []
        for name, source in self._instruments.sources.items():
            origin = source.input or "typed"
            try:
                measured[name] = self._instruments.measure(name, status.loops)
            except NoReading as fault:
                shown.append(Shown(name, None, "", origin, str(fault)))
            else:
                value = measured[name].condition.value
                shown.append(Shown(name, float(value.value), value.unit.symbol, origin))
        self.conditions = tuple(shown)
        faults = [Finding("loop-fault", each.fault) for each in shown if each.fault]
        if not faults or self._healthy_s is None:
            self._healthy_s = status.uptime_s
        meter = status.meter
        if faults:
            self._hindrance = faults[0]
        elif meter is None or not meter.flowing:
            self._hindrance = Finding("no-flow", "the meter gives no pulses; check the flow")
        else:
            self._hindrance = None
            self._hold.add(status.uptime_s, meter.edges, meter.last_edge_ticks, measured)
        if self._hindrance:
            self._hold.restart()

    def allows_launch(self, status: Status) -> bool:
        """Ask only while the box waits, and after `see`."""
        now_s = status.uptime_s
        if self._asked_s is None:
            self._asked_s = now_s
        hindrance = self._hindrance or self._hold.unsteady()
        if hindrance is None:
            remaining_s = self._hold.remaining_s
            self.waiting_for = f"steady, {remaining_s:.0f} s to go" if remaining_s else ""
            if not remaining_s:
                self._asked_s = None
            return not remaining_s
        self.waiting_for = hindrance.message
        if now_s - max(self._asked_s, self._healthy_s or 0) >= _LOOP_GRACE_S:
            self.refusal = hindrance
        elif now_s - self._asked_s >= self._limits.wait.si:
            message = f"not steady after {self._limits.wait}: {hindrance.message}"
            self.refusal = Finding(hindrance.code, message)
        return False
