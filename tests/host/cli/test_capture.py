import pytest

from provebox.device import Plan
from provebox.workflows.box.capture import capture
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import (
    Detectors,
    Meter,
    MeterB,
    Missed,
    Prover,
    Scenario,
    Spike,
)
from provebox_hil.generator.timeline import Timeline
from provebox_hil.recordings import write_vcd


@pytest.fixture
def play(cli, tmp_path):
    def run(scenario, *options, edit=lambda text: text):
        path = tmp_path / "signal.vcd"
        write_vcd(path, Timeline(scenario))
        path.write_text(edit(path.read_text()))
        return cli("capture", "--port", "virtual", "--signal", path, *options)

    return run


def test_every_pass_of_a_recording_is_reported(play):
    prover = Prover(type="bidirectional", passes=3, pass_time_s=0.4321)
    done = play(Scenario(meter=Meter(frequency_hz=777.7), prover=prover), "--json")
    assert (done.status, done.json["verdict"], done.json["simulated"]) == (0, "pass", "virtual")
    passes = done.json["passes"]
    assert [one["direction"] for one in passes] == ["forward", "reverse", "forward"]
    for one in passes:
        assert one["pulses"] == pytest.approx(777.7 * 0.4321, abs=3e-5)
        assert one["pulses"] == pytest.approx(one["nm"] * one["t2_s"] / one["t1_s"], rel=1e-12)


def test_the_wires_say_that_there_is_one_line_and_can_be_renamed(play):
    scenario = Scenario(prover=Prover(passes=3), detectors=Detectors(lines=1, edge="rising"))
    options = ("--detector-edge", "rising", "--wire", "meter=D0", "--passes", "2")
    done = play(scenario, *options, edit=lambda text: text.replace(" meter ", " D0 "))
    assert done.status == 0
    assert done.out.count(" 0.50000000 ") == 4


def test_the_wrong_edge_is_warned_of(play):
    idles_low = Scenario(detectors=Detectors(edge="rising"))
    assert play(idles_low, "--json").json["warnings"][0]["code"] == "detector-polarity"
    assert play(idles_low, "--json", "--detector-edge", "rising").json["warnings"] == []


@pytest.mark.parametrize(
    ("width_s", "status", "reasons", "warnings"),
    [(1e-7, 0, [], ["detector-spike"]), (3e-5, 1, ["doubtful-hit"], [])],
)
def test_a_spike_before_a_hit_is_dropped_or_voids_the_pass(
    play, width_s, status, reasons, warnings
):
    done = play(Scenario(detectors=Detectors(spikes=(Spike(0.096, width_s),))), "--json")
    said = [[each["code"] for each in done.json[key]] for key in ("reasons", "warnings")]
    assert (done.status, *said) == (status, reasons, warnings)
    assert done.json["passes"][0]["pulses"] == pytest.approx(1000 * 0.5, abs=1e-4)


def test_a_simulated_box_with_no_scenario_gets_the_prover_that_is_asked_for(cli):
    options = ("--prover", "small-volume", "--launch", "level", "--detectors", "1", "--json")
    (only,) = cli("capture", "--port", "virtual", *options).json["passes"]
    assert only["pulses"] == pytest.approx(1000 * 0.5, abs=1e-4)


def test_a_missed_detector_fails_and_the_next_pass_is_sound(play):
    scenario = Scenario(prover=Prover(passes=2), detectors=Detectors(missed=(Missed(1, 2),)))
    done = play(scenario, "--json")
    assert done.status == 1
    assert [one["faults"] for one in done.json["passes"]] == [["missed-detector"], []]


def test_a_recording_without_a_pass_does_not_pass(play):
    done = play(Scenario(prover=Prover(passes=0)), "--json")
    assert (done.status, done.json["reasons"][0]["code"]) == (1, "too-few-runs")


def test_many_short_fast_passes_all_arrive():
    scenario = Scenario(
        meter=Meter(frequency_hz=20_000),
        prover=Prover(passes=90, pass_time_s=0.004, run_up_s=0.003, return_s=0.003),
        detectors=Detectors(dwell_s=0.001),
    )
    with open_simulated(scenario=scenario, free_running=True) as box:
        result = capture(box, Plan(debounce_s=0.001, loops=False))
    assert [one.pulses for one in result.passes] == pytest.approx([80] * 90, abs=1e-3)


def test_a_master_meter_recording_needs_no_detectors(play):
    scenario = Scenario(
        meter=Meter(frequency_hz=20_000),
        meter_b=MeterB(ratio=1.25),
        prover=Prover(passes=0, run_up_s=0.6),
    )
    without = lambda text: text.replace(" detector", " spare")  # noqa: E731
    done = play(scenario, "--prover", "master-meter", "--json", edit=without)
    first = done.json["passes"][0]
    assert first["master_pulses"] / first["pulses"] == pytest.approx(1.25, abs=1e-7)
    done = play(scenario, edit=without)
    assert done.status == 2
    assert "signal.vcd" in done.err


def test_an_abort_exits_3_and_keeps_the_passes_before_it(cli, write):
    scenario = write("stuck.toml", '[prover]\nfault = "stuck"\nfault_launch = 2\n')
    options = ("--prover", "unidirectional", "--passes", "3", "--timeout", "2 s", "--json")
    done = cli("capture", "--port", "virtual", "--scenario", scenario, *options)
    assert (done.status, len(done.json["passes"])) == (3, 1)
    assert "first-detector-timeout" in done.err


def test_ctrl_c_stops_the_prover_and_keeps_the_passes(press_ctrl_c):
    def interrupt(number, raw):
        if number == 2:
            press_ctrl_c()

    with open_simulated() as box:
        result = capture(box, Plan("unidirectional"), interrupt)
        status = box.status()
    assert (result.aborted, result.exit_status, len(result.passes)) == ("stopped", 3, 2)
    assert (status.outputs, status.journal) == (frozenset(), 0)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (("--port", "virtual", "--debounce", "5"), 2, "unit"),
        (("--port", "virtual", "--debounce", "9 s"), 2, "debounce"),
        (("--port", "virtual", "--signal", "absent.vcd"), 2, "absent.vcd"),
        (("--port", "COM3", "--signal", "a.vcd"), 2, "--port virtual"),
        (("--port", "nonsense://x"), 2, "pyserial URL"),
        (("--port", "no-such-port"), 3, "device list"),
    ],
)
def test_bad_options_say_what_to_do(cli, options, status, words):
    done = cli("capture", *options)
    assert done.status == status
    assert words in done.err
