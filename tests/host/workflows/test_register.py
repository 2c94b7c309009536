"""The register: certificates by date, tags in place of jobs, and what fills it."""

import shutil
import tomllib
from datetime import date

import pytest

import provebox
from support.console import CHECK, EXAMPLES
from support.records import job_text, runs_text
from support.register import GRAVITY, METER, PROVER, ago, at_a_terminal, enter, setting, warned

SPELT = job_text().replace("[prover]", '[prover]\nserial = "p-1"')
NAMING = METER.replace('commodity = "crude"', 'commodity = "crude"\nbase_density = "35 API"')
DRAW = (EXAMPLES / "waterdraw.toml", "--fills", EXAMPLES / "waterdraw.csv")


@pytest.fixture
def prove(cli, write):
    def run(job, *words, factor=1.0):
        job = write("job.toml", job) if "\n" in job else job
        return cli("prove", job, "--runs", write("runs.csv", runs_text(factor)), "--json", *words)

    return run


@pytest.fixture
def equipment():
    return enter("prover", PROVER), enter("meter", METER)


def small_volume(volume, more=""):
    text = (EXAMPLES / "prove-small-volume.toml").read_text("utf-8")
    old = tomllib.loads(text)["prover"]
    text = text.replace(f'serial = "{old.get("serial")}"', "")
    return text.replace(
        f'base_volume = "{old["base_volume"]}"',
        f'serial = "SVP-2"\n{more}\nbase_volume = "{volume}"',
    )


@pytest.mark.parametrize(("day", "factor"), [("2024-02-29", 1.0), ("2024-03-01", 1.0019)])
def test_work_takes_the_certificate_of_its_own_day(equipment, prove, day, factor):
    for job, words in (("ft-1", GRAVITY), (NAMING, ())):
        done = prove(job, *words, *setting(date=day), "--no-save")
        assert (done.json["meter_factor"], warned(done, "superseded-volume")) == (factor, [])
        assert done.json["uncertainty"]["budget"]["base_volume"]["assumed"] == (factor == 1)
    assert "no certificate from 2019-01-01" in prove(NAMING, *setting(date="2019-01-01")).err


def test_a_record_does_not_depend_on_the_register(equipment, prove, cli, home, write):
    before = [path.read_bytes() for path in equipment]
    prove("FT-1", *GRAVITY, *setting(condition="repaired", totalizer="5 bbl", witness="W"))
    assert [path.read_bytes() for path in equipment] == before
    job, runs = write("j.toml", NAMING), write("r.csv", runs_text())
    assert provebox.evaluate("prove", job, runs)["meter_factor"] == 1.0019
    shutil.rmtree(home / "register")
    assert cli("records", "verify").status == 0
    assert cli("records", "show", "last", "--json").json["meter_factor"] == 1.0019


def test_a_repair_lifts_the_shift_limit_for_one_visit_only(equipment, prove):
    assert prove("FT-1", *GRAVITY, *setting(condition="repaired", date=ago(9))).status == 0
    later = prove("FT-1", *GRAVITY, factor=1.008)
    assert [reason["code"] for reason in later.json["reasons"]] == ["factor-shift"]


def test_a_job_file_is_told_what_it_carries_over(prove):
    marks = 'condition = "repaired"\ntotaliser = "5 bbl"'
    assert warned(prove(job_text(day=ago(9), meter=marks)), "carried-over") == []
    again, total = warned(prove(job_text(day=ago(0), meter=marks), factor=1.008), "carried-over")
    assert ("marked as repaired again" in again, "the totaliser" in total) == (True, True)


def test_a_script_is_told_which_values_it_lacks_and_takes_no_old_one(equipment, prove, cli):
    prove("FT-1", *GRAVITY)
    assert f"needs today's gravity (35 API on {date.today()})" in prove("FT-1").err
    live = cli("prove", "FT-1", "--port", "virtual", *GRAVITY)
    assert (live.status, "prover_temperature, prover_pressure, meter_" in live.err) == (2, True)
    assert "did you mean 'FT-1'" in prove("FT-11").err
    assert "unknown key" in prove("FT-1", *GRAVITY, *setting(witnes="W")).err


