"""A water draw's valve, which two machines of PIO1 switch from the detectors' edges."""

import time

import machine
import rp2
from machine import Pin

from .rp2_valve_programs import switch_on_fall, switch_on_rise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_firmware.protocol import Fields
    from provebox_firmware.prover_pins import ProverPins

_SHUTTER, _OPENER = 4, 5
_SEEN_SHUT_US = 10  # by its stamper, which has only just started
_PULL = 0x80A0
_MOV_Y_OSR = 0xA047
_MOV_ISR_OSR = 0xA0C7
_MOV_PINS_ONES = 0xA00B


def set_valve(pins: "ProverPins", plan: "Fields") -> None:
    """Open it at the first hit, or else now, and shut it at the last.

    The pad stays PIO's until `make_safe`.
    """
    cycles_per_ms = int(machine.freq()) // 1000
    program = switch_on_rise if plan["detector_edge"] == "rising" else switch_on_fall
    valve = Pin(pins.number("draw_valve"))

    def switch(number: int, gate: Pin, line: int, blank_ms: int, level: int) -> "rp2.StateMachine":
        detector = Pin(pins.number("detector%d" % line))
        made = rp2.StateMachine(number, program, in_base=gate, out_base=valve, jmp_pin=detector)
        for word, move in ((blank_ms * cycles_per_ms // 32, _MOV_Y_OSR), (level, _MOV_ISR_OSR)):
            made.put(word)
            made.exec(_PULL)
            made.exec(move)
        made.put(plan["debounce_us"] * cycles_per_ms // 2000)
        made.exec(_PULL)
        return made

    # Both are set up each time, which stops whatever the last leg left of them. The shutter's gate
    # is the valve itself; the opener's is the `armed` output, which is high throughout a run.
    blank_ms = plan["blank_ms"] if plan["detectors"] == 1 else 0
    opener = switch(_OPENER, Pin(pins.number("armed")), plan["from_line"] or 1, 0, 1)
    shutter = switch(_SHUTTER, valve, plan["to_line"], blank_ms, 0)
    shutter.active(1)
    if plan["from_line"]:
        opener.active(1)
    else:
        time.sleep_us(_SEEN_SHUT_US)
        opener.exec(_MOV_PINS_ONES)
