"""Works the calibrator and the transmitters that are wired to a simulated box."""

from typing import Any

from provebox.device.box import Box
from provebox.errors import InputError


class VirtualInputs:
    def __init__(self, box: Box) -> None:
        self._box = box

    def apply_current(self, name: str, mA: float | None) -> None:
        """Force a current into a loop input; None gives it back to its transmitter or scenario."""
        self._control("current", input=name, mA=mA)

    def apply_resistance(self, ohm: float) -> None:
        self._control("resistance", ohm=ohm)

    def set_fault(self, converter: str, fault: str | None) -> None:
        """Break the `loops` or the `pt100` converter, or with None mend it."""
        self._control("fault", converter=converter, fault=fault)

    def connect_transmitter(self, name: str, **settings: Any) -> None:
        """The settings are those of provebox_hil.converters.transmitter."""
        self._control("transmitter", input=name, settings=settings)

    def apply_pressure(self, name: str, value: float) -> None:
        """In the unit of the transmitter's `low` and `high`."""
        self._control("apply", input=name, value=float(value))

    def trim(self, name: str, zero_pct: float = 0, span_pct: float = 0) -> None:
        """Add to the transmitter's zero and span errors."""
        self._control("trim", input=name, zero_pct=float(zero_pct), span_pct=float(span_pct))

    def true_error_pct(self, name: str) -> float:
        """The settled, noise-free error at the present pressure and direction."""
        return float(self._control("error", input=name)["error_pct"])

    def _control(self, action: str, **arguments: Any) -> dict[str, Any]:
        reply: dict[str, Any] = self._box.control({"converters": {"action": action, **arguments}})
        if "error" in reply:
            raise InputError(f"the simulated inputs refused '{action}': {reply['error']}")
        return reply