def test_a_person_is_asked_and_a_slip_is_questioned_before_a_launch(equipment, cli, monkeypatch):
    enter("prover", PROVER.replace("10.019 bbl", "1.0019 bbl"), "0")
    slip = "72.4 degF\n85 psig\n27.1 degF\n92 psig\n35 API\n"
    at_a_terminal(monkeypatch, slip + "n\n")
    stopped = cli("prove", "FT-1", "--port", "virtual", *setting(technician="J. Field"))
    assert (stopped.status, "meter 27.1 degF" in stopped.err) == (3, True)
    assert cli("records", "list", "--json").json == {
        "records": [],
        "unfinished": [],
        "conflicts": [],
    }
    at_a_terminal(monkeypatch, slip.replace("27.1", "72.1"))
    done = cli("prove", "FT-1", "--port", "virtual")
    assert (done.status, "Start all" in done.err, "is J. Field" in done.err) == (0, False, True)
    at_a_terminal(monkeypatch, None)
    given = setting(prover_temperature="72.4 degC", meter_temperature="72.4 degC", gravity="53 API")
    given += setting(prover_pressure="85 psig", meter_pressure="92 psig")
    done = cli("prove", "FT-1", "--port", "virtual", *given)
    assert (done.status, done.err.count("(unlike-last-visit)")) == (0, 3)


def test_a_tag_serves_for_a_plan_a_check_and_a_draw(equipment, cli, write):
    assert "10,019" in cli("plan", "FT-1", "--flow-rate", "3600 bbl/h").out.replace(
        "10019", "10,019"
    )
    assert cli("register", "add", write("c.toml", CHECK), "--serial", "G-5").status == 0
    readings = write("r.csv", "applied [kPa],current [mA]\n0,4.04\n500,12\n1000,20\n")
    assert cli("check", "PT-7", "--readings", readings, "--json").json["worst_reading_pct"] == 0.25
    cli("register", "add", DRAW[0])
    by_tag, by_job = (
        cli("waterdraw", job, *DRAW[1:], "--json", "--no-save", *words).json
        for job, words in (("SVP-2", setting(base_temperature="15 degC")), (DRAW[0], ()))
    )
    assert (by_tag["verdict"], by_tag["base_volume"]) == ("pass", by_job["base_volume"])


def test_another_volume_for_that_serial_is_superseded(equipment, prove, cli, tmp_path):
    done = prove(SPELT, "--report", tmp_path / "r.html")
    (message,) = warned(done, "superseded-volume")
    assert all(part in message for part in ("10 bbl", "C-24 of 2024-03-01", "10.019", "-0.1896 %"))
    assert (done.json["meter_factor"], "C-24" in (tmp_path / "r.html").read_text("utf-8")) == (
        1,
        True,
    )
    assert cli("records", "verify").status == 0
    for sound in (
        SPELT.replace("10 bbl", "420.798 gal"),
        SPELT.replace("2026-01-05", "2023-01-05"),
        SPELT.replace("[fluid]", "certificate_date = 2025-01-01\n[fluid]"),
        SPELT.replace("p-1", "P-2"),
    ):
        assert warned(prove(sound, "--no-save"), "superseded-volume") == []
    mended = cli("records", "amend", "last", *setting(prover="P-1"), "--reason", "old", "--json")
    assert (mended.json["meter_factor"], warned(mended, "superseded-volume")) == (1.0019, [])


