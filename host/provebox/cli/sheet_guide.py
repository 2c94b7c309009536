"""Leads a technician through a water draw, or a proving into a can, on standard error."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from threading import Event, Thread
from typing import Any

from provebox.cli.device_options import names_a_box, open_from
from provebox.cli.output import printable, progress, show_time_left, status_line
from provebox.cli.visit import question_slips
from provebox.document import Rows
from provebox.errors import DeviceError, InputError, ProveboxError
from provebox.instruments.balance import Balance
from provebox.instruments.lines import InstrumentFault, open_instrument
from provebox.kinds import Outcome
from provebox.kinds.prove.live.sheet import SheetStep
from provebox.workflows.guided.engine import BrokenOff, Doubted, Front, Order
from provebox.workflows.guided.sheet import SheetWork

_HELP = (
    "At any prompt: r retypes the last readings, and r N those N steps back; 'aside REASON' sets "
    "the latest run aside,\n'aside N REASON' run N; 'note TEXT' keeps a note; q stops for now; "
    "end files the work as it stands."
)
_LOOK_S = 0.1


def run_sheet(args: argparse.Namespace, work: SheetWork[Any]) -> Outcome:
    """No port is opened unless the job or an option gives the box a part."""
    named = names_a_box(args)
    if args.no_box and named:
        raise InputError("--no-box uses no box; leave out that or the box")
    with ExitStack() as stack:
        if args.balance:
            work.balance = Balance(
                stack.enter_context(open_instrument("balance", args.balance, work.balance_baud))
            )
        uses_box = named or (work.needs_box and not args.no_box)
        try:
            box = stack.enter_context(open_from(args, work=work)) if uses_box else None
        except DeviceError as error:
            raise DeviceError(f"{error}. With --no-box, every reading is typed") from None
        question_slips(args, work.evidence, simulated=bool(box and box.simulated))
        work.start(box)
        unattended = bool(work.hands) and not args.guided
        if work.resumed:
            begun = f"{work.draft.evidence.started:%Y-%m-%d %H:%M}"
            progress(f"Resuming the work begun {begun}; --restart would begin afresh.")
        if not unattended:
            progress(_HELP)
        outcome = work.run(SheetGuide(work, unattended))
    if outcome:
        return outcome
    progress("")
    if work.state == "dropped":
        raise DeviceError("the work was ended before its first reading")
    raise DeviceError("it is not finished; unless --no-save was given, the same command resumes it")


class SheetGuide(Front):
    def __init__(self, work: SheetWork[Any], unattended: bool = True) -> None:
        self._work, self._unattended = work, unattended
        self._notices, self._shown_key = 0, ""
        self._told: set[str] = set()

    def order(self, step: SheetStep) -> Order | None:
        self._tell_standing()
        return None if self._unattended else partial(self._take, step)

    def show(self, seen: dict[str, str]) -> None:
        if self._work.step.action == "watch":
            status_line("  ".join(f"{label} {text}" for label, text in seen.items()))

    def tell(self, step: SheetStep, answer: object) -> None:
        status_line("")
        if isinstance(answer, InstrumentFault):
            progress(f"  {answer}. Try again, or type the reading.")
        elif isinstance(answer, InputError):
            progress(f"  {answer}")
        elif isinstance(answer, ProveboxError):
            self._tell_notices()
            raise answer
        if (fault := self._work.draft.save_error) and not self._unattended:
            progress(f"warning: that step is not on disk: {fault}")

    def _tell_notices(self) -> None:
        for notice in self._work.notices[self._notices :]:
            progress(f"warning ({notice.code}): {notice.message}")
        self._notices = len(self._work.notices)

    def _tell_standing(self) -> None:
        """Each run once as it ends, and again if it is corrected."""
        self._tell_notices()
        if self._work.step.key.split("/")[:2] == self._shown_key.split("/")[:2] != ["judge"]:
            return
        self._shown_key, standing = self._work.step.key, self._work.standing()
        lines = [
            "; ".join(
                f"{h} {cell}"
                for h, cell in zip(rows.headings, row, strict=True)
                if cell and h != "used"
            )
            for rows in standing.blocks
            if isinstance(rows, Rows)
            for row in rows.rows
        ]
        if new := [line for line in lines if line not in self._told]:
            self._told.update(new)
            said = [f"  {label}: {text}" for label, text in standing.headline]
            said += [f"  {each.message}" for each in (*standing.reasons, *standing.warnings)]
            progress("\n".join([*new, *said]))

    def _take(self, step: SheetStep) -> None:
        work = self._work
        progress(": ".join(filter(None, (work.title_of(step), step.instruction))))
        if step.action == "enter":
            self._enter(step)
        elif step.action == "watch":
            work.watch()
        elif step.action == "wait":
            self._wait()
        elif not (answer := self._ask(_PROMPTS[step.action])):
            work.confirm()
        elif step.action == "judge" and answer.casefold() == "more":
            work.repeat()
        else:
            raise InputError(f"'{answer[:40]}' is not asked for here; press Enter alone to go on")

    def _enter(self, step: SheetStep, key: str | None = None) -> None:
        work, texts = self._work, {}
        modelled = {} if key else work.simulated_readings(step)
        for ask in work.asks(step):
            usual = ask.typed or modelled.get(ask.name, "")
            empty = f"Enter reads {ask.source}" if ask.source else usual and f"Enter for {usual}"
            empty = empty or "may be left out" * ask.may_omit
            texts[ask.name] = (
                self._ask(f"{ask.label} [{'; '.join(filter(None, (ask.unit, empty)))}]") or usual
            )
        if not step.asks:
            self._ask(_PROMPTS["confirm"])
        try:
            work.enter(texts, key)
        except Doubted as doubt:
            progress(f"  {str(doubt)[:1].upper()}{str(doubt)[1:]}")
            if self._ask("y keeps it; Enter types it again").casefold() in ("y", "yes"):
                work.enter(texts, key, is_sure=True)
            elif key:
                self._enter(step, key)

    def _wait(self) -> None:
        while (left_s := self._work.remaining_s) > 0:
            show_time_left(left_s)
            if self._work.is_under_way:
                self._work.look()
            time.sleep(min(left_s, _LOOK_S))
        if sys.stderr.isatty():
            print("\a", end="", file=sys.stderr, flush=True)
        self._work.confirm()

    def _ask(self, prompt: str) -> str:
        """A command in place of the answer breaks the step off."""
        work = self._work
        print(printable(f"  {prompt}: "), end="", file=sys.stderr, flush=True)
        with self._watching():
            line = sys.stdin.readline() if sys.stdin else ""
        word, _, rest = line.strip().partition(" ")
        command = word.casefold()
        if not line or (command, rest) == ("q", ""):
            work.pause()
        elif (command, rest) == ("end", ""):
            work.end()
        elif command == "r" and (rest.isdecimal() or not rest):
            self._retype(int(rest or 1))
        elif command == "aside":
            run, _, reason = rest.partition(" ")
            work.set_aside(*((reason, run) if run.isdecimal() else (rest,)))
        elif command in ("note", "skip"):
            (work.note if command == "note" else work.skip)(rest)
        else:
            return line.strip()
        self._shown_key = ""
        raise BrokenOff

    def _retype(self, back: int) -> None:
        taken = [step for step in self._work.steps if step.key in self._work.repeatable]
        if not 1 <= back <= len(taken):
            raise InputError("there are no such readings to retype")
        progress(f"Retyping {self._work.title_of(taken[-back])}")
        self._enter(taken[-back], taken[-back].key)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """While water flows the box must hear from the host, however long the typing takes."""
        typed, faults = Event(), list[BaseException]()

        def watch() -> None:
            try:
                while self._work.is_under_way and not typed.wait(_LOOK_S):
                    self._work.look()
            except (BrokenOff, ProveboxError) as fault:
                faults.append(fault)
                progress("\a" * sys.stderr.isatty())
                self._tell_notices()
                progress("Press Enter.")

        watcher = Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            typed.set()
            watcher.join()
        if faults:
            raise faults[0]


_PROMPTS = {"confirm": "Enter to go on", "judge": "Enter files it; 'more' takes another run"}
