import statistics
import tomllib

import pytest

from support.provings import codes, job_text, table_of

STEEL = {"inside_diameter": "12 in", "wall_thickness": "0.4 in", "material": "carbon-steel"}
JOB = {
    "prover": {"serial": "P-1", **STEEL},
    "measure": [
        {"name": "A", "volume": "100 gal", "cubic_expansion": "2.65e-5 /degF"},
        {"name": "B", "volume": "20 gal", "cubic_expansion": "2.65e-5 /degF"},
    ],
}
HEADING = "run,measure,scale reading [gal],measure temperature [degF],Tp [degF],Pp [psig]"
WATER_60F, WATER_68F = 999.01698, 998.20675  # Tanaka


@pytest.fixture
def draw(cli, write):
    def run(table, *flags, **changes):
        files = write("job.toml", job_text(JOB, **changes)), "--fills", write("fills.csv", table)
        return cli("waterdraw", *files, "--json", *flags)

    return run


def at_base(*runs):
    """One fill of measure A for each (scale reading, flow rate)."""
    rows = (f"{n},A,{scale},60,60,0,{flow}" for n, (scale, flow) in enumerate(runs, start=1))
    return "\n".join([f"{HEADING},flow rate [gal/min]", *rows])


GOOD = at_base((0, 60), (0.01, 45), (0.005, 60))


def test_a_published_draw(draw):
    # The certificate gives 120.23528 L; the steel's figures were solved for.
    steel = {
        "type": "small-volume",
        "inside_diameter": "444.5 mm",
        "wall_thickness": "31.77 mm",
        "elasticity": "196.5 GPa",
        "area_expansion": "2.16e-5 /degC",
        "shaft_expansion": "1.44e-6 /degC",
    }
    table = (
        "run,scale [mL],measure temp [degC],prover temp [degC],shaft temp [degC],Pp [bar]\n"
        "1,187,29.8,29.75,28.5,0.75\n2,187,29.8,29.9,28.9,0.75\n3,187,29.9,30,29.3,0.75"
    )
    measure = [{"name": "M", "volume": "120 L", "cubic_expansion": "5.18e-5 /degC"}]
    done = draw(table, base_temperature="15 degC", prover=steel, measure=measure)
    assert done.json["base_volume"] == pytest.approx(120.23528, abs=3e-5)
    assert (done.status, done.json["volume_unit"], codes(done)) == (0, "L", ["flow-change"])


def test_each_fill_is_corrected_and_a_run_is_their_sum(draw):
    rows = (f"{run},{fill}" for run in "123" for fill in ("A,0.1,68,60,30", "B,-0.05,60,68,30"))
    done = draw("\n".join([HEADING, *rows]))
    first = 100.1 * WATER_68F / WATER_60F * (1 + 8 * 2.65e-5)
    second = 19.95 * WATER_60F / WATER_68F / (1 + 8 * 1.86e-5)
    by_hand = (first + second) * (1 - 30 * 3.2e-6) / (1 + 30 * 12 / (30e6 * 0.4))
    assert done.json["base_volume"] == pytest.approx(by_hand, rel=2e-7)


def test_a_measure_certified_at_another_temperature(draw):
    measure = [{**JOB["measure"][0], "base_temperature": "20 degC"}]
    volume = draw(GOOD, measure=measure).json["runs"][0]["volume"]
    assert volume == pytest.approx(100 * (1 - 8 * 2.65e-5))


def test_weighing(draw):
    rows = (f"{run},110,10,68,0" for run in "123")
    table = "\n".join(["run,gross weight [kg],tare [kg],Tp [degF],Pp [psig]", *rows])
    weighing = {"elevation": "1000 ft", "air_temperature": "60 degF"}
    done = draw(table, measure=None, weighing=weighing, volume_unit="L")
    air = 1.223068 * 0.968
    litres = 1000 * 100 * (1 - air / 8000) / (WATER_68F - air) / (1 + 8 * 1.86e-5)
    assert done.json["base_volume"] == pytest.approx(litres, rel=1.5e-6)
    assert "unchecked-formula" in codes(done)
    budget = done.json["uncertainty"]["budget"]
    assert budget["weight"]["contribution"] == pytest.approx(2.5e-5 * litres, rel=1e-5)
    assert budget["water_density"]["sensitivity"] == pytest.approx(-litres / 997.02, rel=1e-3)


