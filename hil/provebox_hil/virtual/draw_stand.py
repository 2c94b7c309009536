"""A prover on a water draw stand: its displacer, its detectors, and a valve that takes its time.

Volumes are shares of what lies between the detectors.
"""

from provebox_hil.generator import switches
from provebox_hil.virtual.provers import Line
from provebox_hil.wires import NS_PER_S, to_ns

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_hil.generator.pulses import Settings

_APPROACH_S = 1.0
_LEAVING_S = 0.3  # for the displacer to come off the detector that it stood on


class DrawStand(Line):
    def __init__(self, scenario: "Settings") -> None:
        super().__init__(scenario)
        self._pulses = []
        self._valve_delay_s: float = scenario["draw"]["valve_delay_s"]
        self._valve_difference_s: float = scenario["draw"]["valve_difference_s"]
        self._order = (1, 2)
        self._pass_s = self._approach_per_s = self._leak_per_s = 0.0
        self._is_flying = self._switches_itself = False
        self._hits_ns: list[int] = []
        self._switched_ns: list[int] = []

    def set_up(
        self,
        pass_s: float,
        approach_per_s: float,
        leak_per_s: float,
        direction: str,
        valve: str,
        by_box: bool,
    ) -> None:
        """Bring the displacer ahead of its first detector."""
        self.cancel_plans()
        for number in (1, 2):
            wire = switches.detector_wire(self.detectors, number)
            self.plan((self._read_ns + 1, wire, switches.idle_level(self.detectors)))
        self._order = (2, 1) if direction == "reverse" else (1, 2)
        self._pass_s, self._leak_per_s = pass_s, leak_per_s
        self._is_flying, self._switches_itself = valve == "diverter", not by_box
        self._approach_per_s = 1 / pass_s if self._is_flying else approach_per_s
        self._hits_ns, self._switched_ns = [], []

    def let_flow(self) -> None:
        """Launch a flying pass, or have the prover's own controller open its solenoid."""
        if self._is_flying:
            first_ns = self._read_ns + to_ns(min(_APPROACH_S, self._pass_s))
            self._pass_by(self._order[0], first_ns)
            self._pass_by(self._order[1], first_ns + to_ns(self._pass_s))
        elif self._switches_itself:
            self._open(self._read_ns)

    def spike(self, number: int, after_s: float, width_s: float) -> None:
        wire = switches.detector_wire(self.detectors, number)
        idle, time_ns = switches.idle_level(self.detectors), self._read_ns + to_ns(after_s)
        self.plan((time_ns, wire, 1 - idle), (time_ns + to_ns(width_s), wire, idle))

    def output(self, name: str, level: int, now_ns: int) -> None:
        if name != "draw_valve" or self._switches_itself or not self._pass_s:
            return
        if self._is_flying:
            self._switched_ns.append(now_ns)
        elif level:
            self._open(now_ns)
        elif self._hits_ns and now_ns >= self._hits_ns[-1]:
            self._switched_ns.append(now_ns)
        elif self._hits_ns:  # the displacer stops short
            self.cancel_plans()
            self._hits_ns.pop()

    def collected(self) -> "float | None":
        """What the pass has delivered, or None if it has not been drawn to its end."""
        hits, switched = self._hits_ns, self._switched_ns
        if len(hits) != 2 or len(switched) != 2:
            return None
        late_s = [(switched[n] - hits[n]) / NS_PER_S + self._valve_delay_s for n in (0, 1)]
        overrun = self._approach_per_s * (late_s[1] + self._valve_difference_s - late_s[0])
        return 1 + overrun + self._leak_per_s * self._pass_s

    def truth(self) -> "list[dict[str, list[int]]]":
        return [{"hits_ns": self._hits_ns, "switched_ns": self._switched_ns}]

    def _open(self, now_ns: int) -> None:
        flowing_ns = now_ns + to_ns(self._valve_delay_s)
        if not self._hits_ns:
            self._stop_on(self._order[0], flowing_ns + to_ns(min(_APPROACH_S, self._pass_s)))
        elif len(self._hits_ns) == 1:
            leaving_ns = flowing_ns + to_ns(min(_LEAVING_S, self._pass_s / 10))
            changes = self._actuation(self._order[0], leaving_ns - to_ns(self.detectors["dwell_s"]))
            self.plan(*changes[len(changes) // 2 :])
            self._stop_on(self._order[1], flowing_ns + to_ns(self._pass_s))

    def _actuation(self, number: int, time_ns: int) -> "list[tuple[int, str, float]]":
        wire = switches.detector_wire(self.detectors, number)
        return switches.switch_changes(self.detectors, self.seed, wire, time_ns)

    def _stop_on(self, number: int, time_ns: int) -> None:
        changes = self._actuation(number, time_ns)
        self.plan(*changes[: len(changes) // 2])
        self._note_hit(time_ns)

    def _pass_by(self, number: int, time_ns: int) -> None:
        self.plan(*self._actuation(number, time_ns))
        self._note_hit(time_ns)

    def _note_hit(self, time_ns: int) -> None:
        self._hits_ns.append(time_ns)
        if self._switches_itself:
            self._switched_ns.append(time_ns)
