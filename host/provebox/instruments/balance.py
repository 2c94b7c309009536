"""A balance that speaks MT-SICS. It is only read: nothing tares or zeroes it."""

import re
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from provebox.errors import InputError
from provebox.instruments.lines import InstrumentFault, LineInstrument
from provebox.quantities import Quantity, parse_quantity

USUAL_BAUD = 9600
PAUSE_S = 0.25

# SI is answered under the name S; some imitations answer under its own.
_WEIGHT = re.compile(r"SI? ([SD]) +(-?\d+(?:\.(\d+))?) +([a-z]+)")
_OUT_OF_RANGE = re.compile(r"SI? ([-+I])")
_STEADY_READINGS = 12  # three seconds, in which a drip shows
_MOST_READINGS = 120
_STEADY_SHARE = Fraction(1, 10**5)


@dataclass(frozen=True)
class Weight:
    value: Quantity
    is_stable: bool
    digit: Fraction


class Balance:
    def __init__(self, line: LineInstrument) -> None:
        self._line = line

    def glance(self) -> Weight | None:
        """What it shows now, or None while it is busy."""
        answer, name = self._line.ask("SI"), self._line.name
        if state := _OUT_OF_RANGE.fullmatch(answer):
            if state[1] == "I":
                return None
            code, side = ("overload", "over") if state[1] == "+" else ("underload", "under")
            raise InstrumentFault(code, f"{name} is {side} its range")
        if found := _WEIGHT.fullmatch(answer):
            with suppress(InputError):
                value = parse_quantity(f"{found[2]} {found[4]}", "mass")
                return Weight(value, found[1] == "S", Fraction(1, 10 ** len(found[3] or "")))
        raise self._line.garbled(answer)

    def weigh(self, pause: Callable[[float], None]) -> Quantity:
        """A stable weight that has stopped changing. `pause` waits, and keeps other work alive."""
        latest: deque[Weight] = deque(maxlen=_STEADY_READINGS)
        for _ in range(_MOST_READINGS):
            weight = self.glance()
            if weight is None or not weight.is_stable:
                latest.clear()
            else:
                latest.append(weight)
                values = [each.value.to(weight.value.unit) for each in latest]
                allowed = max(weight.digit, abs(weight.value.value) * _STEADY_SHARE)
                if len(latest) == _STEADY_READINGS and max(values) - min(values) <= allowed:
                    return weight.value
            pause(PAUSE_S)
        message = f"the weight on {self._line.name} keeps changing; look for a drip or a draught"
        raise InstrumentFault("weight-unsteady", message)
