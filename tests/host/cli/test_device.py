import json

import pytest

from provebox.device import Plan, RawPass, running
from provebox.errors import DeviceError, StorageError
from provebox.workflows.box.recovery import recover
from provebox.workflows.box.selftest import selftest
from provebox.workflows.box.timebase import calibrate_timebase, clock_error
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Box, Meter, Prover, Scenario


def test_list_names_the_simulated_boxes(cli):
    done = cli("device", "list")
    assert (done.status, "virtual" in done.out) == (0, True)


def test_info_tells_the_board_and_its_clock(cli):
    info = cli("device", "info", "--port", "virtual", "--json").json
    assert (info["board"], info["tick_hz"], info["simulated"]) == ("pico", 62_500_000, "virtual")
    assert "16 ns" in cli("device", "info", "--port", "virtual").out


def test_selftest_passes_a_sound_box_and_names_what_is_broken(cli):
    assert cli("device", "selftest", "--port", "virtual").status == 0
    with open_simulated() as box:
        box.rig.call("flash_fault", full=True)
        box.surroundings.control("fault", converter="loops", fault="missing")
        box.wait(1)
        assert {reason.code for reason in selftest(box).reasons} == {"flash", "ads1220"}


def test_recover_saves_each_pass_before_the_box_forgets_it(tmp_path, write):
    with open_simulated() as box:
        with running(box, Plan("unidirectional", passes=2)):
            box.wait(5)
        with pytest.raises(StorageError, match="still has the pass"):
            recover(box, write("file", "") / "folder")
        (run,) = recover(box, tmp_path / "saved").runs
        assert box.status().journal == 0
    assert run.indexes == (0, 1)
    saved = [json.loads(path.read_text())["pass"] for path in (tmp_path / "saved").iterdir()]
    assert [RawPass.from_json(one).pulses for one in saved] == pytest.approx([500, 500], abs=1e-4)


def test_recover_with_an_empty_journal(cli):
    done = cli("device", "recover", "--port", "virtual")
    assert (done.status, "empty" in done.out) == (0, True)


def test_the_timebase_is_measured_stored_and_applied():
    scenario = Scenario(
        meter=Meter(frequency_hz=1), prover=Prover(pass_time_s=3), box=Box(clock_error=23e-6)
    )
    with open_simulated(scenario=scenario) as box:
        result = calibrate_timebase(box, 10)
        assert abs(result.error_ppm - 23) <= result.expanded_ppm < 0.02
        box.link.send("restart")
        box.wait(1)
        assert box.identify().timebase_ppm == pytest.approx(23, abs=0.002)
        with running(box, Plan("unidirectional", passes=1)) as run:
            assert next(run).t2_s == pytest.approx(3, abs=3e-8)


def test_the_timebase_by_hand():
    # 250 ticks over in 100 s of 62.5 MHz; two ends of 60 ns and 16 ns / sqrt(12), at k = 2.
    stamps = [(n, n * 62_500_000 + n * 5 // 2) for n in range(0, 101, 2)]
    assert clock_error(stamps, 62_500_000) == pytest.approx((100, 0.04, 0.001702), abs=1e-6)


@pytest.mark.parametrize("meter", ['frequency = "1 Hz"\ndropped = ["3 s"]', 'frequency = "10 Hz"'])
def test_a_bad_reference_pulse_is_not_stored(cli, write, meter):
    scenario = write("pulse.toml", f"[meter]\n{meter}\n")
    options = ("--timebase", "--seconds", "6", "--port", "virtual", "--scenario", scenario)
    done = cli("device", "calibrate", *options, "--json")
    assert (done.status, done.json["verdict"], done.json["stored"]) == (1, "invalid", False)


def test_no_reference_pulse_says_where_to_wire_it():
    with (
        open_simulated(scenario=Scenario(meter=Meter(stops_at_s=0))) as box,
        pytest.raises(DeviceError, match="meter input"),
    ):
        calibrate_timebase(box, 10)
