"""A run as the host sees it: each pass once, in order, and then the way it ended."""

import secrets
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from provebox.device.box import Box, Playback
from provebox.device.errors import Aborted, BoxRefused
from provebox.device.plan import Plan
from provebox.device.raw_pass import RawPass
from provebox.device.state import Status
from provebox.errors import DeviceError, InputError
from provebox.results import Finding
from provebox_firmware import protocol

_RECORDING_TAIL_S = 0.05  # for the last hit of a recording to be debounced


class Run:
    """An iterator of passes. Asking for the next one acknowledges the last: store it first."""

    def __init__(
        self,
        box: Box,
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

    def drawn(self) -> dict[str, Any] | None:
        """Look once at a water draw's leg: its ticks, or None while it is under way."""
        status = self._poll()
        if self._abort:
            raise self._abort
        if self._over and not status.drawn:
            raise Aborted("stopped")
        return status.drawn if self._over else None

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

    def _poll(self) -> Status:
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
        return status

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


@contextmanager
def running(
    box: Box,
    plan: Plan,
    may_launch: Callable[[Status], bool] | None = None,
    on_status: Callable[[Status], None] | None = None,
    *,
    ctrl_c_stops: bool = False,
) -> Iterator[Run]:
    """A run of passes. However the block is left, the prover is stopped.

    `may_launch` is asked at each poll while the box waits to launch; without it the box runs
    every pass by itself. With `ctrl_c_stops`, the first Ctrl-C aborts the run in good order,
    and cannot fall between taking a pass and storing it.
    """
    box.check(plan)
    if box.recording:
        plan, may_launch = _for_recording(box, plan, box.recording), None
    run = Run(box, plan, may_launch, on_status)
    try:
        with _first_ctrl_c(run.request_stop) if ctrl_c_stops else nullcontext():
            run.start()
            yield run
    except BaseException:
        # The first error is the one to tell. Without a link, the box stops by itself.
        with suppress(DeviceError), box.link.impatient():
            run.stop()
        raise
    run.stop()
    run.acknowledge()


def _for_recording(box: Box, plan: Plan, recording: Playback) -> Plan:
    needed = {"meter"} | ({"meter_b"} if plan.second else set())
    if "detector" not in recording.wires and (
        recording.detectors or plan.prover != protocol.MASTER_METER
    ):
        needed |= {"detector1", "detector2"}
    if lacking := sorted(needed - recording.wires):
        raise InputError(
            f"{recording.name}: it lacks {', '.join(lacking)}; a pass needs meter, and either "
            "detector or both detector1 and detector2. Name them as in --wire meter=D0"
        )
    if "meter_b" in recording.wires and "dual-pulse" in box.identity.capabilities:
        plan = replace(plan, meter_b=True)
    return plan.for_recording(recording.detectors)


@contextmanager
def _first_ctrl_c(action: Callable[[], None]) -> Iterator[None]:
    """Take `action` in place of raising KeyboardInterrupt. A second Ctrl-C raises it as usual."""
    usual = signal.default_int_handler
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not usual:
        yield
        return

    def handle(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        action()

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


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
