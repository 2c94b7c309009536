"""The signals of real provers and meters, sound and faulty."""

import pytest

from provebox_hil.generator.scenario import MeterB, Missed, Spike
from support.hil_scenarios import assert_true_passes, brief, measure

SOUND = {
    "bounce": brief(detectors={"bounces": 4}),
    "spike": brief(detectors={"spikes": (Spike(0.011, detector=2),)}),
    "one-line": brief(detectors={"lines": 1, "bounces": 2}),
    "active-high": brief(detectors={"edge": "rising"}),
    "round-trip": brief(prover={"type": "bidirectional", "passes": 2}),
    "second-pickoff": brief(meter_b=MeterB()),
}
FAULTY = {
    "missing-pulses": brief(meter={"dropped_s": (0.011,)}),
    "extra-pulses": brief(meter={"added_s": (0.011,)}),
    "no-flow": brief(meter={"stops_at_s": 0.011}),
    "missed-detector": brief(detectors={"missed": (Missed(),)}),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_pass_is_true(rig, name):
    assert_true_passes(measure(rig, SOUND[name]))


@pytest.mark.parametrize("fault", FAULTY)
def test_a_faulty_pass_is_void(rig, fault):
    (raw,) = measure(rig, FAULTY[fault]).passes
    assert fault in raw.faults
    assert raw.pulses is None


def test_each_launch_gives_a_true_pass(rig):
    measured = measure(
        rig, brief(prover={"passes": 2}), launched=True, launch_pulse_s=0.01, settle_s=0.02
    )
    assert len(measured.passes) == 2
    assert_true_passes(measured)
