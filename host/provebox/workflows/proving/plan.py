"""The plan that a proving job gives the box."""

from typing import Any

from provebox.device import Plan
from provebox.errors import located
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.live.requirements import sources_of

_TIMES = (
    "debounce",
    "launch_pulse",
    "launch_timeout",
    "pass_timeout",
    "settle",
    "blank",
    "valve_travel",
    "homing",
)


def plan_for(job: ProvingJob) -> Plan:
    """It has no end of its own: the host allows each launch, and stops it."""
    prover = job.prover
    given: dict[str, Any] = {
        f"{key}_s": float(time.si) for key in _TIMES if (time := getattr(prover, key))
    }
    given |= {f"use_{name.replace('-', '_')}": True for name in prover.interlocks}
    if prover.gate_pulses:
        given["gate_pulses"] = prover.gate_pulses
    with located("prover"):
        return Plan(
            prover=prover.type,
            detectors=prover.detectors,
            detector_edge=prover.detector_edge,
            launch=prover.launch,
            meter_b=job.meter.dual_pulse,
            loops=any(source.input for source in sources_of(job).values()),
            **given,
        )
