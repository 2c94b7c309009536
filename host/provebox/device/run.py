"""A run as the host sees it: each pass once, in order, and then the way it ended."""

import secrets
from collections.abc import Callable
from datetime import UTC, datetime
from typing import TYPE_CHECKING

from provebox.device.errors import Aborted, BoxRefused
from provebox.device.plan import Plan
from provebox.device.raw_pass import RawPass
from provebox.device.state import Status
from provebox.results import Finding
from provebox_firmware import protocol

if TYPE_CHECKING:
    from provebox.device.box import Box

_RECORDING_TAIL_S = 0.05  # for the last hit of a recording to be debounced


class Run:
    """An iterator of passes. Asking for the next one acknowledges the last: store it first."""

    def __init__(
        self,
        box: "Box",
        plan: Plan,
        may_launch: Callable[[Status], bool] | None,
        on_status: Callable[[Status], None] | None,
    ) -> None:
        self.plan = plan
        self.session = secrets.token_hex(8)
        self.recording_ended = False
        self.warnings: tuple[Finding, ...] = ()
        self._box = box
        self._may_launch = may_launch
        self._on_status = on_status
        self._boot = ""
        self._next_index = 0
        self._unacknowledged: int | None = None
        self._worth_fetching = False
        self._over = False
        self._stop_wanted = False
        self._abort: Aborted | None = None

    def start(self) -> None:
        settings = self.plan.settings()
        if self._may_launch:
            settings["permitted"] = 0
        before = self._box.status()
        self._boot = before.boot
        try:
            reply = self._box.request(
                "start",
                session=self.session,
                boot=self._boot,
                after=before.session,
                started=datetime.now(UTC).isoformat(timespec="seconds"),
                plan=settings,
            )
        except BoxRefused as refusal:
            raise Aborted("box-reset") if refusal.code == "box-reset" else refusal from None
        self._box.start_playback()
        self.warnings = _polarity_warnings(self.plan, reply["detectors"])

    def stop(self, reason: str = "stopped") -> None:
        """Make the outputs safe now, from any thread. Finished passes can still be taken."""
        if not self._over:
            self._box.request("stop", session=self.session, reason=reason)

    def request_stop(self) -> None:
        """Stop before the next request. Unlike `stop`, this is safe in a signal handler."""
        self._stop_wanted = True

    def acknowledge(self) -> None:
        """Let the box forget the pass last given out."""
        if self._unacknowledged is not None:
            self._box.request("ack", session=self.session, index=self._unacknowledged)
            self._unacknowledged = None

    def __iter__(self) -> "Run":
        return self

    def __next__(self) -> RawPass:
        while True:
            if self._stop_wanted:
                self._stop_wanted = False
                self.stop()
            self.acknowledge()
            if self._worth_fetching:
                raw = self._fetch()
                if raw is not None:
                    return raw
            elif self._abort:
                raise self._abort
            elif self._over:
                raise StopIteration
            else:
                self._poll()

    def _fetch(self) -> RawPass | None:
        entry = self._box.request("fetch", session=self.session)
        if not entry:
            self._worth_fetching = False
            return None
        raw = RawPass.from_json(entry)
        if raw.index > self._next_index:
            self.stop("pass-lost")
            raise Aborted("pass-lost")
        self._unacknowledged = raw.index
        if raw.index < self._next_index:
            return None  # acknowledged before, but the box was reset before it had forgotten it
        self._next_index += 1
        return raw

    def _poll(self) -> None:
        self._follow_recording()
        status = self._box.poll()
        if self._on_status:
            self._on_status(status)
        if status.boot != self._boot:
            self._end(Aborted("box-reset"))
        elif status.session != self.session:
            self._end(Aborted("taken-over"))
        elif status.pending:
            self._worth_fetching = True
        elif not status.running:
            self._end(self._abort_of(status))
        elif self._allows_launch(status):
            # If it is lost, the next poll decides afresh: by then the user may have aborted.
            permit = {"session": self.session, "passes": status.passes_done + 1}
            self._box.link.offer("permit", permit)

    def _allows_launch(self, status: Status) -> bool:
        asks = status.state == protocol.WAITING and status.permitted <= status.passes_done
        allowed = asks and self._may_launch is not None and self._may_launch(status)
        return allowed and not self._stop_wanted

    def _follow_recording(self) -> None:
        recording = self._box.recording
        if recording and not self.recording_ended and recording.ended():
            self._box.wait(_RECORDING_TAIL_S)
            self._box.request("finish", session=self.session)
            self.recording_ended = True

    def _abort_of(self, status: Status) -> Aborted | None:
        if status.passes_done > self._next_index:
            return Aborted("pass-lost")
        recording = self._box.recording
        if recording and status.reason.endswith("-flow") and recording.ended():
            self.recording_ended = True  # a master meter's gate outlasted the recording
            return None
        return Aborted(status.reason, status.detail) if status.reason else None

    def _end(self, abort: Aborted | None) -> None:
        self._over = self._worth_fetching = True
        self._abort = abort


def _polarity_warnings(plan: Plan, levels: list[int]) -> tuple[Finding, ...]:
    """With the wrong edge chosen, the switches' releases are timed, and the pass looks sound."""
    active = int(plan.detector_edge == "rising")
    if plan.prover == protocol.MASTER_METER or active not in levels[: plan.detectors]:
        return ()
    message = (
        f"a detector was already {'high' if active else 'low'} at the start; unless the displacer "
        f"was on it, the hit is its {'falling' if active else 'rising'} edge: set the detector edge"
    )
    return (Finding("detector-polarity", message),)
