"""Steady flow, from the slowest meter to the fastest and from the shortest pass to the longest."""

import pytest

from support.hil_scenarios import assert_true_passes, brief, measure


@pytest.mark.parametrize("frequency_hz", [1, 10, 100, 1_000, 10_000, 100_000, 500_000])
def test_frequency(rig, frequency_hz):
    scenario = brief(frequency_hz, pass_time_s=max(0.0123457, 9.37 / frequency_hz))
    assert_true_passes(measure(rig, scenario))


# 75 s is past a wrap of the Pico's counter (68.7 s), and of the ESP32's (53.7 s).
@pytest.mark.parametrize("pass_time_s", [0.01, 0.1, 1, 10, 75, 600])
def test_pass_length(rig, pass_time_s):
    scenario = brief(1234.5 if pass_time_s < 10 else 43.21, pass_time_s)
    assert_true_passes(measure(rig, scenario))