def test_a_passing_draw_supersedes_and_becomes_the_certificate(cli, write, home):
    def doubted(job):
        runs = EXAMPLES / "prove-small-volume.csv"
        done = cli(
            "prove",
            write("j.toml", job),
            "--runs",
            runs,
            "--json",
            "--no-save",
            *setting(date=ago(0)),
        )
        return warned(done, "superseded-volume")

    number = cli("waterdraw", *DRAW, "--json").json["record"]
    assert f"water draw {number}" in doubted(small_volume("59.93 L"))[0]
    assert doubted(small_volume("60.0429 L")) == []
    for _ in range(2):
        assert cli("register", "certify", number).status == 0
    (certificate,) = cli("register", "show", "SVP-2", "--json").json["keys"]["certificate"]
    assert (certificate["base_volume"], certificate["record"]) == ("60.0429 L", number)

    # 10 mL more in one measure is 10 mL more in the prover.
    more = ("--set", "measure.1.volume=40.0121 L", "--reason", "misread")
    cli("records", "amend", number, *more)
    assert "gives 60.052" in doubted(small_volume("60.0429 L"))[0]
    assert "is amended by" in cli("register", "certify", number).err
    cli("register", "certify", "last")
    (certificate,) = cli("register", "show", "SVP-2", "--json").json["keys"]["certificate"]
    assert float(certificate["base_volume"][:-2]) == pytest.approx(60.0529, abs=2e-4)
    cli("records", "amend", "last", "--set", "cell.C2=128", "--reason", "misread")
    assert "that passed" in cli("register", "certify", "last").err
    cited = f'certificate = "{certificate["number"]}"'
    assert "no longer confirms" in doubted(small_volume(certificate["base_volume"], cited))[0]


def test_each_side_has_its_own_certificate(prove):
    sided = PROVER.replace("[prover]", '[prover]\ntype = "small-volume"')
    sided = sided.replace('base_volume = "10 ', 'upstream_volume = "10 ')
    enter("prover", sided.replace("base_volume", "downstream_volume"))
    for side, factor in (("upstream", 1.0), ("downstream", 1.0019)):
        done = prove(NAMING, "--set", f"meter.position={side}", "--no-save")
        assert done.json["meter_factor"] == factor


@pytest.mark.parametrize(
    ("shelf", "old", "new", "said"),
    [
        (
            "meter",
            "[prover]",
            'condition = "repaired"\n[prover]',
            "line 6: meter.condition: belongs",
        ),
        (
            "meter",
            '"crude"',
            '"crude"\nbase_density = "35 API"',
            "fluid.base_density: belongs to one",
        ),
        ("meter", "[meter]", 'base_temperature = "15 degC"\n[meter]', "has its volume at 60 degF"),
        ("meter", '"P-1"', '"P-7"', "line 7: prover.use: the register has no prover 'P-7'"),
        ("meter", "[meter]", "format = 2\n[meter]", "upgrade it"),
        ("prover", "2024-03-01", "2204-03-01", "certificate.2.date: 2204-03-01 is still to come"),
        ("prover", "date = 2024-03-01", "", "only the first may be undated"),
        ("prover", "10.019 bbl", "10.019", "certificate.2.base_volume"),
        ("prover", "[[certificate]]", "[[certficate]]", "has no such table"),
    ],
)
def test_a_slip_in_an_entry_is_named(prove, shelf, old, new, said):
    texts = {"meter": METER, "prover": PROVER}
    texts[shelf] = texts[shelf].replace(old, new)
    enter("prover", texts["prover"], "P-1"), enter("meter", texts["meter"], "FT-1")
    done = prove("FT-1", *GRAVITY)
    assert (done.status, said in done.err) == (2, True), done.err


