"""A simulated box's transmitter, whose errors are known, and the hands that work its pump."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from provebox.evidence import Json
from provebox.kinds.check.live.steps import Step
from provebox.workflows.guided.check import GuidedCheck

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
    def __init__(self, check: GuidedCheck, control: Callable[..., Json]) -> None:
        transmitter, curve = check.job.transmitter, check.job.transmitter.curve
        self._check, self._control = check, partial(control, input=check.job.live.input)
        scale_pct = min(float(check.class_pct), _LARGEST_SCALE_PCT)
        settings = {
            "low": float(curve.low),
            "high": float(curve.high),
            "output_mA": curve.output_mA,
            "transfer": transmitter.transfer,
            "lag_s": 0.01,
            **{name: share * scale_pct for name, share in _ERRORS.items()},
        }
        self._control("transmitter", settings=settings)
        for entry in check.entries:  # a resumed check finds the transmitter as it was left
            if "trim" in entry:
                self._trim(*entry["trim"])

    def act(self, step: Step, value: Fraction | None = None) -> Json:
        if step.action == "adjust" and (stage := self._check.so_far()):
            advice = stage.trim  # this transmitter has trims on its output only
            made = (advice.zero_pct, advice.span_pct) if advice.acts_on == "output" else (0.0, 0.0)
            self._trim(*made)
            return {"trim": made}
        if value is not None:
            approach = _APPROACH * self._check.job.transmitter.curve.span
            start = value - approach if step.direction == "up" else value + approach
            self._control("apply", value=float(start))
        if (level := step.nominal if value is None else value) is not None:
            self._control("apply", value=float(level))
        return {}

    def answer(self, step: Step) -> object:
        """It adjusts once, if that would help."""
        check = self._check
        if step.action == "point":
            return check.read_point()
        if step.action == "leak":
            return check.record_leak("0")
        if step.action == "room":
            check.record_room("20 degC", "50 %")
        elif step.action != "adjust":
            check.confirm("simulated")
        elif (
            not step.round and (found := check.so_far()) and found.trim.needed and found.trim.cures
        ):
            check.adjust(f"{found.trim.kind.replace('-', ' ')} trimmed")
        else:
            check.leave_as_is()
        return None

    def _trim(self, zero_pct: float, span_pct: float) -> None:
        self._control("trim", zero_pct=float(zero_pct), span_pct=float(span_pct))
