"""Leads a technician through a live check on the terminal. It writes to standard error only."""

import re
import sys
import time
from collections.abc import Callable
from functools import partial

from provebox.cli.output import printable, progress, show_time_left, status_line
from provebox.errors import DeviceError, InputError, ProveboxError
from provebox.kinds import Outcome
from provebox.kinds.check.document.tables import input_error, trimming
from provebox.kinds.check.live.steps import Step
from provebox.kinds.check.result import ReadingResult
from provebox.loops.reading import Reading
from provebox.rounding import significant
from provebox.workflows.guided.check import GuidedCheck, NoReading
from provebox.workflows.guided.engine import BrokenOff, Front, Order

_HELP = (
    "At any prompt: r repeats the last point, r N point N, q stops for now, end gives up.\n"
    "At a point: 'skip REASON' leaves it out, and 'aside REASON' sets the last reading aside."
)


def guide(check: GuidedCheck, *, unattended: bool) -> Outcome:
    if check.resumed:
        begun = f"{check.draft.evidence.started:%Y-%m-%d %H:%M}"
        progress(f"Resuming the check begun {begun}; --restart would begin afresh.")
    for draft in check.passed_over():
        progress(
            f"An unfinished check of this tag, {draft.name}, has another job and is left as it is. "
            f"'provebox records recover {draft.name}' files it."
        )
    for caution in check.cautions:
        progress(f"warning ({caution.code}): {caution.message}")
    if not unattended:
        progress(_HELP)
    if outcome := check.run(_Guide(check, unattended)):
        return outcome
    if check.state == "dropped":
        raise DeviceError("the check was given up before its first reading")
    progress("")
    raise DeviceError(
        "the check is not finished; unless --no-save was given, the same command resumes it"
    )


class _Guide(Front):
    def __init__(self, check: GuidedCheck, unattended: bool) -> None:
        self._check, self._unattended = check, unattended

    def order(self, step: Step) -> Order | None:
        return None if self._unattended else partial(_PROMPTS[step.action], self._check, step)

    def show(self, seen: Reading) -> None:
        status_line(f"  {seen.value:.4f} mA, settling")

    def tell(self, step: Step, answer: object) -> None:
        status_line("")
        if isinstance(answer, ReadingResult):
            place = f"{_label(self._check, step)}  {step.target:>14} {step.direction:<4}"
            curve = self._check.job.transmitter.curve
            figures = f"{answer.measured_mA:7.4f} mA, error {answer.error_pct:+.3f} % of span"
            if error := input_error(curve, answer.measured_mA, answer.actual):
                figures += f" ({error} {curve.unit})"
            if answer.applied != answer.nominal:
                figures = f"at {curve.text(answer.applied)}: {figures}"
            progress(f"{place * self._unattended}  {figures}")
        elif isinstance(answer, InputError):
            progress(f"  {answer}")
        elif isinstance(answer, ProveboxError):
            raise answer
        if (fault := self._check.draft.save_error) and not self._unattended:
            progress(f"warning: that step is not on disk: {fault}")


def _ask(check: GuidedCheck, prompt: str) -> str:
    """A command in place of the answer breaks the step off."""
    print(printable(f"  {prompt}: "), end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline() if sys.stdin else ""
    word, _, argument = line.strip().partition(" ")
    command = word.casefold()
    if not line or (command, argument) == ("q", ""):
        check.pause()
    elif (command, argument) == ("end", ""):
        check.end()
    elif command == "r" and (argument.isdecimal() or not argument):
        numbered = {str(n): step.key for n, step in enumerate(check.points(), start=1)}
        check.repeat(numbered.get(argument, argument) or None)
    elif command in {"point": ("skip", "aside"), "adjust": ("aside",)}.get(check.step.action, ()):
        (check.skip if command == "skip" else check.set_aside)(argument)
    else:
        return line.strip()
    raise BrokenOff


def _confirm(check: GuidedCheck, step: Step) -> None:
    progress(step.instruction)
    check.confirm(
        _ask(check, "Findings, if any" if step.key == "inspection" else "Enter when done")
    )


def _wait(check: GuidedCheck, step: Step) -> None:
    progress(f"{step.instruction} ({step.seconds:g} s)")
    while (left_s := check.remaining_s) > 0:
        show_time_left(left_s)
        time.sleep(min(left_s, 0.5))
    check.confirm()


def _room(check: GuidedCheck, step: Step) -> None:
    progress(f"{step.instruction} Enter alone leaves one unrecorded.")
    check.record_room(_ask(check, "Temperature, as in 20.5 degC"), _ask(check, "Humidity [%]"))


def _leak(check: GuidedCheck, step: Step) -> None:
    progress(step.instruction)
    if fault := check.record_leak(_ask(check, f"Drop [{check.job.transmitter.unit}]")):
        progress(f"  {fault.message} Find the leak, and test again.")


def _point(check: GuidedCheck, step: Step) -> ReadingResult | None:
    progress(f"{_label(check, step)}, series {step.series}. {step.instruction}")
    applied = _ask(check, f"The reference shows [{step.target}]") or None
    try:
        return check.read_point(applied)
    except NoReading as error:
        progress(f"  {error}")
        if error.unsteady and _ask(check, "Take it as it is? [y/N]").casefold() in ("y", "yes"):
            return check.read_point(applied, accept_unsteady=True)
    return None


def _adjust(check: GuidedCheck, step: Step) -> None:
    if stage := check.so_far():
        progress(
            f"{stage.stage.capitalize()}: {stage.verdict}. The worst error is "
            f"{significant(stage.worst_reading_pct, 3)} % of span, "
            f"and the limit {stage.limit_pct:.3g} %."
        )
        progress(stage.trim.advice)
    progress(step.instruction)
    typed = _ask(check, "Have you adjusted it? [y/n, or the value applied to see its error]")
    answer = typed.casefold()
    if re.match(r"[-+.]*\d", typed):
        aim = trimming(check.job.transmitter.curve, check.aim(typed), check.output().value)
        progress(f"  {'; '.join(f'{label.lower()} {text}' for label, text in aim)}")
    if answer in ("y", "yes"):
        check.adjust(_ask(check, "What did you adjust"))
    elif answer in ("n", "no"):
        check.leave_as_is()


def _label(check: GuidedCheck, step: Step) -> str:
    points = check.points(step.round)
    return f"{str(step.stage).capitalize()} {points.index(step) + 1:>2}/{len(points)}"


_PROMPTS: dict[str, Callable[[GuidedCheck, Step], object]] = {
    "confirm": _confirm,
    "wait": _wait,
    "room": _room,
    "leak": _leak,
    "point": _point,
    "adjust": _adjust,
}