@pytest.mark.parametrize("name", sorted(p.stem for p in EXAMPLES.glob("prove*.csv")))
def test_a_moved_job_gives_what_it_gave(cli, name):
    job, runs = (
        EXAMPLES / f"{name}.toml",
        ("--runs", EXAMPLES / f"{name}.csv", "--json", "--no-save"),
    )
    before, keys = cli("prove", job, *runs).json, tomllib.loads(job.read_text("utf-8"))
    added = cli("register", "add", job, "--serial", "P-9", "--json")
    assert added.status == 0, added.err
    visit = {
        f"fluid.{k}": v
        for k, v in keys.get("fluid", {}).items()
        if "dens" in k or "observed" in k or k == "hydrometer"
    }
    after = cli("prove", keys["meter"]["tag"], *runs, *setting(**visit))
    figures = [
        (r["meter_factor"], r["previous_factor"], r["uncertainty"]) for r in (before, after.json)
    ]
    assert figures[0] == figures[1]


def test_jobs_share_one_prover_and_a_stale_copy_gives_way(cli, write, prove, home):
    def add(tag, volume, more=""):
        text = SPELT.replace("FT-1", tag).replace('"10 bbl"', f'"{volume}"\n{more}')
        return cli("register", "add", write("j.toml", text), "--json")

    assert add("A", "10.019 bbl", "certificate_date = 2024-03-01").status == 0
    assert "which now applies" in add("B", "10 bbl").json["notes"][0]
    assert prove("B", *GRAVITY).json["meter_factor"] == 1.0019
    assert "which is the newer" in add("C", "10.5 bbl").err
    assert "has a meter A already" in add("a", "10 bbl").err
    thin = SPELT.replace("FT-1", "D").replace("0.375", "0.25")
    assert "another type, size or steel" in cli("register", "add", write("j.toml", thin)).err
    assert sorted(path.name for path in home.glob("register/*/*")) == [
        "A.toml",
        "B.toml",
        "p-1.toml",
    ]
    assert "is named by A, B" in cli("register", "remove", "P-1").err


def test_a_proving_done_elsewhere_is_the_previous_one_until_there_is_a_record(prove):
    enter("prover", PROVER)
    enter("meter", f"{METER}[[certificate]]\ndate = {ago(50)}\nmeter_factor = 1.0010\n")
    assert prove("FT-1", *GRAVITY, *setting(date=ago(5))).json["previous_factor"] == 1.001
    later = prove("FT-1", *GRAVITY, factor=1.001)
    assert (later.json["previous_factor"], warned(later, "later-record")) == (1.0019, [])


SHEET = """\
Instrument list,,,,,,,,,,
Tag No.,Client,Location,K-Factor,Product,Prover,Range,Tolerance (%),Cal. interval,Last cal,Remarks
FT-2,Bolt Gas,Pad 1,"2,500.5 /gal",Diesel,P-1,,,quarterly,31/01/2025,
PT-3,Bolt Gas,Pad 1,,,,-10 to 250 inH2O,0.25,6 months,01/02/2025,=1+1
TT-4,Bolt Gas,Pad 2,,,,0-150 degF,0.5 degF,,,
FT-1,Acme Oil,,1000 /bbl,crude,,,,,,
FT-5,Bolt Gas,,1000,crude,,,,,,
PT-6,Bolt Gas,,,,,0-100,0.25,,,
FT-7,Bolt Gas,,1000 /bbl,crude,P-9,,,,,
tt-4,Bolt Gas,Pad 3,,,,0-100 degC,0.5 degC,,,
"""


def test_tags_come_from_a_spreadsheet(equipment, cli, write):
    done = cli("register", "import", write("tags.csv", SHEET), "--json")
    assert (done.status, done.json["added"]) == (1, ["FT-2", "PT-3", "TT-4"])
    assert done.json["already_present"] == ["FT-1"]
    faults = [reason["message"] for reason in done.json["reasons"]]
    wanted = (("line 7", "no unit"), ("line 8", "no unit"), ("line 9", "P-9"), ("line 10", "twice"))
    assert [(a in f, b in f) for f, (a, b) in zip(faults, wanted, strict=True)] == [
        (True, True)
    ] * 4
    assert [use["heading"] for use in done.json["columns"] if not use["used"]] == ["Remarks"]
    meter, gauge = (cli("register", "show", tag, "--json").json["keys"] for tag in ("FT-2", "PT-3"))
    assert (meter["meter"]["k_factor"], meter["fluid"]["commodity"]) == ("2500.5 /gal", "refined")
    assert gauge["transmitter"]["range"] == ["-10 inH2O", "250 inH2O"]
    assert gauge["transmitter"]["tolerance"] == "0.25 % span"
    due = {item["tag"]: item["due"] for item in cli("due", "bolt", "--json").json["overdue"]}
    assert due == {"FT-2": "2025-04-30", "PT-3": "2025-08-01"}


