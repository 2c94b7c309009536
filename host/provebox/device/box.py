"""The host's handle on one box."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

from provebox.device.link import Link
from provebox.device.plan import Plan
from provebox.device.raw_pass import RawPass
from provebox.device.run import Run
from provebox.device.state import Identity, Status, StatusReader
from provebox.errors import DeviceError, InputError
from provebox_firmware import protocol

_ONE_METER = "it has one meter input, so use a Pico or a Pico 2"
_REMEDIES = {
    "master-meter": _ONE_METER,
    "dual-pulse": f"{_ONE_METER}, or do without the second pickoff",
}


class Surroundings(Protocol):
    """The rig around a simulated box."""

    def play(self) -> None: ...
    def ended(self) -> bool: ...
    def call(self, action: str, /, **arguments: Any) -> Any: ...


@dataclass(frozen=True)
class Playback:
    """The recording that a simulated box is played."""

    name: str
    wires: frozenset[str]
    duration_s: float
    ended: Callable[[], bool]

    @property
    def detectors(self) -> int:
        if "detector" in self.wires:
            return 1
        return len(self.wires & {"detector1", "detector2"})


class Box:
    def __init__(
        self,
        link: Link,
        simulated: str | None = None,
        rig: Surroundings | None = None,
        recording: Playback | None = None,
    ) -> None:
        self.link = link
        self.simulated = simulated
        self.rig = rig
        self.recording = recording
        self.identity = Identity.from_reply(link.identity)
        self._statuses = StatusReader()

    def request(self, name: str, /, **arguments: Any) -> dict[str, Any]:
        return self.link.request(name, arguments)

    def identify(self) -> Identity:
        """Ask afresh, as after a calibration."""
        self.identity = Identity.from_reply(self.request("identify"))
        return self.identity

    def require(self, capability: str) -> None:
        if capability not in self.identity.capabilities:
            remedy = _REMEDIES.get(capability, "see 'provebox device info' for what it can do")
            raise InputError(
                f"this needs '{capability}', which the {self.identity.board} board lacks; {remedy}"
            )

    def check(self, plan: Plan) -> None:
        """Refuse a plan that this board cannot run."""
        for capability in plan.capabilities:
            self.require(capability)

    def status(self) -> Status:
        return self._statuses.read(self.request("status"), self.identity)

    def poll(self) -> Status:
        """The status, a moment from now."""
        if self.link.patience.poll_s:
            time.sleep(self.link.patience.poll_s)
        return self.status()

    def wait(self, seconds: float) -> None:
        """Let the box's own time pass, real or simulated, without falling silent."""
        before = self.status()
        while seconds > 0:
            now = self.poll()
            seconds -= max(0.0, now.uptime_s - before.uptime_s)
            before = now

    def watch_meter(self, on: bool = True) -> None:
        """Have the status give the meter's frequency between runs too."""
        self.request("watch", on=on)

    def start_playback(self) -> None:
        if self.rig and self.recording:
            self.rig.play()

    def control(self, request: dict[str, Any]) -> Any:
        """Act on a simulated box's surroundings: {"converters": {...}} reaches its ADC models."""
        if self.rig is None:
            raise DeviceError("only a virtual or emulated box has simulated inputs")
        ((part, message),) = request.items()
        return self.rig.call(part, request=message)

    @contextmanager
    def run(
        self,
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
        self.check(plan)
        if self.recording:
            plan, may_launch = self._for_recording(plan, self.recording), None
        run = Run(self, plan, may_launch, on_status)
        try:
            with _first_ctrl_c(run.request_stop) if ctrl_c_stops else nullcontext():
                run.start()
                yield run
        except BaseException:
            # The first error is the one to tell. Without a link, the box stops by itself.
            with suppress(DeviceError), self.link.impatient():
                run.stop()
            raise
        run.stop()
        run.acknowledge()

    def recover(self) -> Iterator[RawPass]:
        """Stop any run, and yield every pass in the journal, oldest first.

        Each is acknowledged when the caller comes back for the next.
        """
        self.request("stop", session=self.status().session)
        while self.status().running:
            self.poll()
        while entry := self.request("fetch"):
            raw = RawPass.from_json(entry)
            yield raw
            self.request("ack", session=raw.session, index=raw.index)

    def restart(self) -> None:
        """Reset the box, which lets mpremote in again. Its port may go away for a moment."""
        self.link.send("restart")

    def _for_recording(self, plan: Plan, recording: Playback) -> Plan:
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
        if "meter_b" in recording.wires and "dual-pulse" in self.identity.capabilities:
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
