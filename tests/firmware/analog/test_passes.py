"""Which conversions count towards a pass."""

import pytest

from provebox.loops.signals import worst_state
from support.analog import analog_rig


def ramp(name, at_ns):
    return 4 + at_ns / 1e9


def test_the_mean_of_a_ramp_is_its_middle(tmp_path):
    with analog_rig(tmp_path, ramp) as rig:
        rig.run_to(1)
        reading = rig.read("loop3", rig.one_pass(10))
    assert reading.value == pytest.approx(10, abs=0.11)  # half a scan
    assert 5 < reading.minimum < 5.25 and 14.75 < reading.maximum < 15
    assert reading.noise == pytest.approx(10 / 12**0.5, rel=0.03)
    assert reading.drift == pytest.approx(reading.maximum - reading.minimum)
    assert reading.count in (45, 46) and not reading.bracketed


@pytest.mark.parametrize("start_ms", range(500, 720, 31))
def test_nothing_from_outside_a_pass_gets_in(tmp_path, start_ms):
    def step(name, at_ns):
        return 8 if start_ms <= at_ns / 1e6 <= start_ms + 700 else 20

    with analog_rig(tmp_path, step) as rig:
        rig.run_to(start_ms / 1000)
        tallies = rig.one_pass(0.7)
        for name in ("loop1", "loop2", "loop3", "loop4"):
            assert rig.read(name, tallies).maximum == pytest.approx(8, abs=0.002)


def test_short_passes_in_a_row_each_take_the_readings_on_either_side(tmp_path):
    with analog_rig(tmp_path, ramp) as rig:
        rig.run_to(1)
        for _ in range(20):
            rig.loops.begin_pass()
            rig.run(0.01)
            rig.loops.end_pass()
            rig.run(0.03)
        for index in range(20):
            reading = rig.read("loop2", rig.next_result())
            assert (reading.count, reading.cautions[0].code) == (2, "bracketed")
            assert reading.minimum - 0.03 < 5.005 + 0.04 * index < reading.maximum + 0.03
            assert reading.drift == pytest.approx(0.218, abs=0.01)
        assert rig.loops.pass_result() is None


def test_a_pass_before_the_first_scan_takes_the_reading_after_it(tmp_path):
    with analog_rig(tmp_path) as rig:
        reading = rig.read("loop1", rig.one_pass(0.01))
    assert reading.bracketed and reading.value == pytest.approx(12, abs=0.002)


def test_a_wire_that_opens_for_a_moment_shows_in_the_state(tmp_path):
    with analog_rig(tmp_path, lambda _, at_ns: 0 if 2e9 < at_ns < 2.3e9 else 12) as rig:
        reading = rig.read("loop1", rig.one_pass(5))
    assert reading.value > 10 and worst_state(reading) == "open"


def test_a_pass_across_the_wrap_of_the_millisecond_clock(tmp_path):
    with analog_rig(tmp_path) as rig:
        for _ in range(4):
            rig.chip.advance((2**28 - 500) * 1_000_000)
            rig.loops.poll()
        rig.run(1)
        assert rig.read("loop1", rig.one_pass(2.2)).count in (9, 10)


def test_an_absent_pt100_does_not_hold_a_pass_back(tmp_path):
    with analog_rig(tmp_path, pt100=False) as rig:
        assert rig.one_pass(0.5)["pt100"] == {"fault": "missing"}
        assert rig.chip.now_ns < 1e9
