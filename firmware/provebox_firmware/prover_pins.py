"""The prover's outputs, which are safe when low, and its switches, which are active when low."""

from machine import Pin

_OUTPUTS = ("launch", "valve_forward", "valve_reverse", "draw_valve", "armed")
_INPUTS = ("ready", "seated_forward", "seated_reverse", "seal", "permissive")


class ProverPins:
    def __init__(self, pins: "dict[str, int]") -> None:
        self._numbers = pins
        self._outputs = {
            name: Pin(pins[name], Pin.OUT, value=0) for name in _OUTPUTS if name in pins
        }
        self._detectors = (pins["detector1"], pins["detector2"])
        self._inputs = {
            name: Pin(pins[name], Pin.IN, Pin.PULL_UP) for name in _INPUTS if name in pins
        }

    def detector_levels(self) -> "list[int]":
        """Read the pads, which the capture driver owns, without setting them up afresh."""
        return [Pin(number).value() for number in self._detectors]

    def number(self, name: str) -> int:
        return self._numbers[name]

    def has(self, name: str) -> bool:
        return name in self._outputs or name in self._inputs

    def drive(self, name: str, on: bool) -> None:
        if name in self._outputs:
            self._outputs[name].value(on)

    def make_safe(self) -> None:
        for pin in self._outputs.values():
            pin.init(Pin.OUT, value=0)  # which also takes the draw's valve back from PIO

    def is_active(self, name: str) -> bool:
        return not self._inputs[name].value()

    def active_inputs(self) -> "list[str]":
        return [name for name in self._inputs if self.is_active(name)]

    def active_outputs(self) -> "list[str]":
        return [name for name, pin in self._outputs.items() if pin.value()]
