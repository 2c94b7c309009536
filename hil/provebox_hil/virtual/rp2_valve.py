"""PIO1 running the valve's two programs, worked out an edge at a time."""

from provebox_hil.virtual.chip import current

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PULL, _MOV_Y_OSR, _MOV_ISR_OSR, _MOV_PINS_ONES = 0x80A0, 0xA047, 0xA0C7, 0xA00B
_HIT_LEVEL = {"switch_on_fall": 0, "switch_on_rise": 1}
_DELAY_CYCLES = 3


class Switch:
    def __init__(
        self, number: int, program: str, in_base: "Any", out_base: "Any", jmp_pin: "Any"
    ) -> None:
        self._chip = chip = current()
        self._gate, self._valve, self._detector = in_base.id, out_base.id, jmp_pin.id
        self._hit_level = _HIT_LEVEL[program]
        self._tx = self._osr = self._y = self._isr = 0
        self._running = False
        self._idle_from_ns: int | None = None  # None until the gate has opened
        if "switches" not in chip.parts:
            chip.parts["switches"], chip.parts["switched"] = {}, set()
            chip.on_reset(chip.parts["switches"].clear)
        chip.parts["switches"][number] = self
        for pin in (self._gate, self._detector):
            if pin not in chip.parts["switched"]:
                chip.parts["switched"].add(pin)
                chip.watch(pin, _teller(chip.parts["switches"], pin))
        chip.outputs.add(self._valve)
        chip.pio_pads.add(self._valve)
        chip.set_level(self._valve, 0)

    def put(self, word: int) -> None:
        self._tx = word & 0xFFFFFFFF

    def exec(self, instruction: int) -> None:
        if instruction == _PULL:
            self._osr = self._tx
        elif instruction == _MOV_Y_OSR:
            self._y = self._osr
        elif instruction == _MOV_ISR_OSR:
            self._isr = self._osr
        elif instruction == _MOV_PINS_ONES:
            self._drive(1, self._chip.now_ns)
        else:
            raise ValueError("PIO instruction 0x%04x is not modelled" % instruction)

    def active(self, on: int) -> None:
        self._running = bool(on)
        self.edge(self._gate, self._chip.level(self._gate), self._chip.now_ns)

    def edge(self, pin: int, level: int, time_ns: int) -> None:
        if not self._running:
            return
        if self._idle_from_ns is None:
            if pin == self._gate and level:
                self._idle_from_ns = time_ns + self._ns(32 * self._y)
        elif pin == self._detector and level != self._hit_level:
            self._idle_from_ns = max(self._idle_from_ns, time_ns)
        elif pin == self._detector and time_ns - self._idle_from_ns >= self._ns(2 * self._osr):
            self._running = False
            self._drive(self._isr & 1, time_ns + self._ns(_DELAY_CYCLES))

    def _drive(self, level: int, time_ns: int) -> None:
        if self._valve in self._chip.pio_pads:
            self._chip.set_level(self._valve, level, time_ns)

    def _ns(self, cycles: int) -> int:
        return cycles * 10**9 // self._chip.clock_hz


def _teller(switches: "dict[int, Switch]", pin: int) -> "Any":
    def tell(level: int, times_ns: "list[int]") -> None:
        for time_ns in times_ns:
            level ^= 1
            for switch in list(switches.values()):
                switch.edge(pin, level, time_ns)

    return tell
