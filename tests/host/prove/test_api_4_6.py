"""The calculations and checks of API MPMS 4.6, on the figures of its errata of April 2007."""

from datetime import datetime

import pytest

from provebox.evidence import Evidence
from provebox.kinds import compute
from support.provings import codes, job_text

HEADING = "frequency [Hz],period [s],nm,t1,t2"


@pytest.fixture
def plan(cli, write):
    def run(*flags, **changes):
        return cli("plan", write("job.toml", job_text(**changes)), *flags, "--json")

    return run


@pytest.fixture
def certify(cli, write):
    def run(table, *words):
        words = words or [write("named.toml", '[generators]\ncertificate = "G-17"')]
        return cli("certify", *words, "--readings", write("readings.csv", table), "--json")

    return run


def test_pass_time_and_pulses(plan):
    result = plan("--flow-rate", "3000 bbl/h", prover={"base_volume": "0.81225 bbl"}).json
    assert result["pass_time_s"] == 0.9747
    assert result["meter_frequency_hz"] == pytest.approx(833.33333)
    assert result["pulses_per_pass"] == 812.25  # misprinted there as 812.2491
    assert result["interpolation_needed"]


def test_least_clock_rate(plan):
    job = {"prover": {"base_volume": "0.2 bbl"}, "meter": {"normal_flow_rate": "1872 bbl/h"}}
    result = plan(**job).json
    assert (result["meter_frequency_hz"], result["pulses_per_pass"]) == (520, 200)
    assert result["least_clock_hz"] == 52_000
    assert plan("--clock", "100 kHz", **job).status == 0
    assert codes(plan("--clock", "52 kHz", **job), "reasons") == ["too-few-counts"]


def test_discrimination_of_the_clock(plan):
    done = plan("--flow-rate=1 bbl/s", "--clock=100 kHz", prover={"base_volume": "2.43914 bbl"})
    assert round(done.json["discrimination_pct"], 4) == 0.0004


def test_plans_of_other_provers(plan):
    flow = ("--flow-rate", "3600 bbl/h")
    assert plan(*flow, prover={"type": "bidirectional"}).json["pass_time_s"] == 5
    master = {
        "type": "master-meter",
        "base_volume": None,
        "k_factor": "500 /bbl",
        "meter_factor": 1,
    }
    assert plan(*flow, prover=master).json["pulses_per_pass"] == 20_000
    assert codes(plan(*flow, prover={"type": "tank"})) == ["short-pass"]
    coriolis = plan(*flow, meter={"k_factor": "10 /kg"}, prover={"base_volume": "0.4 bbl"})
    assert coriolis.json["meter_frequency_hz"] == pytest.approx(1.589873 * 0.7943 * 999.016)
    assert codes(coriolis) == ["short-pass"]
    assert "--flow-rate" in plan().err


def test_example_1(cli):
    times = ("--t1", "2.43914 s", "--t2", "2.43917 s")
    done = cli("interpolate", "--nm", 200, *times, "--clock", "100 kHz", "--json")
    assert (done.status, round(done.json["pulses"], 3)) == (0, 200.002)
    assert "clock rate" in cli("interpolate", "--nm", 200, *times).err


@pytest.mark.parametrize(
    ("t1", "t2", "status"),
    [
        (20001, 20001, 0),
        (20000, 20001, 1),
        (20001, 20000, 1),
        (0, 1, 2),
        (2.4, 2.5, 2),
        ("1 m", 5, 2),
    ],
)
def test_both_timers_must_pass_20000_counts(cli, t1, t2, status):
    assert cli("interpolate", "--nm", 40, "--t1", t1, "--t2", t2).status == status


def test_example_2(certify):
    done = certify(f"{HEADING}\n233.000,1.666667,388,166523,166666")
    (point,) = done.json["points"]
    assert (round(point["expected"], 5), round(point["pulses"], 5)) == (388.33341, 388.33319)
    assert (done.status, codes(done)) == (0, [])


@pytest.mark.parametrize(
    ("t1", "t2", "reasons"),
    [
        (1_000_000, 1_000_100, []),
        (1_000_000, 999_900, []),
        (1_000_000, 1_000_101, ["interpolation-error"]),
        (1_000_000, 999_899, ["interpolation-error"]),
        (20_000, 20_000, ["too-few-counts"]),
    ],
)
def test_the_limit_of_a_certification(certify, t1, t2, reasons):
    done = certify(f"{HEADING}\n300,1,300,{t1},{t2}")
    assert (codes(done, "reasons"), codes(done)) == (reasons, ["interpolation-untested"])


def test_times_need_the_clock_and_a_display_is_judged_too(certify, write):
    heading = "frequency [kHz],period [ms],nm,t1 [s],t2 [s],displayed pulses"
    table = f"{heading}\n.233,1666.667,388,1.66523,1.66666,"
    job = write("job.toml", '[computer]\nclock = "100 kHz"')
    assert "clock rate" in certify(table).err
    assert certify(table + "388.333", job).status == 0
    assert codes(certify(table + "388", job), "reasons") == ["interpolation-error"]


def test_live_entries_are_judged_alike():
    entry = {"frequency_hz": "233", "period_s": "1.666667", "clock_hz": 100_000}
    good = {**entry, "nm": 388, "t1": 166523, "t2": 166666}
    void = {**entry, "nm": 0, "t1": 0, "t2": 166666, "faults": ["no-flow"]}

    def outcome(*entries):
        return compute(Evidence("certify", datetime(2025, 1, 1), entries=entries))

    assert outcome(good).result.points[0].pulses == pytest.approx(388.33319, abs=5e-6)
    assert [outcome(*e).result.verdict for e in ([good], [good, void], [])] == [
        "pass",
        "fail",
        "invalid",
    ]
    assert outcome(good, void).document().headline[1] == ("Points passed", "1 of 2")


def test_a_certification_with_no_generator_on_record_says_so(certify, write):
    table = "frequency [Hz],period [s],nm,t1,t2\n233,1.666667,388,166523,166666\n"
    bare = certify(table, write("bare.toml", '[generators]\ndescription = "two boards"'))
    assert [w["code"] for w in bare.json["warnings"]] == ["generators-not-recorded"]
    assert (bare.status, certify(table).json["warnings"]) == (0, [])
