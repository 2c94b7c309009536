import pytest

from support.provings import CONDITIONS, FIELD_JOB, codes, table_of

# A worked example of API MPMS 11.1, for the liquid of the plain job at 85 °F and 247.3 psig.
CTL, CPL = 0.986832406683, 1.001646525013
TWO = {"runs": 2}
NO_PIPE = dict.fromkeys(("inside_diameter", "wall_thickness", "base_volume", "material"))
SHAFT = {"type": "small-volume", "area_expansion": "1.2e-5 /degF", "shaft_expansion": "8e-7 /degF"}

# The runs of the real proving, and below, what commercial software reported for it.
FIELD_RUNS = (
    f"pulses,{CONDITIONS}\n7698.609,55.6,9.3,55.6,9.3\n7697.074,54.5,9.5,54.5,9.5\n"
    "7697.373,54.2,9.8,54.2,9.8"
)


def twice(heading, row):
    return f"{heading}\n{row}\n{row}"


def first_factor(done):
    assert done.status == 0, done.err
    return done.json["runs"][0]["meter_factor"]


def test_a_real_proving_digit_for_digit(prove):
    result = prove(FIELD_RUNS, **FIELD_JOB).json
    assert [run["meter_factor"] for run in result["runs"]] == [1.04224, 1.04242, 1.04237]
    assert [run["gsvp"] for run in result["runs"]] == [40.2046, 40.2243, 40.2295]
    assert [run["isvm"] for run in result["runs"]] == [38.575, 38.5874, 38.5943]
    reported = [result[key] for key in ("meter_factor", "meter_accuracy", "proved_k_factor")]
    assert reported == [1.0423, 0.9594, 191.88]
    assert result["shift"] == -0.0006
    assert result["shift_pct"] == pytest.approx(100 * 0.0006 / 1.0429)
    by_hand = 100 * 4.303 * 0.00018 / (3**0.5 * 1.693 * 1.0423433)
    assert result["random_uncertainty_pct"] == pytest.approx(by_hand)


def test_the_average_data_method_judges_pulses_and_computes_once(prove):
    result = prove(FIELD_RUNS, method="average-data", **FIELD_JOB).json
    assert result["average"]["meter_factor"] == 1.04235
    assert result["repeatability_pct"] == pytest.approx(100 * (7698.609 / 7697.074 - 1))


def test_the_same_proving_in_other_units(prove):
    rows = [line.split(",") for line in FIELD_RUNS.splitlines()[1:]]
    table = "pulses,prover temperature [K],prover pressure [bara],Tm [degC],Pm [kPa]\n" + "\n".join(
        f"{n},{(float(t) + 459.67) / 1.8},{float(p) / 14.50377 + 0.9},"
        f"{(float(t) - 32) / 1.8},{float(p) * 6.894757}"
        for n, t, p, _, _ in rows
    )
    result = prove(table, atmosphere="90 kPa", **FIELD_JOB).json
    assert [run["meter_factor"] for run in result["runs"]] == [1.04224, 1.04242, 1.04237]


def test_a_pipe_prover_away_from_the_meter(prove):
    done = prove(table_of(9900, 9900, at="85,247.3,60,0"), rounding="final", acceptance=TWO)
    steel = (1 + 1.86e-5 * 25) * (1 + 247.3 * 12 / (30e6 * 0.4))
    assert first_factor(done) == pytest.approx(10 * steel * CTL * CPL / 9.9, abs=1e-9)
    assert "temperature-difference" in codes(done)


def test_a_compensated_meter_keeps_only_its_cpl(prove):
    job = {"meter": {"temperature_compensated": True}, "rounding": "final", "acceptance": TWO}
    assert first_factor(prove(table_of(10000, 10000, at="60,0,85,247.3"), **job)) == pytest.approx(
        1 / CPL, abs=1e-9
    )


def test_a_double_wall_does_not_swell(prove):
    prover = {"double_wall": True, "inside_diameter": None, "wall_thickness": None}
    done = prove(table_of(10000, 10000, at="60,500,60,500"), prover=prover, acceptance=TWO)
    assert first_factor(done) == 1


def test_external_detectors_follow_the_shaft(prove):
    table = twice(f"nm,t1,t2,{CONDITIONS},shaft temp [degF]", "10000,400000,400020,85,0,85,0,100")
    done = prove(table, prover=SHAFT, rounding="final", acceptance=TWO)
    assert first_factor(done) == pytest.approx(1.0003 * 1.000032 / 1.00005, abs=1e-12)