@pytest.mark.parametrize(
    ("runs", "used", "reasons", "verdict"),
    [
        (((0, 60), (0.02, 45), (0, 60)), "xxx", [], "pass"),  # both limits met exactly
        (((0, 60), (0.0201, 45), (0, 60)), "...", ["repeatability"], "fail"),
        (((0, 60), (0, 48), (0, 60)), "xxx", ["flow-change"], "invalid"),
        (((0.1, 60), (0, 60), (0, 40), (0, 60), (0.01, 60)), ".xxxx", [], "pass"),
        (((0, 60), (0, 60), (0, 60), (-0.05, 40)), "xxx.", ["flow-change"], "invalid"),
        (((0, 60), (0, 40)), "..", ["too-few-runs"], "invalid"),
    ],
)
def test_criteria(draw, runs, used, reasons, verdict):
    done = draw(at_base(*runs))
    assert "".join("x" if run["used"] else "." for run in done.json["runs"]) == used
    assert (codes(done, "reasons"), done.json["verdict"]) == (reasons, verdict)
    assert (done.json["for_proving"] is None) == bool(reasons)


def test_each_direction_must_repeat(draw):
    def table(shift):
        legs = [(0, 0), (shift, -shift), (0, 0)]
        rows = (
            f"{run},A,{scale},60,60,0,{way}"
            for run, pair in enumerate(legs)
            for way, scale in zip(("forward", "reverse"), pair, strict=True)
        )
        return "\n".join([f"{HEADING},direction", *rows])

    prover = {"type": "bidirectional"}
    assert draw(table(0.01), prover=prover).json["base_volume"] == pytest.approx(200)
    assert codes(draw(table(0.03), prover=prover), "reasons") == ["repeatability"] * 2
    assert "not one whole run" in draw(table(0).rpartition("\n")[0], prover=prover).err
    assert "not one whole run" in draw(table(0)).err


def test_the_shift_from_the_last_certificate(draw):
    draw(GOOD)
    moved = at_base((0.1, 60), (0.11, 45), (0.105, 60))
    judged = draw(moved, acceptance={"max_shift": "0.05 %"})
    assert codes(judged, "reasons") == ["volume-shift"]
    warned = draw(moved)
    assert (warned.status, codes(warned)) == (0, ["volume-shift", "unused-key"])  # measure B
    assert warned.json["shift"] == pytest.approx(0.1)
    typed = draw(moved, prover={"previous_volume": "2.384 bbl"})
    assert typed.json["shift"] == pytest.approx(100.105 - 2.384 * 42)


def test_the_budget_and_its_monte_carlo(draw):
    stated = {"expanded": "0.01 gal", "k": 2}
    rows = (f"{n},{name},{n / 1000},70,68,30" for n in range(8) for name in "AB")
    measure = [{**JOB["measure"][0], "uncertainty": stated}, JOB["measure"][1]]
    result = draw("\n".join([HEADING, *rows]), "--trials", "20000", measure=measure).json
    uncertainty = result["uncertainty"]
    parts = {name: line["contribution"] for name, line in uncertainty["budget"].items()}
    assert uncertainty["value"] == pytest.approx(result["base_volume"])
    assert parts["measure_volume:A"] == pytest.approx(0.005, rel=1e-3)
    assert parts["measure_volume"] == pytest.approx(20 * 5e-5, rel=1e-3)
    scatter = statistics.stdev(run["volume"] for run in result["runs"])
    assert parts["repeatability"] == pytest.approx(scatter / 8**0.5)
    assert uncertainty["monte_carlo"]["standard"] == pytest.approx(
        uncertainty["standard"], rel=0.04
    )


def test_a_proving_takes_the_volume_and_its_uncertainty_over(draw, prove):
    drawn = draw(GOOD).json
    keys = tomllib.loads(drawn["for_proving"])
    proved = prove(table_of(*[10000.5] * 5), meter={"k_factor": "100 /gal"}, **keys).json
    assert proved["meter_factor"] == 1
    line = proved["uncertainty"]["budget"]["base_volume"]
    assert line["standard"] == pytest.approx(drawn["uncertainty"]["standard"], rel=0.005)
    assert (line["dof"], line["assumed"]) == (int(drawn["uncertainty"]["dof"]), False)


@pytest.mark.parametrize(
    ("row", "job", "words"),
    [
        ("1,C,0,60,60,0", {}, "no measure 'C'"),
        ("1,A,70,60,60,0", {}, "no neck reading"),
        ("1,A,0,120,60,0", {}, "line 2: measure temperature"),
        ("1,A,0,60,,0", {}, "'prover temperature' is empty"),
        ("1,A,0,60,60,0", {"measure": None}, "[[measure]]"),
        ("1,A,0,60,60,0", {"measure": None, "weighing": {}}, "elevation"),
        ("1,A,0,60,60,0", {"volume_unit": "kg"}, "volume_unit"),
    ],
)
def test_bad_input_is_named(draw, row, job, words):
    done = draw(f"{HEADING}\n{row}", **job)
    assert done.status == 2
    assert words in done.err
