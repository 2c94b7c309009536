"""An MCPWM unit: capture, fault handlers, and timers that count up. After ESP-IDF's mcpwm_reg.h.

Time is in cycles of the 160 MHz PLL. A register or a field that is not modelled refuses a write.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

# The path from a fault input to an output pad. The header gives no figure; only that it is
# constant matters.
BRAKE_CYCLES = 7

# name: (offset, stride, copies, the bits that are modelled, the value after a reset)
_REGISTERS = {
    "CLK_CFG": (0x00, 0, 1, 0xFF, 0),
    "TIMER_CFG0": (0x04, 0x10, 3, 0xFFFFFF, 255 << 8),
    "TIMER_CFG1": (0x08, 0x10, 3, 0x0A, 0),
    "TIMER_SYNC": (0x0C, 0x10, 3, 0x01, 0),
    "TIMER_SYNCI_CFG": (0x34, 0, 1, 0x1FF, 0),
    "OPERATOR_TIMERSEL": (0x38, 0, 1, 0x3F, 0),
    "GEN_FORCE": (0x4C, 0x38, 3, 0xC0, 32),
    "GEN_A": (0x50, 0x38, 3, 0x0C, 0),
    "FH_CFG0": (0x68, 0x38, 3, 0xF0E0, 0),
    "FH_CFG1": (0x6C, 0x38, 3, 0x01, 0),
    "FH_STATUS": (0x70, 0x38, 3, 0, 0),
    "FAULT_DETECT": (0xE4, 0, 1, 0x3F, 0),
    "CAP_TIMER_CFG": (0xE8, 0, 1, 0x01, 0),
    "CAP_CH_CFG": (0xF0, 4, 3, 0x1007, 0),
    "CAP_CH": (0xFC, 4, 3, 0, 0),
}
_AT_OFFSET = {
    offset + stride * n: (name, n)
    for name, (offset, stride, copies, _, _) in _REGISTERS.items()
    for n in range(copies)
}


def field(word: int, high: int, low: int) -> int:
    return word >> low & (1 << high - low + 1) - 1


class Mcpwm:
    def __init__(self, emit: "Callable[[int, int, int], None]") -> None:
        """`emit(operator, cycle, level)` sets an operator's output A."""
        self._emit = emit
        self.first_count = 0  # the capture timer's; a test may start it near its wrap
        self._outputs = [0, 0, 0]
        self.reset(0)

    def reset(self, cycle: int) -> None:
        self._words = {name: [row[4]] * row[2] for name, row in _REGISTERS.items()}
        self._capture_start: int | None = None
        self._faults = [0, 0, 0]
        self._generators = [0, 0, 0]
        self._next_peak: list[int | None] = [None, None, None]
        self._intervals = [0, 0, 0]
        self._settle(cycle)

    def read(self, offset: int) -> int:
        name, n = _register(offset)
        return self._words[name][n]

    def write(self, offset: int, word: int, cycle: int) -> None:
        name, n = _register(offset)
        if word & ~_REGISTERS[name][3]:
            raise ValueError("MCPWM %s = 0x%x is not modelled" % (name, word))
        words = self._words
        before, words[name][n] = words[name][n], word
        if name == "CAP_CH_CFG":
            words[name][n] &= ~(1 << 12)  # CAP_SW clears itself
            if word >> 12 & word & 1:
                self._capture(n, cycle)
            return
        if name == "CAP_TIMER_CFG":
            self._capture_start = cycle if word else None
        elif name == "FH_CFG1" and word > before:
            words["FH_STATUS"][n] = 0
        elif name == "TIMER_CFG1":
            self._start_timer(n, word, cycle)
        self._settle(cycle)

    def capture_edges(self, channel: int, level: int, cycles: "Sequence[int]") -> None:
        """`level` is the input's after the last of these edges."""
        config = self._words["CAP_CH_CFG"][channel]
        if config & 1:
            for back in range(min(2, len(cycles))):
                if config >> (2 if level ^ back else 1) & 1:
                    self._capture(channel, cycles[-1 - back])
                    return

    def fault_level(self, number: int, level: int, cycle: int) -> None:
        self._faults[number] = level
        self._settle(cycle + BRAKE_CYCLES)

    def sync_rise(self, number: int, cycle: int) -> None:
        words = self._words
        for n in range(3):
            chosen = field(words["TIMER_SYNCI_CFG"][0], 3 * n + 2, 3 * n) == 4 + number
            if chosen and words["TIMER_SYNC"][n] and self._next_peak[n] is not None:
                self._load_zero(n, cycle)

    def toggles_until(self, cycle: int) -> "list[tuple[int, range]]":
        """Run the timers. Returns each operator whose output toggled, with the cycles."""
        found = []
        for timer, peak in enumerate(self._next_peak):
            if peak is None or peak > cycle:
                continue
            peaks = range(peak, cycle + 1, self._intervals[timer])
            self._next_peak[timer] = peaks[-1] + self._intervals[timer]
            for n in range(3):
                action = field(self._words["GEN_A"][n], 3, 2)  # UTEP
                if action and field(self._words["OPERATOR_TIMERSEL"][0], 2 * n + 1, 2 * n) == timer:
                    forced = field(self._words["GEN_FORCE"][n], 7, 6) or self._words["FH_STATUS"][n]
                    if action != 3 or forced:
                        raise ValueError("only an unforced toggle at the period is modelled")
                    self._generators[n] ^= len(peaks) & 1
                    self._outputs[n] = self._generators[n]
                    found.append((n, peaks))
        return found

    def _start_timer(self, n: int, word: int, cycle: int) -> None:
        self._next_peak[n] = None
        if field(word, 2, 0) == 2 and field(word, 4, 3) == 1:
            self._load_zero(n, cycle)

    def _load_zero(self, n: int, cycle: int) -> None:
        config = self._words["TIMER_CFG0"][n]
        step = (self._words["CLK_CFG"][0] + 1) * (field(config, 7, 0) + 1)
        self._intervals[n] = step * (field(config, 23, 8) + 1)
        self._next_peak[n] = cycle + step * field(config, 23, 8)

    def _capture(self, channel: int, cycle: int) -> None:
        start = self._capture_start
        count = 0 if start is None else self.first_count + cycle // 2 - start // 2  # APB: 80 MHz
        self._words["CAP_CH"][channel] = count & 0xFFFFFFFF

    def _settle(self, cycle: int) -> None:
        """A fault is a level, so one that is already there trips a brake as it is enabled."""
        words = self._words
        detect = words["FAULT_DETECT"][0]
        for n in range(3):
            config = words["FH_CFG0"][n]
            for fault, level in enumerate(self._faults):
                if detect >> fault & config >> 7 - fault & 1 and level == detect >> 3 + fault & 1:
                    words["FH_STATUS"][n] = 2  # OST_ON
            braked = field(config, 15, 14) if words["FH_STATUS"][n] else 0
            if field(config, 13, 12) != field(config, 15, 14) or braked == 3:
                raise ValueError("a brake that toggles or minds the direction is not modelled")
            forced = field(words["GEN_FORCE"][n], 7, 6)
            if forced in (1, 2):
                self._generators[n] = forced - 1
            level = braked - 1 if braked else self._generators[n]
            if level != self._outputs[n]:
                self._outputs[n] = level
                self._emit(n, cycle, level)


def _register(offset: int) -> "tuple[str, int]":
    if offset not in _AT_OFFSET:
        raise ValueError("the MCPWM register at 0x%x is not modelled" % offset)
    return _AT_OFFSET[offset]
