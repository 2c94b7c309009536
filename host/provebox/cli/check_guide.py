"""Leads a technician through a live check on the terminal. It writes to standard error only."""

import math
import sys
import time
from collections.abc import Callable

from provebox.cli.output import printable, progress
from provebox.errors import DeviceError, InputError
from provebox.kinds import Outcome
from provebox.kinds.check.live.steps import Step
from provebox.kinds.check.result import ReadingResult
from provebox.loops.reading import Reading
from provebox.rounding import significant
from provebox.workflows.checking.demo import run_unattended
from provebox.workflows.checking.live import LiveCheck, NoReading

_HELP = "At any prompt: r repeats the last point, r N point N, q stops for now, end gives up."


class _Redirected(Exception):
    """The technician gave a command in place of an answer."""


class _Ended(Exception):
    """The technician wants the result as it stands."""


def guide(check: LiveCheck, *, unattended: bool) -> Outcome:
    if check.resumed:
        progress(f"Resuming the check begun {check.started}; --restart would begin afresh.")
    for caution in check.cautions:
        progress(f"warning ({caution.code}): {caution.message}")
    if unattended:
        return run_unattended(check, lambda step, reading: _show_reading(check, step, reading))
    progress(_HELP)
    actions: dict[str, Callable[[LiveCheck, Step], None]] = {
        "confirm": _confirm,
        "wait": _wait,
        "room": _room,
        "leak": _leak,
        "point": _point,
        "adjust": _adjust,
    }
    while (step := check.step).action != "finish":
        try:
            actions[step.action](check, step)
        except _Redirected:
            continue
        except _Ended:
            break
        except InputError as error:
            progress(f"  {error}")
        if check.save_error:
            progress(f"warning: that step is not on disk: {check.save_error}")
    return check.finish()


def _points(check: LiveCheck, number: int) -> list[str]:
    return [step.key for step in check.steps if step.action == "point" and step.round == number]


def _ask(check: LiveCheck, prompt: str) -> str:
    print(printable(f"  {prompt}: "), end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline() if sys.stdin else ""
    command, _, argument = line.strip().casefold().partition(" ")
    if not line or (command, argument) == ("q", ""):
        progress("")
        raise DeviceError(
            "the check is not finished; unless --no-save was given, the same command resumes it"
        )
    if (command, argument) == ("end", ""):
        if not any("/point/" in key for key in check.done):
            check.discard()
            raise DeviceError("the check was given up before its first reading")
        raise _Ended
    if command == "r" and (argument.isdecimal() or not argument):
        numbered = {str(n): key for n, key in enumerate(_points(check, check.step.round), start=1)}
        check.repeat(numbered.get(argument, argument) or None)
        raise _Redirected
    return line.strip()


def _status(text: str) -> None:
    """A line that the next one overwrites."""
    if sys.stderr.isatty():
        print(f"\r{text:<40}\r", end="", file=sys.stderr, flush=True)


def _confirm(check: LiveCheck, step: Step) -> None:
    progress(step.instruction)
    check.confirm(
        _ask(check, "Findings, if any" if step.key == "inspection" else "Enter when done")
    )


def _wait(check: LiveCheck, step: Step) -> None:
    progress(f"{step.instruction} ({step.seconds:g} s)")
    while (left_s := check.remaining_s) > 0:
        _status("  {}:{:02} to go".format(*divmod(math.ceil(left_s), 60)))
        time.sleep(min(left_s, 0.5))
    _status("")
    check.confirm()


def _room(check: LiveCheck, step: Step) -> None:
    progress(f"{step.instruction} Enter alone leaves one unrecorded.")
    check.record_room(_ask(check, "Temperature, as in 20.5 degC"), _ask(check, "Humidity [%]"))


def _leak(check: LiveCheck, step: Step) -> None:
    progress(step.instruction)
    if fault := check.record_leak(_ask(check, f"Drop [{check.job.transmitter.unit}]")):
        progress(f"  {fault.message} Find the leak, and test again.")


def _point(check: LiveCheck, step: Step) -> None:
    def show(reading: Reading) -> None:
        _status(f"  {reading.value:.4f} mA, settling")

    progress(f"{_label(check, step)}, series {step.series}. {step.instruction}")
    applied = _ask(check, f"The reference shows [{step.target}]") or None
    try:
        reading = check.read_point(applied, on_reading=show)
    except NoReading as error:
        progress(f"  {error}")
        if not (
            error.unsteady and _ask(check, "Take it as it is? [y/N]").casefold() in ("y", "yes")
        ):
            return
        reading = check.read_point(applied, accept_unsteady=True)
    _status("")
    progress(f"  {_figures(reading)}")


def _adjust(check: LiveCheck, step: Step) -> None:
    if stage := check.so_far():
        progress(
            f"{stage.stage.capitalize()}: {stage.verdict}. The worst error is "
            f"{significant(stage.worst_reading_pct, 3)} % of span, "
            f"and the limit {stage.limit_pct:.3g} %."
        )
        progress(stage.trim.advice)
    progress(step.instruction)
    answer = _ask(check, "Have you adjusted it? [y/n]").casefold()
    if answer in ("y", "yes"):
        check.adjust(_ask(check, "What did you adjust"))
    elif answer in ("n", "no"):
        check.leave_as_is()


def _label(check: LiveCheck, step: Step) -> str:
    keys = _points(check, step.round)
    return f"{str(step.stage).capitalize()} {keys.index(step.key) + 1:>2}/{len(keys)}"


def _figures(reading: ReadingResult) -> str:
    return f"{reading.measured_mA:7.4f} mA, error {reading.error_pct:+.3f} % of span"


def _show_reading(check: LiveCheck, step: Step, reading: ReadingResult | None) -> None:
    if reading:
        progress(
            f"{_label(check, step)}  {step.target:>14} {step.direction:<4}  {_figures(reading)}"
        )
