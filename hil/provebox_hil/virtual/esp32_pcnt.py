"""Channel 0 of four pulse counter units, unfiltered. After ESP-IDF's pcnt_reg.h."""

from provebox_hil.virtual.esp32_mcpwm import field

UNITS = 4  # all that the ESP32-S3 has
_CONF0_AFTER_RESET = 0x3C10
_CONF0_MODELLED = 0x00FF1000  # channel 0's modes, and THR_H_LIM_EN
_STEP = (0, 1, -1, 0)


class Pcnt:
    def __init__(self, count_offset: int, control_offset: int) -> None:
        self._count_offset = count_offset
        self._control_offset = control_offset
        self.reset(0)

    def reset(self, cycle: int) -> None:
        self.controls = [0] * UNITS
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

    def count_edges(self, unit: int, level: int, edges: int) -> None:
        """`level` is the input's after the last of these edges."""
        if self._control >> 2 * unit & 3:  # cleared or paused
            return
        config = self._conf0[unit]
        rises = (edges + level) // 2
        change = (
            rises * _STEP[field(config, 19, 18)] + (edges - rises) * _STEP[field(config, 17, 16)]
        )
        mode = field(config, 21, 20) if self.controls[unit] else field(config, 23, 22)
        self._counts[unit] += change * (1, -1, 0, 0)[mode]
        if config >> 12 & 1 and self._limits[unit] and self._counts[unit] > 0:
            self._counts[unit] %= self._limits[unit]
