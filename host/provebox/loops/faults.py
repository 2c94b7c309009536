"""The faults that a box reports in place of a reading."""

from provebox.errors import DeviceError

# These come of what is wired to the box, not of the box.
OUTSIDE_THE_BOX = ("saturated", "sensor-open")

_EXPLANATIONS = {
    "missing": "the converter does not answer; check its supply and wiring, and the front end"
    " chosen with `provebox device calibrate --front-end`",
    "stuck": "the converter's result does not follow its input; cycle the power, then replace it",
    "saturated": "the input is beyond the converter's range; look for a short across the"
    " transmitter, or the wrong sensor",
    "register": "the converter did not keep its settings; check its supply and wiring",
    "bus": "the converter's data was corrupted on the bus; shorten or screen its wires",
    "reference": "the converter's reference or supply is out of limits; check it, and the front"
    " end chosen with `provebox device calibrate --front-end`",
    "sensor-open": "no sensor is connected, or one of its four leads is broken",
    "wrong-part": "the converter is a 12-bit ADS1015, not an ADS1115; replace it",
}


class ConverterFault(DeviceError):
    def __init__(self, input_name: str, fault: str) -> None:
        explanation = _EXPLANATIONS.get(fault, "the box cannot read this input")
        super().__init__(f"{input_name}: {fault}: {explanation}")
        self.input = input_name
        self.fault = fault