@pytest.mark.parametrize(("position", "factor"), [("upstream", 0.9924), ("downstream", 1)])
def test_the_meters_side_picks_the_volume(prove, position, factor):
    volumes = {"upstream_volume": "9.924 bbl", "downstream_volume": "10 bbl", "base_volume": None}
    job = {"prover": {"type": "small-volume", **volumes}, "acceptance": TWO}
    assert (
        first_factor(prove(table_of(10000, 10000), meter={"position": position}, **job)) == factor
    )
    assert "position" in prove(table_of(10000, 10000), **job).err


@pytest.mark.parametrize(
    ("prover", "heading", "rows", "pulses"),
    [
        ({"type": "bidirectional"}, "run,pulses", "1,5001 1,4999 2,5002 2,4999", [10000, 10001]),
        ({"type": "bidirectional"}, "direction,pulses", "F,5001 R,4999 F,5002 R,4999",
         [10000, 10001]),
        ({"type": "bidirectional"}, "run,pulses", "1,10000 2,10001", [10000, 10001]),
        ({"type": "small-volume", "passes_per_run": 2}, "run,pulses",
         "1,10000 1,10001 2,10002 2,10002", [10000.5, 10002]),
        ({"type": "small-volume", "passes_per_run": 2}, "pass,pulses",
         "1,10000 2,10001 3,10002 4,10002", [10000.5, 10002]),
    ],
)  # fmt: skip
def test_passes_make_runs(prove, prover, heading, rows, pulses):
    table = "\n".join([f"{heading},{CONDITIONS}", *(f"{row},60,0,60,0" for row in rows.split())])
    assert [
        run["pulses"] for run in prove(table, prover=prover, acceptance=TWO).json["runs"]
    ] == pulses


def test_half_a_round_trip_is_void(prove):
    rows = [f"{run},5000,60,0,60,0" for run in "11233"]
    table = "\n".join([f"run,pulses,{CONDITIONS}", *rows])
    runs = prove(table, prover={"type": "bidirectional"}, acceptance=TWO).json["runs"]
    assert [run["used"] for run in runs] == [True, False, True]
    assert runs[1]["set_aside"] == "only 1 of its 2 passes"
    assert runs[1]["meter_factor"] is None


def test_a_master_meter(prove):
    master = {**NO_PIPE, "type": "master-meter", "k_factor": "50 /gal", "meter_factor": 0.998}
    table = (
        f"prover pulses,pulses,{CONDITIONS}\n21000,9900,85,247.3,60,0\n42000,19800,85,247.3,60,0"
    )
    for method in ("average-meter-factor", "average-data"):
        done = prove(table, prover=master, rounding="final", acceptance=TWO, method=method)
        assert done.json["mean_factor"] == pytest.approx(10 * 0.998 * CTL * CPL / 9.9, abs=1e-9)
        assert done.json["repeatability_pct"] == 0
        assert "too-few-pulses" in codes(done)


def test_a_tank_with_a_register(prove):
    heading = "meter volume [gal],scale reading [in3],top temp [degF],bottom temp [degF],Tm [degF]"
    job = {
        "meter": {"k_factor": None, "applied_factor": 1.002},
        "prover": {**NO_PIPE, "type": "tank", "base_volume": "500 gal", "material": "304"},
    }
    done = prove(twice(heading, "495,231,86,84,60"), rounding="final", acceptance=TWO, **job)
    assert first_factor(done) == pytest.approx(1.002 * 501 * 1.00072 * CTL / 495, abs=1e-9)
    assert (done.json["volume_unit"], done.json["proved_k_factor"]) == ("gal", None)


def test_mass_from_a_density_meter_or_from_the_table(prove):
    job = {"meter": {"k_factor": "10 /kg"}, "rounding": "final", "acceptance": TWO}
    heading, cubic_metres = "pulses,Tp [degF],Pp [psig]", 1.58987294928 * 1.000465 * 1.0002473
    read = prove(
        twice(f"{heading},prover density [kg/m3]", "12500,85,247.3,785"), fluid=None, **job
    )
    assert first_factor(read) == pytest.approx(cubic_metres * 785 / 1250, abs=1e-9)
    inferred = prove(twice(heading, "12500,85,247.3"), **job)
    density = 0.7943 * 999.016 * CTL * CPL
    assert first_factor(inferred) == pytest.approx(cubic_metres * density / 1250, abs=1e-9)
    assert "density-inferred" in codes(inferred)


