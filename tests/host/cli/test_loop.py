import csv
import io

import pytest

from provebox.cli import device_calibrate
from provebox.errors import DeviceError
from provebox.workflows.box.loop_watch import Watch

VIRTUAL = ("--port", "virtual")


@pytest.fixture
def recording(write):
    wires = "".join(f"$var real 64 {code} loop{n} $end\n" for n, code in enumerate("abc", 1))
    changes = "#0\nr8 a\nr28 b\nr70 c\n#2000\nr16 a\n#4000\n"
    return write("loops.vcd", f"$timescale 1 ms $end\n{wires}$enddefinitions $end\n{changes}")


def test_faulty_loops_are_read_and_judge_nothing(cli, recording):
    done = cli("loop", *VIRTUAL, "--signal", recording, "--range", "0 psig", "30 psig", "--json")
    inputs = done.json["inputs"]
    assert done.status == 0
    assert [one["state"] for one in inputs.values()] == ["ok", "fault-high", "saturated", "open"]
    assert inputs["loop1"]["value"] == pytest.approx(7.5, abs=0.003)
    assert inputs["loop1"]["expanded"] == pytest.approx(inputs["loop1"]["expanded_mA"] * 30 / 16)
    assert inputs["loop2"]["current_mA"] == pytest.approx(28, abs=inputs["loop2"]["expanded_mA"])
    assert "value" not in inputs["loop2"] and inputs["loop3"]["current_mA"] is None


def test_the_log_follows_a_recording_to_its_end_and_is_added_to(cli, recording, tmp_path):
    log = tmp_path / "log.csv"
    words = ("loop", *VIRTUAL, "--signal", recording, "--input", "loop1", "--log", log)
    first = cli(*words, "--json").json
    assert "8.000" in cli(*words, "--samples", 1).out.replace("7.999", "8.000")
    rows = list(csv.DictReader(log.read_text(encoding="utf-8-sig").splitlines()))
    assert len(rows) == first["samples"] + 1 and rows[0]["box"] == "virtual"
    currents_mA = [float(rows[n]["current [mA]"]) for n in (0, -2, -1)]
    assert currents_mA == pytest.approx([8, 16, 8], abs=0.002)
    loop1 = first["inputs"]["loop1"]
    assert (loop1["minimum_mA"], loop1["maximum_mA"]) == pytest.approx((8, 16), abs=0.002)


def test_the_log_leaves_another_file_alone(cli, write):
    other = write("runs.csv", "pulses\n1\n")
    done = cli("loop", *VIRTUAL, "--log", other)
    assert (done.status, other.read_text()) == (2, "pulses\n1\n")
    assert "not a loop log" in done.err


def test_ctrl_c_ends_the_watch_with_its_result(cli, monkeypatch):
    sample = Watch.sample

    def sample_once(watch):
        if watch.last_sample:
            raise KeyboardInterrupt
        return sample(watch)

    monkeypatch.setattr(Watch, "sample", sample_once)
    done = cli("loop", *VIRTUAL, "--input", "pt100", "--samples", 9, "--json")
    assert (done.status, done.json["samples"]) == (0, 1)
    assert done.json["inputs"]["pt100"]["temperature_degC"] == pytest.approx(20, abs=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("loop", "--input", "lop1"), "did you mean 'loop1'"),
        (("loop", "--range", "0 psig", "30 degF"), "does not convert"),
        (("loop", "--range", "1 bar", "100 kPa"), "are the same"),
        (("loop", "--output", "4 mA", "4 mA"), "live zero and a span"),
        (("loop", "--scans", "20000"), "--scans"),
        (("device", "calibrate", "--input", "loop1"), "--uncertainty"),
        (("device", "calibrate", "--clear"), "--input loop1"),
        (("device", "calibrate", "--uncertainty", "1 kPa"), "--uncertainty: the unit"),
        (("device", "calibrate", "--front-end", "ads1151"), "did you mean 'ads1115'"),
    ],
)
def test_bad_options(cli, words, message):
    done = cli(*words, *VIRTUAL)
    assert done.status == 2 and message in done.err


def test_calibrating_the_pt100(cli):
    options = ("--input", "pt100", "--uncertainty", "40 ppm + 2 mohm", "--reference", "[b]decade")
    stored = cli("device", "calibrate", *VIRTUAL, *options, "--json").json["inputs"]["pt100"]
    assert [point["applied"] for point in stored["points"]] == [80, 100, 130, 160]
    assert all(abs(point["as_left"]) < 0.002 for point in stored["points"])
    assert stored["reference"] == "[b]decade"


def test_what_a_technician_types_at_a_point(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("\n4.0012\nfour\n3999 uA\n"))
    assert [device_calibrate._ask("loop1", 4, "mA") for _ in range(3)] == [4, 4.0012, 3.999]
    assert "'four' is not a number" in capsys.readouterr().err
    with pytest.raises(DeviceError, match="unchanged"):
        device_calibrate._ask("loop1", 4, "mA")
