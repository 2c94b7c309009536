"""The calibration that the box keeps."""

import shutil
from pathlib import Path

import pytest

from provebox_hil.virtual.chip import ChipReset
from support.analog import CALIBRATION, analog_rig


def store(rig, name, entry):
    return rig.loops.idle_commands["analog_calibrate"]({"input": name, "entry": entry})


def test_it_outlasts_a_restart_beside_the_timebase(tmp_path):
    with analog_rig(tmp_path, calibrated=False) as rig:
        from provebox_firmware.analog import calibration

        calibration.save_timebase({"error_ppb": 12})
        store(rig, "loop2", CALIBRATION)
    with analog_rig(tmp_path) as rig:
        from provebox_firmware.analog import calibration

        assert rig.loops.describe()["calibration"] == {"loop2": CALIBRATION}
        assert calibration.load()["timebase"] == {"error_ppb": 12}


@pytest.mark.parametrize("written", [0, 1, 100, 250])
def test_a_power_cut_leaves_the_old_one(tmp_path, written):
    with analog_rig(tmp_path, calibrated=False) as rig:
        store(rig, "loop1", CALIBRATION)
        rig.chip.flash.cut_after_bytes = written
        with pytest.raises(ChipReset):
            store(rig, "loop1", CALIBRATION | {"gain_ppb": 7})
    with analog_rig(tmp_path) as rig:
        assert rig.loops.describe()["calibration"] == {"loop1": CALIBRATION}


def test_another_front_end_starts_uncalibrated_but_for_the_pt100(tmp_path):
    with analog_rig(tmp_path) as rig:
        choose = rig.loops.idle_commands["analog_front_end"]
        assert len(choose({"front_end": "ads1220"})["calibration"]) == 5
        assert list(choose({"front_end": "ads1115"})["calibration"]) == ["pt100"]
        assert rig.measure()["loop1"] == {"fault": "missing"}


@pytest.mark.parametrize(
    ("name", "entry"),
    [("loop9", CALIBRATION), ("loop1", CALIBRATION | {"gain_ppb": 0.5}), ("loop1", [1])],
)
def test_a_bad_entry_is_refused(tmp_path, name, entry):
    with analog_rig(tmp_path, calibrated=False) as rig:
        from provebox_firmware.protocol import Refused

        with pytest.raises(Refused):
            store(rig, name, entry)
        assert rig.loops.describe()["calibration"] == {}


def test_a_later_format_is_neither_used_nor_overwritten(tmp_path):
    with analog_rig(tmp_path) as rig:
        from provebox_firmware import storage
        from provebox_firmware.protocol import Refused

        storage.save("calibration", 2, {"inputs": {"loop1": "new"}})
        assert rig.loops.describe()["calibration"] == {}
        with pytest.raises(Refused):
            store(rig, "loop1", CALIBRATION)
        assert storage.load("calibration")[0] == 2


def test_a_file_of_version_1_still_loads(tmp_path):
    (tmp_path / "provebox_data").mkdir()
    sample = Path(__file__).parent / "calibration-v1.txt"
    shutil.copy(sample, tmp_path / "provebox_data" / "calibration.a")
    with analog_rig(tmp_path) as rig:
        assert rig.loops.describe()["calibration"] == {"loop1": CALIBRATION}
