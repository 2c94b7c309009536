"""Cans, weigh scales and masters of mass, against hand calculations."""

import pytest

from support.provings import codes, job_text

CAN = {
    "prover": {"type": "tank", "base_volume": "5 gal", "material": "304"},
    "fluid": {"commodity": "refined", "base_density": "58 API"},
    "acceptance": {"runs": 1},
}
CAN_RUNS = "meter volume [gal],scale reading [in3],tp [degF],tm [degF]\n5,-3,60,60\n"
SCALE = {
    "base_temperature": "15 degC",
    "rounding": "final",
    "prover": {"type": "scale"},
    "fluid": {"commodity": "refined", "base_density": "840 kg/m3"},
    "acceptance": {"runs": 1},
}
# 500 kg on the scale × (1 − 1.2/8000) / (1 − 1.2/840)
IN_THE_OPEN_KG = 500.64020


@pytest.fixture
def run(cli, write):
    def evaluate(base, table, *flags, **changes):
        files = write("job.toml", job_text(base, **changes)), "--runs", write("runs.csv", table)
        return cli("prove", *files, "--no-save", *(flags or ["--json"]))

    return evaluate


def test_one_run_gives_the_error_in_percent_and_cubic_inches(run):
    """The can holds 1155 in3, and got 1152."""
    done = run(CAN, CAN_RUNS)
    assert (done.status, done.json["meter_factor"], codes(done)) == (0, 0.9974, ["one-run"])
    assert done.json["error"] == pytest.approx(
        {"pct": 300 / 1152, "amount": 3, "unit": "in3"}, abs=1e-3
    )
    assert done.json["uncertainty"]["budget"]["repeatability"]["assumed"]
    assert "+0.260 % (+3.00 in3): the meter reads high" in run(CAN, CAN_RUNS, "--yes").out


@pytest.mark.parametrize(
    "limit, status", [("6 in3", 0), ("2 in3", 1), ("0.3 %", 0), ("0.2 %", 1), ("1 kg", 2)]
)
def test_the_error_is_held_to_its_limit(run, limit, status):
    assert run(CAN, CAN_RUNS, acceptance={"max_error": limit}).status == status


def test_where_one_run_will_do_a_second_is_not_ignored(run):
    assert run(CAN, CAN_RUNS + "5,4,60,60").json["verdict"] == "fail"
    assert [each["used"] for each in run(CAN, CAN_RUNS + "5,-3.2,60,60").json["runs"]] == [True] * 2


def test_a_fast_and_a_slow_test_are_judged_each_by_itself(run):
    table = "flow [gal/min],meter volume [gal],scale reading [in3],tp [degF],tm [degF]\n"
    done = run(CAN, table + "10,5,-3,60,60\n2,5,7,60,60", acceptance={"max_error": "6 in3"})
    assert [point["verdict"] for point in done.json["curve"]] == ["pass", "fail"]


def test_a_can_has_its_own_base_temperature(run):
    """At 15 °C a can of 500 L at 20 °C holds 500 × (1 − 5 × 4.77e-5) L."""
    can = {
        "base_volume": "500 L",
        "cubic_expansion": "4.77e-5 /degC",
        "base_temperature": "20 degC",
    }
    table = "meter volume [L],scale reading [L],tp [degC],tm [degC]\n500,0,15,15"
    done = run(CAN, table, base_temperature="15 degC", rounding="final", prover=can)
    assert done.json["mean_factor"] == pytest.approx(0.9997615, abs=1e-9)
    assert done.json["error"]["amount"] == pytest.approx(119.25)


def test_an_alpha_needs_no_density_until_there_is_pressure(run):
    """10 °F in the can over the meter: exp(−0.00603 × (1 + 0.8 × 0.00603)) × (1 + 2.88e-4)."""
    fluid = {"commodity": "special", "alpha": "0.000603 /degF", "base_density": None}
    table = "meter volume [gal],scale reading [in3],tp [degF],tm [degF],pm [psig]\n5,0,70,60,{}"
    done = run(CAN, table.format(0), fluid=fluid)
    assert done.json["mean_factor"] == pytest.approx(0.994245, abs=1e-5)
    assert done.json["base_density_kg_m3"] is None
    assert "density is needed" in run(CAN, table.format(30), fluid=fluid).err


