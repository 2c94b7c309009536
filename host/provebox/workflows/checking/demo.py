"""A live check that needs no person: of a simulated box's own transmitter."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass

from provebox.device.box import Box
from provebox.errors import InputError
from provebox.kinds import Outcome
from provebox.kinds.check.live.steps import Step
from provebox.kinds.check.result import CheckResult, Direction, ReadingResult, StageName
from provebox.workflows.checking.live import LiveCheck
from provebox.workflows.connect import VIRTUAL, open_box
from provebox.workflows.evaluation import evidence_of

_DEMO_JOB = """\
method = "field"

[transmitter]
tag = "PT-DEMO"
kind = "simulated pressure transmitter"
range = ["0 kPa", "1000 kPa"]
pressure = "gauge"
tolerance = "0.25 % span"

[reference]
name = "simulated pressure source"
uncertainty = { expanded = "0.01 % reading + 0.02 kPa", k = 2 }
"""


@dataclass(frozen=True)
class Truth:
    """A reading beside the error that the simulated transmitter really had, in percent of span."""

    stage: StageName
    nominal: float
    direction: Direction
    true_error_pct: float
    measured_error_pct: float
    expanded_pct: float


@dataclass(frozen=True)
class Demonstration:
    outcome: Outcome
    truths: tuple[Truth, ...]

    @property
    def truth_is_held(self) -> bool:
        misses = [
            abs(t.measured_error_pct - t.true_error_pct) / t.expanded_pct for t in self.truths
        ]
        return bool(misses) and max(misses) <= 1


def run_unattended(
    check: LiveCheck, on_step: Callable[[Step, ReadingResult | None], None] | None = None
) -> Outcome:
    """Do every step, and adjust once if that would help. `on_step` follows each."""
    if check.technician is None:
        raise InputError("only a virtual or emulated box can check its transmitter unattended")
    while (step := check.step).action != "finish":
        reading = None
        if step.action == "point":
            reading = check.read_point()
        elif step.action == "room":
            check.record_room("20 degC", "50 %")
        elif step.action == "leak":
            check.record_leak("0")
        elif step.action != "adjust":
            check.confirm("simulated")
        elif (
            step.round == 0 and (found := check.so_far()) and found.trim.needed and found.trim.cures
        ):
            check.adjust(f"{found.trim.kind.replace('-', ' ')} trimmed")
        else:
            check.leave_as_is()
        if on_step:
            on_step(step, reading)
    return check.finish()


def demonstrate(
    *, save: bool = False, box: Box | None = None, job: str = _DEMO_JOB
) -> Demonstration:
    """Check, trim and check again a simulated transmitter, by default on a box of its own."""
    taken: list[tuple[ReadingResult, float]] = []
    with nullcontext(box) if box else open_box(VIRTUAL) as opened:
        check = LiveCheck.open(opened, evidence_of("check", job, "demo"), save=save, resume=False)

        def note_truth(_step: Step, reading: ReadingResult | None) -> None:
            if reading and check.technician:
                taken.append((reading, check.technician.true_error_pct()))

        outcome = run_unattended(check, note_truth)
    result = outcome.result
    assert isinstance(result, CheckResult)
    expanded = {
        (s.stage, p.nominal): p.expanded_pct for s in (result.found, result) for p in s.points
    }
    truths = (
        Truth(r.stage, r.nominal, r.direction, true_pct, r.error_pct, expanded[r.stage, r.nominal])
        for r, true_pct in taken
    )
    return Demonstration(outcome, tuple(truths))