def test_mass_against_a_master_of_mass_needs_no_conditions(prove):
    master = {**NO_PIPE, "type": "master-meter", "k_factor": "10 /lb", "meter_factor": 1.001}
    job = {"meter": {"k_factor": "10 /kg"}, "prover": master, "fluid": None, "acceptance": TWO}
    done = prove(twice("prover pulses,pulses", "100000,45359.237"), **job)
    assert first_factor(done) == 1.001


def test_the_composite_factor_takes_the_cpl_at_normal_pressure(prove):
    job = {"meter": {"normal_pressure": "247.3 psig"}, "acceptance": TWO}
    result = prove(table_of(10004.65, 10004.65, at="85,0,85,0"), **job).json
    assert (result["meter_factor"], result["normal_cpl"]) == (1, 1.00165)
    assert result["composite_factor"] == 1.0017  # a tie, which goes up


def test_an_observed_density_is_brought_to_base(prove):
    sample = {"observed_density": "823.7 kg/m3", "observed_temperature": "80.3 degF"}
    fluid = {"commodity": "crude", "base_density": None, **sample}
    found = prove(table_of(10000, 10000), fluid=fluid, acceptance=TWO).json["base_density_kg_m3"]
    assert found == pytest.approx(832.048516184234, abs=1e-5)  # API MPMS 11.1.6.2, example 1
    glass = prove(table_of(10000, 10000), fluid={**fluid, "hydrometer": True}, acceptance=TWO)
    assert found - glass.json["base_density_kg_m3"] == pytest.approx(823.7 * 2.62e-4, rel=0.02)


def test_ngl_is_proved_with_its_warnings(prove):
    fluid = {"commodity": "ngl", "base_density": "0.57 RD"}
    done = prove(table_of(10000, 10000, at="3,200,3,200"), fluid=fluid, acceptance=TWO)
    assert done.json["runs"][0]["ctlp"] == 1.06231  # API MPMS 11.2.4, example 24/6
    assert codes(done) == ["unchecked-formula"] * 2


@pytest.mark.parametrize(
    ("table", "job", "words"),
    [
        (table_of(10000, 0), {}, "line 3: pulses and volumes must be above zero"),
        (table_of(10000, at="350,0,60,0"), {}, "line 2: at the prover: the temperature"),
        (table_of(10000, at="60,0,60,-30"), {}, "vacuum"),
        ("pulses,prover temperature [degF]\n1,60", {}, "'prover pressure'"),
        (f"run,{CONDITIONS}\n1,60,0,60,0", {}, "no column 'pulses'"),
        (table_of(1), {"prover": SHAFT}, "'shaft temperature'"),
        (table_of(1), {"meter": {"k_factor": None}}, "k_factor"),
        (table_of(1), {"fluid": None}, "fluid"),
        (table_of(1), {"fluid": {"base_density": "0.79 kg/m3"}}, "fluid: the density"),
        (table_of(1), {"prover": {"material": None}}, "prover.material"),
        (table_of(1), {"prover": {"elasticity": "28 psi"}}, "not plausible"),
        (table_of(1), {"prover": {"wall_thickness": "10 in"}}, "wall_thickness"),
        (table_of(1), {"prover": {"passes_per_run": 2}}, "small-volume"),
        (table_of(1), {"prover": {"meter_factor": 1}}, "does not apply"),
        (table_of(1), {"acceptance": {"rule": "blm", "runs": 3}}, "settles this"),
        (table_of(1), {"acceptance": {"max_runs": 4}}, "max_runs"),
        (table_of(1), {"acceptance": {"repeatability": 0.05}}, "no unit"),
        (table_of(1), {"conditions": {"meter_pressure": "5 degF"}}, "pressure"),
        (table_of(1), {"conditions": {"meter_pressure": {"input": "loop1"}}}, "range"),
        (table_of(1), {"uncertainty": {"base_volum": {"limit": "1 L"}}}, "'base_volume'"),
        (twice(f"run,pass,pulses,{CONDITIONS}", "1,1,9,60,0,60,0"), {}, "passes_per_run"),
        (twice(f"direction,pulses,{CONDITIONS}", "F,9,60,0,60,0"),
         {"prover": {"type": "bidirectional"}}, "each direction"),
    ],
)  # fmt: skip
def test_bad_input_is_named(prove, table, job, words):
    done = prove(table, **job)
    assert done.status == 2
    assert words in done.err
