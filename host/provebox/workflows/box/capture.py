"""Times raw passes, and judges only whether each is valid."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import count

from provebox.device import Aborted, Box, Plan, RawPass, running
from provebox.document import Block, Cell, Document, Rows, digits, figure
from provebox.errors import DeviceError
from provebox.pulses.diagnostics import PassDiagnostics, diagnose, pass_warnings
from provebox.pulses.timed_pass import FAULT_MESSAGES
from provebox.results import OPTIONAL, Finding, Result


@dataclass(frozen=True)
class CapturedPass:
    direction: str
    nm: int
    t1_s: float
    t2_s: float
    pulses: float | None
    valid: bool
    faults: tuple[str, ...]
    frequency_hz: float | None
    diagnostics: PassDiagnostics
    master_pulses: float | None = field(default=None, metadata=OPTIONAL)

    @classmethod
    def of(cls, raw: RawPass) -> "CapturedPass":
        timed = raw.timed
        pulses, frequency_hz, master_pulses = (
            None if exact is None else float(exact)
            for exact in (timed.pulses, timed.frequency_hz, timed.master_pulses)
        )
        return cls(
            direction=raw.direction,
            nm=raw.nm,
            t1_s=raw.t1_s,
            t2_s=raw.t2_s,
            pulses=pulses,
            valid=raw.valid,
            faults=raw.faults,
            frequency_hz=frequency_hz,
            diagnostics=diagnose(timed),
            master_pulses=master_pulses,
        )


@dataclass(frozen=True, kw_only=True)
class CaptureResult(Result):
    passes: tuple[CapturedPass, ...]
    simulated: str | None
    aborted: str | None = field(default=None, metadata=OPTIONAL)

    @property
    def exit_status(self) -> int:
        return DeviceError.exit_status if self.aborted else super().exit_status


def capture(
    box: Box, plan: Plan, on_pass: Callable[[int, RawPass], None] | None = None
) -> CaptureResult:
    """Run the plan. An abort, a lost link or Ctrl-C still gives the passes so far."""
    passes: list[RawPass] = []
    ending = None
    warnings: tuple[Finding, ...] = ()
    try:
        with running(box, plan, ctrl_c_stops=True) as run:
            warnings = run.warnings
            for raw in run:
                passes.append(raw)
                if on_pass:
                    on_pass(len(passes), raw)
    except Aborted as abort:
        ending = Finding(abort.reason, abort.message)
    except DeviceError as error:
        if not passes:
            raise
        ending = Finding("link-lost", str(error))
    result = judge(passes, plan.passes or 1, box.simulated, ending)
    return replace(result, warnings=warnings + result.warnings)


def judge(
    passes: list[RawPass], wanted: int, simulated: str | None, ending: Finding | None = None
) -> CaptureResult:
    reasons = [
        Finding(fault, f"pass {number}: {FAULT_MESSAGES.get(fault, fault)}")
        for number, raw in enumerate(passes, 1)
        for fault in raw.faults
    ]
    if ending:
        reasons.append(ending)
    elif len(passes) < wanted:
        message = (
            f"the recording ended after {len(passes)} of {wanted} passes; if it holds more, "
            "check --detector-edge and --debounce"
        )
        reasons.append(Finding("too-few-runs", message))
    places: dict[Finding, list[int]] = {}
    for number, raw in enumerate(passes, 1):
        for warning in pass_warnings(raw.timed):
            places.setdefault(warning, []).append(number)
    warnings = [
        Finding(warning.code, f"{place}: {warning.message}")
        for warning, numbers in places.items()
        for place in (
            ["every pass"] if len(numbers) == len(passes) > 1 else [f"pass {n}" for n in numbers]
        )
    ]
    return CaptureResult(
        verdict="invalid" if ending else "fail" if reasons else "pass",
        reasons=tuple(reasons),
        warnings=tuple(warnings),
        passes=tuple(CapturedPass.of(raw) for raw in passes),
        simulated=simulated,
        aborted=ending.code if ending else None,
    )


def present(result: CaptureResult) -> Document:
    title = f"Passes ({result.simulated} box)" if result.simulated else "Passes"
    blocks: tuple[Block, ...] = ()
    if result.passes:
        blocks = (pass_table(result.passes, count(1)), _quality_table(result.passes))
    return Document(title, (), blocks, result.verdict, result.reasons, result.warnings)


def pass_table(passes: tuple[CapturedPass, ...], numbers: Iterable[int]) -> Rows:
    has_master = any(one.master_pulses is not None for one in passes)
    master = ("master pulses",) if has_master else ()
    headings = ("pass", "direction", "Nm", "T1 [s]", "T2 [s]", "pulses", *master, "faults")
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (
            figure(number, 0),
            one.direction,
            figure(one.nm, 0),
            figure(one.t1_s, 8),
            figure(one.t2_s, 8),
            figure(one.pulses if one.valid else None, 5),
            *((figure(one.master_pulses if one.valid else None, 5),) if has_master else ()),
            ", ".join(one.faults),
        )
        for number, one in zip(numbers, passes, strict=False)
    )
    void = tuple(index for index, one in enumerate(passes) if not one.valid)
    return Rows("", headings, rows, void)


def _quality_table(passes: tuple[CapturedPass, ...]) -> Rows:
    headings = (
        "pass",
        "frequency [Hz]",
        "flow range [%]",
        "period spread [%]",
        "pattern [pulses]",
        "quadruple timing [%]",
        "bounce [ms]",
    )
    rows: list[tuple[Cell, ...]] = []
    for number, one in enumerate(passes, 1):
        seen = one.diagnostics
        rows.append(
            (
                figure(number, 0),
                digits(one.frequency_hz, 7),
                figure(seen.flow_range_pct, 3),
                figure(seen.period_spread_pct, 3),
                figure(seen.pattern.length if seen.pattern else None, 0),
                figure(seen.quadruple_difference_pct, 5, signed=True),
                ", ".join(f"{burst.duration_s * 1000:.3f}" for burst in seen.bounce),
            )
        )
    return Rows("Pulse quality", headings, tuple(rows))
