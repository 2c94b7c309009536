"""Scenarios for the hardware-in-the-loop suite, as short as each check allows."""

from dataclasses import fields, is_dataclass, replace

from provebox_hil.generator.scenario import Detectors, Meter, Prover, Scenario
from provebox_hil.rigs import TooBrief

DEBOUNCE_S = 0.001
_API_LIMIT = 1e-4  # API MPMS 4.6


def brief(frequency_hz=20_000.0, pass_time_s=0.0123, *, meter=(), prover=(), detectors=(), **rest):
    lead_s = max(0.005, 6 / frequency_hz)
    timing = {"pass_time_s": pass_time_s, "run_up_s": lead_s, "return_s": lead_s}
    return Scenario(
        meter=Meter(frequency_hz, **dict(meter)),
        prover=Prover(**timing | dict(prover)),
        detectors=Detectors(**{"dwell_s": 0.002, "bounce_time_s": 3e-4} | dict(detectors)),
        **rest,
    )


def measure(rig, scenario, **plan):
    """For a board that needs more time between hits, every time is stretched alike."""
    plan = {"debounce_s": DEBOUNCE_S} | plan
    try:
        return rig.measure(scenario, **plan)
    except TooBrief as refusal:
        factor = 1.2 * refusal.shortest_s / min(scenario.prover.pass_time_s, 0.01)
    plan = {key: _stretched(value, factor, key) for key, value in plan.items()}
    return rig.measure(_stretched(scenario, factor), **plan)


def _stretched(value, factor, key=""):
    if is_dataclass(value):
        parts = {f.name: _stretched(getattr(value, f.name), factor, f.name) for f in fields(value)}
        return replace(value, **parts)
    if isinstance(value, tuple):
        return tuple(_stretched(each, factor, key) for each in value)
    return value * factor if key.endswith("_s") and value else value


def assert_true_passes(measured):
    """Each timer may be a tick out, and a generator board's edges a cycle, with its wiring."""
    assert [raw.faults for raw in measured.passes] == [()] * len(measured.truths)
    for raw, truth in zip(measured.passes, measured.truths, strict=True):
        resolution = 2 / raw.timed.tick_hz * (1 / raw.t1_s + 1 / raw.t2_s)
        assert abs(raw.pulses / truth.pulses - 1) <= min(resolution, _API_LIMIT)
        assert raw.direction == truth.direction
        # Two boards' crystals may differ by twice 65 ppm. That cancels in the pulses.
        assert abs(raw.t2_s * 1e9 / truth.t2_ns - 1) <= 130e-6
