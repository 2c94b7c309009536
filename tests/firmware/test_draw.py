"""A water draw's legs on the virtual box, and its valve's programs on the emulated chip."""

from contextlib import contextmanager

import pytest

from provebox.device import Aborted, BoxRefused, Plan, Run
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Box, Detectors, Draw, Scenario
from support.unix_port import require_unix_port

CYCLE_NS = 8


@contextmanager
def stand(port="virtual", board="pico", micropython=False, **detectors):
    line = Detectors(**{"bounces": 3, "dwell_s": 0.004, "bounce_time_s": 5e-4, **detectors})
    scenario = Scenario(draw=Draw(valve_delay_s=0.004), detectors=line, box=Box(board=board))
    with open_simulated(port, scenario=scenario, micropython=micropython) as box:
        yield box


def set_up(box, pass_s=3.0, valve="solenoid", direction="forward", by_box=True):
    rates = {"pass_s": pass_s, "approach_per_s": 0.01, "leak_per_s": 0}
    box.surroundings.work("set_up", **rates, direction=direction, valve=valve, by_box=by_box)
    box.wait(0.01)


def begin(box, to_line, **settings):
    settings = {"switch": True, "loops": False, "debounce_s": 0.002, **settings}
    run = Run(box, Plan("water-draw", to_line=to_line, **settings), None, None)
    run.start()
    box.surroundings.work("let_flow")
    return run


def ended(run):
    while (drawn := run.drawn()) is None:
        pass
    return drawn


def is_open(box):
    return "draw_valve" in box.rig.call("observe")["outputs"]


def delays_ns(box):
    """From each hit to the valve's edge, as the rig saw them."""
    truth = box.rig.call("truth")[0]
    return [edge - hit for hit, edge in zip(truth["hits_ns"], truth["switched_ns"], strict=True)]


@pytest.mark.parametrize("edge", ["falling", "rising"])
@pytest.mark.parametrize("lines", [1, 2])
def test_a_solenoid_is_shut_by_each_detector_and_chatter_shuts_nothing(edge, lines):
    settings = {"detectors": lines, "detector_edge": edge}
    with stand(lines=lines, edge=edge) as box:
        set_up(box)
        ended(begin(box, 1, **settings))
        drawn = ended(begin(box, lines, blank_s=1, **settings))
        assert max(delays_ns(box)) <= 4 * CYCLE_NS
        assert not is_open(box)
    assert (drawn["hits"][0] - drawn["edges"][0]) / drawn["tick_hz"] == pytest.approx(
        3.004, abs=1e-6
    )
    assert 0 <= drawn["edges"][1] - drawn["hits"][0] <= 2


@pytest.mark.parametrize(
    "edge, lines, valve", [("falling", 2, "solenoid"), ("rising", 1, "diverter")]
)
def test_on_the_emulated_chip_pio_switches_the_valve_within_four_cycles(edge, lines, valve):
    """No interpreter could: one bytecode takes longer. The stamps give the same delays."""
    settings = {"detectors": lines, "detector_edge": edge}
    with stand("emulated", lines=lines, edge=edge) as box:
        set_up(box, 0.08, valve)
        if valve == "solenoid":
            legs = [
                ended(begin(box, 1, **settings)),
                ended(begin(box, 2, blank_s=0.05, **settings)),
            ]
            stamped = [leg["edges"][1] - leg["hits"][0] for leg in legs]
        else:
            leg = ended(begin(box, 1, from_line=1, blank_s=0.02, **settings))
            stamped = [edge - hit for edge, hit in zip(leg["edges"], leg["hits"], strict=True)]
        seen = delays_ns(box)
        assert all(0 < delay <= 4 * CYCLE_NS for delay in seen)
        assert [2 * CYCLE_NS * ticks for ticks in stamped] == pytest.approx(seen, abs=2 * CYCLE_NS)
        if valve == "diverter":
            return
        set_up(box, 30)
        run = begin(box, 1, **settings)
        assert is_open(box)
        run.stop()
        assert not is_open(box)
        assert box.request("selftest")["heap_free"] >= 40_000
        begin(box, 1, **settings)
        assert is_open(box)
        box.rig.call("reset")
        assert not is_open(box)


def test_a_diverter_follows_both_detectors_in_reverse_through_the_counters_wrap():
    with stand() as box:
        set_up(box, 75, "diverter", "reverse")
        drawn = ended(begin(box, 1, from_line=2, blank_s=1))
    assert (drawn["edges"][1] - drawn["edges"][0]) / drawn["tick_hz"] == pytest.approx(75, abs=1e-7)


def test_the_valve_is_worked_under_micropython_too():
    require_unix_port()
    with stand(micropython=True) as box:
        set_up(box, valve="diverter")
        assert len(ended(begin(box, 2, from_line=1))["edges"]) == 2


@pytest.mark.parametrize(
    "reason, settings, trouble",
    [
        ("second-detector-timeout", {"pass_timeout_s": 2}, lambda box: None),
        (
            "hit-out-of-order",
            {},
            lambda box: box.surroundings.work("spike", number=1, after_s=2, width_s=0.1),
        ),
        (
            "hit-out-of-order",
            {},
            lambda box: box.surroundings.work("spike", number=2, after_s=0.1, width_s=0.1),
        ),
        (
            "false-hit",
            {},
            lambda box: box.surroundings.work("spike", number=2, after_s=2, width_s=2e-6),
        ),
        ("host-silent", {}, lambda box: box.rig.run_for(11)),
        ("box-reset", {}, lambda box: box.rig.call("reset", after_s=0.1)),
        ("box-reset", {}, lambda box: box.rig.call("hang", seconds=5)),
        ("firmware-error", {}, lambda box: box.rig.call("raise_error", message="a bug")),
    ],
)
def test_every_fault_shuts_the_valve_and_gives_no_pass(reason, settings, trouble):
    with stand() as box:
        set_up(box, 30)
        ended(begin(box, 1))
        run = begin(box, 2, blank_s=1, **settings)
        assert is_open(box)
        trouble(box)
        with pytest.raises(Aborted) as abort:
            ended(run)
        assert (abort.value.reason, is_open(box)) == (reason, False)


def test_the_valve_is_not_opened_towards_a_detector_that_is_made():
    with stand() as box:
        set_up(box)
        ended(begin(box, 1))
        with pytest.raises(Aborted, match="detector-made"):
            ended(begin(box, 1))
        assert len(box.rig.call("truth")[0]["hits_ns"]) == 1


def test_an_esp32_only_watches():
    with stand(board="esp32") as box:
        set_up(box, valve="diverter", by_box=False)
        with pytest.raises(BoxRefused, match="draw_valve"):
            begin(box, 2, from_line=1)
        drawn = ended(begin(box, 2, from_line=1, switch=False))
    assert (drawn["hits"][1] - drawn["hits"][0]) / drawn["tick_hz"] == pytest.approx(3, abs=1e-6)
