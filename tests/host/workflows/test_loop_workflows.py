"""Steady readings and calibration, through the link to a virtual box."""

import datetime

import pytest

from provebox.device.analog import input_setup, measure, wait_until_steady
from provebox.errors import InputError
from provebox.loops.fit import Reference
from provebox.loops.reading import ConverterFault, read
from provebox.loops.watch import Scale
from provebox.workflows.box import calibration
from provebox.workflows.box.loop_watch import Watch
from provebox_hil.boxes import open_simulated

REFERENCE = Reference("DMM 42", 20e-6, 0.0002)


@pytest.fixture(scope="module")
def box():
    with open_simulated() as opened:
        yield opened


def test_a_slow_transmitter_is_waited_for(box):
    inputs = box.surroundings
    inputs.control(
        "transmitter", input="loop1", settings={"high": 100, "span_pct": 0.2, "lag_s": 1.5}
    )
    inputs.control("apply", input="loop1", value=50)
    seen = []
    found = wait_until_steady(box, "loop1", 0.001, on_reading=seen.append)
    assert found.steady and found.waited_s > 10 and seen[0].value < 11
    assert found.reading.value == pytest.approx(12.016, abs=0.002)
    assert read(found.setup, found.tally) == found.reading


def test_a_noisy_transmitter_is_never_called_steady(box):
    inputs = box.surroundings
    inputs.control("transmitter", input="loop1", settings={"noise_pct": 1})
    inputs.control("apply", input="loop1", value=5e5)
    found = wait_until_steady(box, "loop1", 0.001, timeout_s=4)
    assert not found.steady and 4 <= found.waited_s < 6


def test_a_converter_fault_ends_the_wait_and_the_watch_remembers_it(box):
    watch = Watch(box, {"loop1": Scale()})
    box.surroundings.control("fault", converter="loops", fault="stuck")
    with pytest.raises(ConverterFault, match="loop1: stuck"):
        wait_until_steady(box, "loop1", 0.001)
    assert watch.sample().inputs["loop1"].current_mA is None
    box.surroundings.control("fault", converter="loops", fault=None)
    box.wait(1)
    result = watch.sample()
    assert result.inputs["loop1"].conversions == 4
    assert (result.exit_status, result.reasons[0].code) == (3, "stuck")


def test_calibrating_shrinks_the_error_and_the_uncertainty(box):
    def reading_at(mA):
        box.surroundings.apply("loop2", mA)
        return read(input_setup(box, "loop2"), measure(box)["loop2"])

    calibration.forget(box, "loop2")
    before = reading_at(18)
    done = calibration.calibrate(box, "loop2", REFERENCE, box.surroundings.apply)
    after = reading_at(18)
    assert abs(after.value - 18) < 0.0005 < abs(before.value - 18) < before.expanded
    assert after.expanded < 0.004 and not after.cautions and not done.warnings
    assert input_setup(box, "loop2")["calibration"]["date"] == datetime.date.today().isoformat()


def test_an_input_found_out_of_tolerance_is_reported(box):
    apply = box.surroundings.apply
    done = calibration.calibrate(
        box, "loop3", REFERENCE, lambda *point: apply(*point) * 1.0005, (4, 20)
    )
    assert done.points[1].as_found == pytest.approx(-0.01, abs=0.001)
    assert [warning.code for warning in done.warnings] == ["found-out-of-tolerance"]


def test_a_reference_on_the_wrong_terminals_changes_nothing(box):
    stored = box.identify().analog
    with pytest.raises(InputError, match=r"loop4 reads -?0\.00\d\d mA with 4 mA applied"):
        calibration.calibrate(box, "loop4", REFERENCE, lambda name, value, unit: value)
    assert box.identify().analog == stored


def test_the_side_channel_refuses_what_it_does_not_know(box):
    with pytest.raises(InputError, match="no transmitter is connected to loop4"):
        box.surroundings.control("apply", input="loop4", value=1)
    with pytest.raises(InputError, match="its faults are"):
        box.surroundings.control("fault", converter="loops", fault="melted")