def test_a_range_in_columns_and_the_rest_from_a_pattern(cli, write):
    cli("register", "add", write("c.toml", CHECK), "--serial", "G-5")
    sheet = "Tag;LRV;URV;Units\nCON;0;2,5;bar\n../x;4;20;m\n"
    assert cli("register", "import", write("t.csv", sheet), "--like", "PT-7").status == 0
    keys = cli("register", "show", "con", "--json").json["keys"]
    assert (keys["transmitter"]["range"], keys["reference"]) == (
        ["0 bar", "2.5 bar"],
        {"use": "G-5"},
    )
    listed = cli("register", "list", "--json").json["entries"]
    assert [entry["tag"] for entry in listed] == ["G-5", "../x", "CON", "PT-7"]


def test_what_is_due(equipment, prove, cli):
    enter(
        "reference",
        f'[reference]\nserial = "G-5"\n[[certificate]]\ndate = {ago(400)}\ndue = {ago(-30)}\n',
    )
    enter("meter", METER.replace("FT-1", "FT-2")), enter("meter", "[meter", "broken")
    prove("FT-1", *GRAVITY, *setting(date=ago(91)))
    prove(job_text("FT-8", ago(90), 'proving_interval = "90 days"'), factor=1.001)
    prove(job_text("FT-9", ago(59), 'proving_interval = "90 days"'), factor=1.002)

    def listed(*words):
        due = cli("due", *words, "--json").json
        return [[item["tag"] for item in due[key]] for key in ("overdue", "due_soon", "undated")]

    assert listed("ft") == [["FT-1"], ["FT-8"], ["FT-2"]]
    assert listed("g5") == [[], ["G-5"], []]
    assert listed("acme", "nor", "--days", "31") == [["FT-1"], [], ["FT-2"]]
    assert "broken.toml" in warned(cli("due", "--json"), "unreadable-entry")[0]
    prove("FT-1", *GRAVITY, *setting(date=ago(1)), factor=1.0001)
    cli("register", "remove", "FT-8")
    assert listed("ft", "--days", "31") == [[], ["FT-9"], ["FT-2"]]
    prove("FT-1", *GRAVITY, factor=1.008)
    assert cli("due", "ft1", "--json").json["overdue"][0]["state"] == "failed"


@pytest.mark.parametrize(("volume", "moved"), [("10.031", "+0.12 %"), ("10.021", None)])
def test_a_slip_in_a_new_certificate_is_told_in_the_first_table_that_uses_it(prove, volume, moved):
    """10.031 for 10.013 moves the factor by less than its shift limit."""
    enter("meter", METER)
    enter("prover", PROVER, "p")
    prove("FT-1", *GRAVITY)
    new = f'date = {ago(0)}\nbase_volume = "{volume} bbl"\nbase_temperature = "60 degF"\n'
    enter("prover", f"{PROVER}\n[[certificate]]\n{new}", "p")
    first, second = (prove("FT-1", *GRAVITY, factor=factor) for factor in (1.0001, 1.0002))
    said = (
        f"The prover's volume is {volume} bbl, which is {moved} from the 10.019 bbl of last time."
    )
    assert (first.status, warned(first, "unlike-last-visit")) == (0, [said] if moved else [])
    assert warned(second, "unlike-last-visit") == []
