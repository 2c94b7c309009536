import dataclasses
from pathlib import Path

import pytest

from provebox.errors import InputError
from provebox_hil.generator import scenario as tables
from provebox_hil.generator.scenario_file import key_of, read_scenario
from provebox_hil.recordings import read_recording

HERE = Path(__file__).parent


def test_a_file_of_format_1_keeps_its_meaning():
    assert read_scenario(HERE / "scenario-format-1.toml") == tables.Scenario(
        seed=3,
        meter=tables.Meter(
            frequency_hz=2000,
            ramp_to_hz=2100,
            ramp_time_s=60,
            phase=0.1,
            duty=0.4,
            jitter=0.005,
            uneven=0.02,
            pulses_per_turn=6,
            dropped_s=(0.25,),
            added_s=(0.3, 0.4),
            stops_at_s=3600,
        ),
        meter_b=tables.MeterB(lag=0.3),
        prover=tables.Prover(
            "bidirectional", passes=2, pulses=1000, scatter=5e-5, run_up_s=0.2, return_s=0.4
        ),
        detectors=tables.Detectors(
            edge="rising",
            dwell_s=0.01,
            bounces=1,
            bounce_time_s=0.0005,
            spikes=(tables.Spike(0.05, 3e-6, 2),),
            missed=(tables.Missed(2, 1),),
        ),
        loops={"loop1": tables.Loop(12), "loop4": tables.Loop(4, 5, 2, 0.002)},
        box=tables.Box(calibrated=False, clock_error=-2e-5),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[meter]\nfrequncy = "1 Hz"', "line 2: meter.frequncy: .*did you mean 'frequency'"),
        ("[meter]\nfrequency = 100", "line 2: meter.frequency: 100 has no unit"),
        ('[meter]\njitter = "30 %"', "line 2: meter.jitter: must be from 0 to 5 %"),
        ('[meter]\ndropped = ["-1 s"]', "line 2: meter.dropped: must be from 0"),
        ('[loops]\nloop5 = "4 mA"', "line 1: loops: there is no 'loop5'"),
        ('[detectors]\nspikes = [{ width = "1 us" }]', "line 2: detectors.spikes.1.at: is missing"),
        ('[detectors]\nbounces = 1\nbounce_time = "1 s"', "line 3: .*shorter than the dwell"),
        ("[prover]\npasses = true", "line 2: prover.passes: should be a valid integer"),
        ("format = 2", "line 1: format: this release reads format 1"),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_key(write, text, message):
    with pytest.raises(InputError, match=rf"s\.toml, {message}"):
        read_scenario(write("s.toml", text))


def test_the_reference_lists_every_key():
    page = (HERE.parents[2] / "docs/reference/scenarios.md").read_text(encoding="utf-8")
    for table in filter(dataclasses.is_dataclass, vars(tables).values()):
        for key in dataclasses.fields(table):
            assert f"`{key_of(key.name)}`" in page or f"`[{key.name}]`" in page


def test_generate_writes_the_recording_and_prints_its_truth(cli, write, tmp_path):
    scenario = write("s.toml", '[meter]\nfrequency = "250 Hz"\n[prover]\npass_time = "0.41 s"')
    done = cli("generate", scenario, "-o", tmp_path / "a.vcd", "--json")
    (truth,) = done.json["passes"]
    assert (done.status, truth["pulses"], truth["t2_s"]) == (0, pytest.approx(102.5), 0.41)
    hits = [c[0] for c in read_recording(tmp_path / "a.vcd").changes() if "detector" in c[1]]
    assert hits[2] - hits[0] == 410_000_000
    assert "102.50000" in cli("generate", scenario).out


def test_the_seed_alone_decides_the_file(cli, write, tmp_path):
    scenario = write("s.toml", '[meter]\njitter = "1 %"')
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("generate", scenario, "-o", tmp_path / f"{name}.vcd", "--seed", seed)
    a, b, c = ((tmp_path / f"{name}.vcd").read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(
    ("text", "output", "message"),
    [
        ("", "s.toml", "ends in .vcd"),
        ('[meter]\nfrequency = "1 MHz"\n[prover]\npass_time = "1 h"', "a.vcd", "is limited to"),
        ('[prover]\npasses = 30\npass_time = "1 h"', "a.vcd", "over 24 hours"),
    ],
)
def test_generate_refuses_before_it_writes(cli, write, tmp_path, text, output, message):
    done = cli("generate", write("s.toml", text), "-o", tmp_path / output)
    assert (done.status, message in done.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["s.toml"]
