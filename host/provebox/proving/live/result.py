"""What a live proving tells of each pass."""

from dataclasses import dataclass, field

from provebox.proving.pulses.diagnostics import PassDiagnostics
from provebox.results import OPTIONAL


@dataclass(frozen=True, kw_only=True)
class PassResult:
    """`run` is None for a return stroke, or a pass of a run that was never finished."""

    number: int
    run: str | None
    direction: str
    nm: int
    t1_s: float
    t2_s: float
    pulses: float | None
    master_pulses: float | None = field(default=None, metadata=OPTIONAL)
    frequency_hz: float | None
    valid: bool
    faults: tuple[str, ...]
    diagnostics: PassDiagnostics
