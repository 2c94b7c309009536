"""A live transmitter check, which takes its orders from whichever page is open."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock

from provebox.console.errors import Conflict
from provebox.console.live.activity import Activity
from provebox.console.live.check_view import check_view
from provebox.console.outcomes import Outcomes
from provebox.console.plots import Plots
from provebox.device import LinkLost
from provebox.document import figure
from provebox.errors import ProveboxError
from provebox.evidence import Evidence, Json
from provebox.loops.reading import Reading
from provebox.results import Finding
from provebox.workflows.checking.demo import run_unattended
from provebox.workflows.checking.live import LiveCheck, NoReading
from provebox.workflows.connect import open_box

_REFRESH_S = 0.3


class _Paused(Exception):
    """The check was stopped in the middle of a reading, which is then not taken."""


class Checking(Activity):
    """An order names the turn that its page showed. So a double click, or a page that lags,
    cannot take the next point's reading at this point's pressure.
    """

    kind = "check"

    def __init__(
        self, name: str, evidence: Evidence, outcomes: Outcomes, *, save: bool, resume: bool
    ) -> None:
        super().__init__(name)
        self._evidence, self._outcomes, self._save, self._resume = evidence, outcomes, save, resume
        self._orders: SimpleQueue[tuple[str, Json]] = SimpleQueue()
        self._lock = Lock()
        self._turn = ""
        self._busy = False
        self._shown: Json | None = None
        self._current: str | None = None
        self._remaining_s = 0.0

    def order(self, turn: str, action: str, given: Json) -> None:
        with self._lock:
            if self._busy:
                raise Conflict("the check is busy with its step; wait until that is done")
            if self._shown is None or turn != self._turn:
                raise Conflict("the check has moved on; look at its step again")
            self._busy = True
        self._orders.put((action, given))

    def _work(self, port: str | None) -> None:
        with open_box(port) as self._box, self._box.link.impatient():
            check = LiveCheck.open(self._box, self._evidence, save=self._save, resume=self._resume)
            with suppress(_Paused):
                self._take_orders(check)
            # Readings that are not on disk could not be carried on with, and would be lost.
            at_risk = check.has_readings and (check.save_error or not self._save)
            if self._result_key is None and (at_risk or check.step.action == "finish"):
                self._result_key = self._outcomes.keep(check.finish())

    def _take_orders(self, check: LiveCheck) -> None:
        self._show(check, None)
        while not self._is_over(check):
            try:
                action, given = self._orders.get(timeout=_REFRESH_S)
            except Empty:
                self._look(check)
            else:
                self._show(check, self._attempt(check, action, given))

    def _is_over(self, check: LiveCheck) -> bool:
        return bool(self._result_key) or self.stop.is_set() or check.step.action == "finish"

    def _look(self, check: LiveCheck) -> None:
        """Between orders. Asking the box is also what finds a pulled cable, and its return."""
        self._remaining_s = check.remaining_s
        try:
            self._see(check.glance())
        except ProveboxError as error:
            self._current, self._missed = None, isinstance(error, LinkLost)

    def _see(self, reading: Reading) -> None:
        self._current, self._missed = str(figure(reading.value, 4)), False
        if self.stop.is_set():
            raise _Paused

    def _attempt(self, check: LiveCheck, action: str, given: Json) -> Json | None:
        """What the technician must be told of it, if anything."""
        try:
            fault = self._actions(check, given)[action]()
        except LinkLost:
            return {"message": "the box did not answer, so nothing was recorded; do it again"}
        except ProveboxError as error:
            return {
                "message": str(error),
                "unsteady": isinstance(error, NoReading) and error.unsteady,
            }
        if isinstance(fault, Finding):
            return {"message": f"{fault.message} Find the leak, and test again."}
        return None

    def _actions(self, check: LiveCheck, given: Json) -> dict[str, Callable[[], object]]:
        text = given["text"].strip()

        def read(accept_unsteady: bool) -> object:
            return check.read_point(
                text or None, on_reading=self._see, accept_unsteady=accept_unsteady
            )

        return {
            "confirm": lambda: check.confirm(text),
            "room": lambda: check.record_room(text, given["humidity"].strip()),
            "leak": lambda: check.record_leak(text),
            "read": lambda: read(False),
            "read-unsteady": lambda: read(True),
            "repeat": lambda: check.repeat(text or None),
            "adjusted": lambda: check.adjust(text),
            "leave": check.leave_as_is,
            "simulate": lambda: self._simulate(check),
            "give-up": lambda: self._give_up(check),
        }

    def _simulate(self, check: LiveCheck) -> None:
        self._result_key = self._outcomes.keep(run_unattended(check))

    def _give_up(self, check: LiveCheck) -> None:
        """Readings are never thrown away: they are filed, as a test that does not count."""
        if check.has_readings:
            self._result_key = self._outcomes.keep(check.finish())
        else:
            check.discard()
            self.stop.set()

    def _show(self, check: LiveCheck, problem: Json | None) -> None:
        if self._is_over(check):
            return
        shown = check_view(check)
        with self._lock:
            self._shown = {**shown, "problem": problem}
            self._remaining_s = check.remaining_s
            self._turn = secrets.token_hex(6)
            self._busy = False

    def _live(self, plots: Plots) -> Json | None:
        with self._lock:
            if self._shown is None:
                return None
            return {
                **self._shown,
                "plots": [plots.offer(p, f"check-{n}") for n, p in enumerate(self._shown["plots"])],
                "turn": self._turn,
                "busy": self._busy,
                "current": self._current if self.connected else None,
                "remaining_s": self._remaining_s,
            }
