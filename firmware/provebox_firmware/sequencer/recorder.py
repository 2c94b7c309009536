"""Joins each pass's timing to the loop readings taken over it, and journals the two."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_firmware.analog.loops import Loops
    from provebox_firmware.journal import Journal
    from provebox_firmware.protocol import Fields


class Recorder:
    def __init__(self, journal: "Journal", loops: "Loops | None", heading: "Fields") -> None:
        self._journal = journal
        self._loops = loops
        self._heading = heading
        self._unreported = 0  # passes that the loops were told of, whose timing is still to come
        self._open = False
        self._waiting: list[tuple[Fields, bool]] = []
        self.passes = 0
        self.holding = False  # the last pass may yet prove to be void
        if loops:
            loops.drop_passes()

    @property
    def busy(self) -> bool:
        """A finished pass is waiting for the loop readings that follow it."""
        return bool(self._waiting)

    def opened(self, age_us: int) -> None:
        if self._loops:
            self._loops.begin_pass(age_us // 1000)
            self._unreported += 1
            self._open = True

    def closed(self, age_us: int) -> None:
        if self._loops and self._open:
            self._loops.end_pass(age_us // 1000)
            self._open = False

    def keep(self, timing: "Fields") -> None:
        has_readings = self._unreported > 0  # an overrun can be reported with no first hit
        if has_readings:
            self._unreported -= 1
            if not self._unreported:
                self.closed(0)  # a void pass has no second hit
        entry = dict(self._heading, index=self.passes, timing=timing, loops={})
        self._waiting.append((entry, has_readings))
        self.passes += 1

    def void_held(self, fault: str) -> None:
        self._waiting[-1][0]["timing"]["faults"].append(fault)

    def step(self) -> None:
        while self._waiting and not self.holding:
            entry, has_readings = self._waiting[0]
            if has_readings and self._loops:
                entry["loops"] = self._loops.pass_result()
                if entry["loops"] is None:
                    return
            self._journal.add(self._waiting.pop(0)[0])
