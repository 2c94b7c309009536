"""A simulated box's transmitter, whose errors are known, and the hands that work its pump."""

from collections.abc import Sequence
from fractions import Fraction

from provebox.device.box import Box
from provebox.evidence import Json
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.live.steps import Step
from provebox.kinds.check.result import Direction, Trim
from provebox.workflows.virtual_inputs import VirtualInputs

# As shares of the tolerance: it is found beyond it, and a trim brings it well inside.
_ERRORS = {
    "zero_pct": 0.6,
    "span_pct": 0.7,
    "bow_pct": 0.25,
    "hysteresis_pct": 0.2,
    "noise_pct": 0.01,
}
_LARGEST_SCALE_PCT = 2  # so that the output stays below its saturation
_APPROACH = Fraction(1, 100)


class VirtualTechnician:
    def __init__(
        self, box: Box, job: CheckJob, class_pct: Fraction, entries: Sequence[Json]
    ) -> None:
        self._inputs, self._name = VirtualInputs(box), job.live.input
        self._curve = curve = job.transmitter.curve
        scale_pct = min(float(class_pct), _LARGEST_SCALE_PCT)
        self._inputs.connect_transmitter(
            self._name,
            low=float(curve.low),
            high=float(curve.high),
            output_mA=curve.output_mA,
            transfer=job.transmitter.transfer,
            lag_s=0.01,
            **{name: share * scale_pct for name, share in _ERRORS.items()},
        )
        for entry in entries:  # a resumed check finds the transmitter as it was left
            if "trim" in entry:
                self._inputs.trim(self._name, *entry["trim"])

    def follow(self, step: Step) -> None:
        if step.nominal is not None:
            self._inputs.apply_pressure(self._name, float(step.nominal))

    def apply(self, value: Fraction, direction: Direction) -> None:
        approach = _APPROACH * self._curve.span * (-1 if direction == "up" else 1)
        for level in (value + approach, value):
            self._inputs.apply_pressure(self._name, float(level))

    def trim(self, advice: Trim) -> tuple[float, float]:
        """Make the advised trim. This transmitter has trims on its output only."""
        made = (advice.zero_pct, advice.span_pct) if advice.acts_on == "output" else (0.0, 0.0)
        self._inputs.trim(self._name, *made)
        return made

    def true_error_pct(self) -> float:
        return self._inputs.true_error_pct(self._name)
