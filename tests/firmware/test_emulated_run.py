"""The sequencer, the journal and the watchdog under stock MicroPython on the emulated Pico."""

import pytest

from provebox.device import Plan, running
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Detectors, Meter, Prover, Scenario


def test_a_launched_pass_outlives_a_reset_in_the_real_file_system():
    scenario = Scenario(
        meter=Meter(frequency_hz=20_000),
        prover=Prover(
            "small-volume", pulses=200.25, run_up_s=0.004, return_s=0.004, launch="level"
        ),
        detectors=Detectors(dwell_s=0.002),
    )
    plan = Plan(
        "small-volume", passes=1, launch="level", debounce_s=0.001, settle_s=0.01, loops=False
    )
    with open_simulated("emulated", scenario=scenario) as box:
        with running(box, plan):
            while (before := box.poll()).running:
                pass
        assert (before.state, before.journal, before.outputs) == ("done", 1, frozenset())
        report = box.request("selftest")
        assert report["watchdog"]
        assert report["heap_free"] >= 40_000
        box.link.send("restart")
        while box.poll().boot == before.boot:
            pass
        assert [raw.pulses for raw in box.recover()] == pytest.approx([200.25], abs=1e-3)