@pytest.mark.parametrize(
    "weighed",
    [
        "prover mass [kg]\n501,500",
        "Scale (kg)\n501,500",
        "Net weight (kg)\n501,500",
        "scale reading [kg]\n501,500",
        "gross [kg],tare [kg]\n501,620.5,120.5",
        "Scale start (kg),Scale end (kg)\n501,120.5,620.5",
        "Weighed mass (kg)\n501,500",
        "weight [lb]\n501,1102.3113109",
    ],
)
def test_a_scale_is_corrected_for_the_air(run, weighed):
    done = run(SCALE, f"meter mass [kg],{weighed}")
    assert done.json["mean_factor"] == pytest.approx(IN_THE_OPEN_KG / 501, abs=1e-8)
    assert done.json["error"]["amount"] == pytest.approx(359.8, abs=0.01)


def test_a_weight_beside_a_tare_may_be_gross_and_is_not_guessed(run):
    assert "net or gross" in run(SCALE, "meter mass [kg],weight [kg],tare [kg]\n501,505,5").err


def test_a_closed_vessel_needs_no_liquid_and_an_open_one_does(run):
    table = "meter mass [kg],weight [kg]\n500,500"
    done = run(SCALE, table, fluid=None, prover={"closed_vessel": True})
    assert done.json["mean_factor"] == pytest.approx(1 - 1.2 / 8000)
    assert "prover density" in run(SCALE, table, fluid=None).err
    assert "open-vessel" in codes(
        run(SCALE, table, fluid={"commodity": "ngl", "base_density": "508 kg/m3"})
    )


def test_a_meter_of_volume_is_proved_by_weight(run, tmp_path):
    table = "meter volume [L],weight [kg],tm [degC]\n596,500,15"
    done = run(SCALE, table, "--json", "--monte-carlo", "--report", tmp_path / "scale.html")
    assert done.json["mean_factor"] == pytest.approx(IN_THE_OPEN_KG / 0.84 / 596, abs=1e-8)
    budget = done.json["uncertainty"]["budget"]
    assert budget["base_density"]["contribution"] == pytest.approx(1 / 3**0.5 / 840, rel=0.01)


def test_two_registers_of_mass_need_no_liquid(run):
    master = {"prover": {"type": "master-meter", "meter_factor": 1.0004}, "acceptance": {"runs": 1}}
    done = run(master, "meter mass [kg],prover mass [t]\n500.9,0.5", rounding="final")
    assert done.json["mean_factor"] == pytest.approx(500.2 / 500.9)
    assert "fluid: is missing" in run(master, "meter volume [L],prover volume [L]\n500,500").err
    assert run(master, "meter volume [L],prover mass [kg]\n500,500").status == 2


def test_a_cans_base_and_a_scales_uncertainty_move_into_the_register(cli, write):
    can = {"serial": "C-1", "base_temperature": "20 degC"}
    scale = {
        "meter": {"tag": "S"},
        "prover": {"serial": "S-1"},
        "uncertainty": {"weight": {"standard": "1 kg"}},
    }
    weighed = "meter volume [L],weight [kg],tm [degC]\n596,500,15"
    for tag, job, table, gravity in (
        ("C", job_text(CAN, meter={"tag": "C"}, prover=can), CAN_RUNS, "58 API"),
        ("S", job_text(SCALE, **scale), weighed, "840 kg/m3"),
    ):
        path, runs = (
            write("job.toml", job),
            ("--runs", write("runs.csv", table), "--json", "--no-save"),
        )
        assert cli("register", "add", path).status == 0
        moved = cli("prove", tag, *runs, "--set", f"gravity={gravity}")
        assert moved.json["uncertainty"] == cli("prove", path, *runs).json["uncertainty"]


def test_a_scale_in_the_register_is_due_after_a_year(cli, write):
    scale = {"serial": "S-1", "certificate_date": "2020-03-02"}
    job = write("job.toml", job_text(SCALE, meter={"tag": "S"}, prover=scale))
    assert cli("register", "add", job).status == 0
    (item,) = (each for each in cli("due", "--json").json["overdue"] if each["tag"] == "S-1")
    assert item["due"] == "2021-03-02"
