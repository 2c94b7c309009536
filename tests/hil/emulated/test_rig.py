"""`--port emulated`: the whole firmware, started by main.py, in a process of its own."""

import pytest

from provebox.device import running
from provebox.device.analog import input_setup
from provebox.device.plan import Plan
from provebox.errors import InputError
from provebox.loops.reading import read
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Box, Loop, Scenario
from support.hil_scenarios import DEBOUNCE_S, brief


def test_a_scenario_reaches_the_pins_and_the_converter_of_a_box_whose_crystal_is_fast():
    scenario = brief(
        100_000,
        0.012345,
        detectors={"bounces": 3},
        loops={"loop2": Loop(12.345)},
        box=Box(clock_error=1e-3),
    )
    with open_simulated("emulated", scenario=scenario, free_running=True) as box:
        with running(box, Plan(passes=1, debounce_s=DEBOUNCE_S)) as run:
            (raw,) = run
        current = read(input_setup(box, "loop2"), raw.loops["loop2"])
    assert raw.pulses == pytest.approx(1234.5, abs=0.0032)  # two ticks
    assert raw.t2_s == pytest.approx(0.012345 * 1.001, abs=16e-9)
    assert (current.value, current.calibrated) == (pytest.approx(12.345, abs=0.002), True)


def test_a_front_end_that_is_not_emulated_is_refused():
    scenario = Scenario(box=Box(front_end="ads1115"))
    with (
        pytest.raises(InputError, match="use --port virtual"),
        open_simulated("emulated", None, scenario),
    ):
        pass
