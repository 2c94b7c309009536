"""Opens a box: on a serial port, behind a pyserial URL, or simulated."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from provebox.device.box import Box, Playback
from provebox.device.errors import LinkLost
from provebox.device.link import Link, Patience
from provebox.device.plan import Plan
from provebox.device.ports import PortOpener, find_port
from provebox.errors import InputError
from provebox_firmware import protocol

if TYPE_CHECKING:
    from provebox_hil.generator.scenario import Scenario
    from provebox_hil.signal import Signal
    from provebox_hil.virtual.rig import Rig

VIRTUAL = "virtual"
EMULATED = "emulated"
_PATIENCE = {
    # Simulated time waits for the host, so there is no need to pause between polls.
    VIRTUAL: Patience(reply_s=10, reconnect_s=1, poll_s=0),
    EMULATED: Patience(reply_s=300, attempts=2, reconnect_s=1, poll_s=0.2),
}
_MOST_MODELLED = 10_000
_VIRTUAL_SERIAL = b"virtual1".hex()


@contextmanager
def open_box(
    port: str | None = None,
    signal: "Path | Signal | None" = None,
    scenario: "Path | Scenario | None" = None,
    wires: Mapping[str, str] | None = None,
    *,
    free_running: bool = False,
    micropython: bool = False,
) -> Iterator[Box]:
    """Connect to the box on `port`, or to the only one attached.

    A simulated box is played `signal`, whose wires `wires` may rename. Without one it is wired
    to the prover of `scenario`, which waits to be launched unless it is `free_running`.
    `micropython` runs a virtual box under the MicroPython Unix port.
    """
    if wires and signal is None:
        raise InputError("--wire names the wires of a recording; give the recording with --signal")
    with ExitStack() as stack:
        if port not in (VIRTUAL, EMULATED):
            if signal is not None or scenario is not None:
                raise InputError(
                    "--signal and --scenario are for a simulated box; "
                    "add --port virtual or --port emulated"
                )
            name = port or find_port()
            link = stack.enter_context(closing(Link(name, PortOpener(name), Patience())))
            # A virtual box behind a URL or a pseudo-terminal must not pass for a real one.
            yield Box(link, VIRTUAL if link.identity["serial"] == _VIRTUAL_SERIAL else None)
            return
        setting, recording = _read_inputs(signal, scenario, wires or {}, free_running)
        rig = stack.enter_context(_start_rig(port, setting, recording, micropython))
        playback = None
        if recording is not None:
            name = str(signal) if isinstance(signal, Path) else "the scenario"
            duration_s = recording.duration_ns / 1e9
            playback = Playback(name, frozenset(recording.wires), duration_s, rig.ended)
        try:
            link = stack.enter_context(closing(Link(port, PortOpener(rig.url), _PATIENCE[port])))
            yield Box(link, port, rig, playback)
        except LinkLost:
            rig.ended()  # if its process has died, this raises with the cause
            raise


def scenario_for(plan: Plan) -> "Scenario":
    """A sound modelled prover of the kind that `plan` runs."""
    from provebox_hil.generator.scenario import Detectors, MeterB, Prover, Scenario

    settings = plan.settings()
    if plan.prover == protocol.CAPTURE:
        settings["prover"] = protocol.UNIDIRECTIONAL
    passes = min(plan.passes or 1, _MOST_MODELLED)
    return Scenario(
        meter_b=MeterB() if plan.second else None,
        prover=Prover(settings["prover"], passes, launch=settings["launch"]),
        detectors=Detectors(lines=plan.detectors, edge=settings["detector_edge"]),
    )


def _read_inputs(
    signal: "Path | Signal | None",
    scenario: "Path | Scenario | None",
    wires: Mapping[str, str],
    free_running: bool,
) -> "tuple[Scenario, Signal | None]":
    from provebox_hil.generator.scenario import Scenario, read_scenario
    from provebox_hil.generator.timeline import Timeline
    from provebox_hil.recordings import read_recording

    setting = read_scenario(scenario) if isinstance(scenario, Path) else scenario or Scenario()
    if isinstance(signal, Path):
        return setting, read_recording(signal, wires)
    return setting, Timeline(setting) if signal is None and free_running else signal


def _start_rig(
    port: str, scenario: "Scenario", recording: "Signal | None", micropython: bool
) -> "Rig":
    if port == EMULATED:
        from provebox_hil.emulated.rig import EmulatedRig

        return EmulatedRig(scenario=scenario, recording=recording)
    from provebox_hil.virtual.rig import VirtualRig

    return VirtualRig(scenario, recording, micropython)
