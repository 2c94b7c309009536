"""Channel 0 of four pulse counter units, unfiltered. After ESP-IDF's pcnt_reg.h."""

from provebox_hil.virtual.esp32_mcpwm import field

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

UNITS = 4  # all that the ESP32-S3 has
_CONF0_AFTER_RESET = 0x3C10
_CONF0_MODELLED = 0x00FF1000  # channel 0's modes, and THR_H_LIM_EN
_RACE_CYCLES = 2  # a signal and its control are synchronised apart, to the APB clock
_STEP = (0, 1, -1, 0)


class Pcnt:
    def __init__(self, count_offset: int, control_offset: int) -> None:
        self._count_offset = count_offset
        self._control_offset = control_offset
        self.reset(0)

    def reset(self, cycle: int) -> None:
        self._controls = [0] * UNITS
        self._last_edges = [(-_RACE_CYCLES - 1, 0)] * UNITS
        self._races = 0
        self._conf0 = [_CONF0_AFTER_RESET] * UNITS
        self._conf2 = [0] * UNITS
        self._limits = [0] * UNITS
        self._counts = [0] * UNITS
        self._control = 0x55

    def read(self, offset: int) -> int:
        unit = (offset - self._count_offset) // 4
        if not 0 <= unit < UNITS:
            raise ValueError("reading the PCNT register at 0x%x is not modelled" % offset)
        return self._counts[unit] & 0xFFFF

    def write(self, offset: int, word: int, cycle: int) -> None:
        unit, register = divmod(offset, 12)
        if offset == self._control_offset:
            self._control = word
            for unit in range(UNITS):
                if word >> 2 * unit & 1:  # a new limit takes effect only with a clear
                    self._counts[unit], self._limits[unit] = 0, field(self._conf2[unit], 15, 0)
        elif unit < UNITS and register == 0 and not word & ~_CONF0_MODELLED:
            self._conf0[unit] = word
        elif unit < UNITS and register == 8:
            self._conf2[unit] = word
        else:
            raise ValueError("PCNT register 0x%x = 0x%x is not modelled" % (offset, word))

    def set_control(self, unit: int, level: int, cycle: int) -> None:
        """An edge just before this may count by either level: here, one in three by the new."""
        edge_cycle, edge_level = self._last_edges[unit]
        raced = level != self._controls[unit] and cycle - edge_cycle <= _RACE_CYCLES
        self._races += raced
        overtakes = raced and self._races % 3 == 0
        if overtakes:
            self._count(unit, -edge_level, edge_level - 1)
        self._controls[unit] = level
        if overtakes:
            self._count(unit, edge_level, 1 - edge_level)

    def count_edges(self, unit: int, level: int, cycles: "Sequence[int]") -> None:
        """`level` is the input's after the last of these edges."""
        self._last_edges[unit] = cycles[-1], level
        rises = (len(cycles) + level) // 2
        self._count(unit, rises, len(cycles) - rises)

    def _count(self, unit: int, rises: int, falls: int) -> None:
        if self._control >> 2 * unit & 3:  # cleared or paused
            return
        config = self._conf0[unit]
        change = rises * _STEP[field(config, 19, 18)] + falls * _STEP[field(config, 17, 16)]
        mode = field(config, 21, 20) if self._controls[unit] else field(config, 23, 22)
        self._counts[unit] += change * (1, -1, 0, 0)[mode]
        if config >> 12 & 1 and self._limits[unit]:
            self._counts[unit] %= self._limits[unit]
