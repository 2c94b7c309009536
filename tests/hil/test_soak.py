from dataclasses import replace

import pytest

from provebox.device import Plan, running
from provebox_hil.boxes import open_simulated
from provebox_hil.soak.audit import wrong_passes
from provebox_hil.soak.campaign import FAILURES, run_campaign
from provebox_hil.soak.draws import run_draw_campaign


def test_fifty_provings_with_faults_lose_nothing():
    tally = run_campaign(50, seed=1)
    assert tally.violations == []
    assert tally.counts["passes checked"] > 100
    assert tally.counts["passes recovered from the journal"] > 0
    for failure in FAILURES[1:]:
        assert tally.counts[f"failures: {failure}"] > 0
    for kind in ("drop", "corrupt", "repeat", "replay", "delay"):
        assert tally.counts[f"line faults: {kind}"] > 20


def test_no_failure_leaves_a_water_draws_valve_open():
    tally = run_draw_campaign(32, seed=1)
    assert tally.violations == []
    assert tally.counts["draws checked"] >= 4
    for ending in (
        "host-killed",
        "box-reset",
        "second-detector-timeout",
        "hit-out-of-order",
        "false-hit",
    ):
        assert tally.counts[f"provings ended: {ending}"] > 0


def test_an_esp32_meets_each_failure_and_loses_nothing():
    tally = run_campaign(len(FAILURES), seed=1, board="esp32")
    assert tally.violations == []
    assert tally.counts["passes checked"] > 5


@pytest.fixture(scope="module")
def one_pass():
    with open_simulated() as box, running(box, Plan("unidirectional", passes=1)) as run:
        return next(run), box.rig.call("truth")


def test_the_audit_sees_a_wrong_a_doubled_and_a_disturbed_pass(one_pass):
    raw, truth = one_pass
    late = replace(raw, timing=raw.timing | {"t2": raw.timing["t2"] + 4})

    def complaints(passes, writes_ns=()):
        stored = {("s", index): one for index, one in enumerate(passes)}
        return len(list(wrong_passes(stored, truth, writes_ns, 1)))

    assert complaints([raw]) == 0
    assert complaints([late]) == 1
    assert complaints([raw, raw]) == 1
    assert complaints([raw], [truth[0]["first_hit_ns"] + 1]) == 1
