"""The ESP32's and ESP32-S3's peripheral clocks, GPIO matrix and pulse counters.

Figures are from ESP-IDF's components/soc/{esp32,esp32s3}: reg_base.h, dport_reg.h, system_reg.h,
gpio_reg.h, gpio_pins.h, gpio_sig_map.h and pcnt_reg.h.
"""

from machine import mem32

COUNTER_SPAN = 32767  # a pulse counter returns to zero at its upper limit

_PERIPHERALS = 1 << 10 | 1 << 17 | 1 << 20  # PCNT, PWM0 and PWM1, in both system registers
_THROUGH_MATRIX = 1 << 7
_INVERT_INPUT = 1 << 6
_ENABLED_AS_GPIO = 1 << 10

_UNIT_STRIDE, _CONF2 = 0x0C, 0x08
_UNIT_SIGNALS, _CONTROL_SIGNAL = 4, 2
_UPPER_LIMIT_ON = 1 << 12  # and the filter off: its delay would bring an edge near its gate's
_COUNT_FALLS, _COUNT_RISES = 1 << 16, 1 << 18
_HOLD_WHILE_LOW = 2 << 22
_ALL_UNITS_CLEARED = 0x55


class Esp32:
    clock_enable, reset = 0x3FF000C0, 0x3FF000C4
    input_select, output_select, low_pad = 0x3FF44130, 0x3FF44530, 0x30
    pcnt, pcnt_count, pcnt_control, pcnt_signal = 0x3FF57000, 0x3FF57060, 0x3FF570B0, 39
    # Each MCPWM's base, and its first sync, fault, capture and output signals.
    mcpwm = ((0x3FF5E000, 31, 34, 109, 32), (0x3FF6C000, 103, 106, 112, 108))

    def reset_peripherals(self) -> None:
        mem32[self.clock_enable] = _read_steadily(self.clock_enable) | _PERIPHERALS
        others = _read_steadily(self.reset) & ~_PERIPHERALS
        mem32[self.reset] = others | _PERIPHERALS
        mem32[self.reset] = others

    def route_in(self, pad: int, signal: int, invert: bool = False) -> None:
        inversion = _INVERT_INPUT if invert else 0
        mem32[self.input_select + 4 * signal] = _THROUGH_MATRIX | inversion | pad

    def route_out(self, signal: int, pad: int) -> None:
        mem32[self.output_select + 4 * pad] = _ENABLED_AS_GPIO | signal

    def start_counters(self) -> None:
        """A unit takes its limit as it is cleared. None is cleared again while it counts."""
        mem32[self.pcnt_control] = _ALL_UNITS_CLEARED
        mem32[self.pcnt_control] = 0


class Esp32S3(Esp32):
    clock_enable, reset = 0x600C0018, 0x600C0020
    input_select, output_select, low_pad = 0x60004154, 0x60004554, 0x3C
    pcnt, pcnt_count, pcnt_control, pcnt_signal = 0x60017000, 0x60017030, 0x60017060, 33
    mcpwm = ((0x6001E000, 160, 163, 166, 160), (0x6002C000, 169, 172, 175, 166))


CHIPS = {"esp32": Esp32, "esp32s3": Esp32S3}


class GatedCounter:
    """One PCNT unit, which counts a pad's falls, or all its edges, while a gate is at a level."""

    def __init__(
        self, chip: Esp32, unit: int, pad: int, gate_pad: int, gate_high: bool, rises: bool = False
    ) -> None:
        signal = chip.pcnt_signal + _UNIT_SIGNALS * unit
        chip.route_in(pad, signal)
        chip.route_in(gate_pad, signal + _CONTROL_SIGNAL, not gate_high)
        edges = _COUNT_FALLS | (_COUNT_RISES if rises else 0)
        mem32[chip.pcnt + _UNIT_STRIDE * unit] = _UPPER_LIMIT_ON | edges | _HOLD_WHILE_LOW
        mem32[chip.pcnt + _UNIT_STRIDE * unit + _CONF2] = COUNTER_SPAN
        self._address = chip.pcnt_count + 4 * unit
        self._total = 0

    def total(self) -> int:
        """The running count, less any whole spans that went by between two calls."""
        count: int = mem32[self._address] & 0xFFFF
        self._total += (count - self._total) % COUNTER_SPAN
        return self._total


def _read_steadily(address: int) -> int:
    """On the ESP32, the other core's bus traffic can spoil a read of these (dport_access.h)."""
    before, word = None, mem32[address]
    while word != before:
        before, word = word, mem32[address]
    return int(word & 0xFFFFFFFF)
