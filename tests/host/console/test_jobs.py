"""Jobs as forms, and as files in the data folder."""

import tomllib

import pytest

from provebox.console.jobs.form import saved_text as edited
from provebox.console.jobs.layout import STARTS
from provebox.inputs.editing import values_of
from provebox.workflows.register.names import is_plain
from provebox.workflows.register.templates import template
from support.console import CHECK, EXAMPLES, PROVING, save_job, upload

ALL_STARTS = [(kind, start) for kind in STARTS for start in STARTS[kind]]


def saving(console, name="a", kind="prove", **tables):
    job = console.ask("jobs/open", kind=kind, name=name)
    for table, keys in tables.items():
        job["values"].setdefault(table, {}).update(keys)
    given = {key: job[key] for key in ("text", "values", "revision")}
    return console.post("jobs/save", kind=kind, name=name, **given)


@pytest.mark.parametrize(("kind", "start"), ALL_STARTS)
def test_a_job_survives_its_form(kind, start):
    text = template(start)
    values = values_of(text, start)
    assert edited(kind, text, start, values) == text
    filled = {key: value for key, value in tomllib.loads(text).items() if value}
    assert tomllib.loads(edited(kind, "", start, values)) == filled


def test_an_edit_changes_its_own_lines_only(console, home):
    text = PROVING + '\n[uncertainty]\n# ours\nbase_volume = { limit = "0.01 %", dof = 9 }\n'
    path = save_job(home, "prove", "a", text)
    assert saving(console, prover={"base_volume": "0.5 bbl"}, acceptance={"runs": "4"}).is_success
    assert path.read_text("utf-8") == text.replace("0.4 bbl", "0.5 bbl").replace("= 3", "= 4")


def test_what_is_typed_is_what_the_file_holds(console, home):
    path = save_job(home, "prove", "a", PROVING)
    meter = {
        "tag": 'a"\n[prover]\\ <b>é',
        "serial": "1.10",
        "previous_factor": "1.00120000000000000001",
        "temperature_compensated": True,
    }
    assert saving(console, meter=meter, acceptance={"runs": ""}).is_success
    job = tomllib.loads(path.read_text("utf-8"))
    assert job["meter"] == {**meter, "k_factor": "1000 /bbl"}
    assert job["acceptance"] == {}


@pytest.mark.parametrize(
    "text",
    [
        'meter.tag = "a"\nmeter.serial = "1"\n',
        'meter = { tag = "a", serial = "1" }\n',
        '[meter]\ntag = "a"\n[conditions.meter_pressure]\nvalue = "1 bar"\n[fluid]\n[conditions]\n',
    ],
)
def test_other_ways_to_write_a_table_can_be_edited(text):
    values = {"method": "x", "meter": {"tag": "b"}, "conditions": {"meter_pressure": "2 bar"}}
    assert values_of(edited("prove", text, "a", values), "a") == values


def test_an_emptied_optional_table_is_left_out(console, home):
    path = save_job(home, "check", "a", CHECK + '[leak]\ndrop = "1 kPa"\n')
    assert saving(console, kind="check", leak={"drop": " "}).is_success
    assert "leak" not in tomllib.loads(path.read_text("utf-8"))


def test_faults_come_by_key_and_nothing_is_written(console, home):
    path = save_job(home, "prove", "a", PROVING)
    refused = saving(console, meter={"k_factor": "1000"}, prover={"base_volume": "3 kg"})
    faults = {".".join(keys): message for keys, message in refused.json()["faults"]}
    assert set(faults) == {"meter.k_factor", "prover.base_volume"}
    assert "volume" in faults["prover.base_volume"]
    assert path.read_text("utf-8") == PROVING


def test_a_job_that_changed_is_neither_overwritten_nor_run(console, home):
    path = save_job(home, "prove", "a", PROVING)
    job = console.ask("jobs/open", kind="prove", name="a")
    path.write_text(PROVING.replace("0.4 bbl", "0.5 bbl"), "utf-8")
    given = {key: job[key] for key in ("text", "values", "revision")}
    assert console.post("jobs/save", kind="prove", name="a", **given).status_code == 409
    assert console.post("prove/start", name="a", revision=job["revision"]).status_code == 409
    assert "already" in console.post("jobs/import", file=upload("A.toml", PROVING)).json()["error"]
    assert "0.5 bbl" in path.read_text("utf-8")


def test_a_name_cannot_leave_the_folder_or_open_a_device(console, tmp_path):
    (tmp_path / "outside.toml").write_text(PROVING)
    names = [
        "../../../outside",
        "..\\a",
        str(tmp_path / "outside"),
        "C:a",
        "a:b",
        "a/b",
        "a.",
        ".a",
    ]
    for name in [*names, "CON", "nul.txt", "com1", "LPT¹", "aux .x", "a\0", "a*", "a" * 200]:
        given = {"text": "", "values": values_of(PROVING, ""), "revision": ""}
        assert console.post("jobs/save", kind="prove", name=name, **given).status_code == 400, name
        assert console.get("jobs/file", kind="prove", name=name).status_code == 400, name
        assert console.post("jobs/remove", kind="prove", name=name).status_code == 400, name
    assert console.get("jobs", kind="..").status_code == 400
    assert [path.name for path in tmp_path.rglob("*")] == ["outside.toml"]
    assert all(map(is_plain, ["FT-101 (north)", "console", "Zähler 3.1", "流量计"]))


def test_a_job_reads_no_file_outside_the_folder(console, home, tmp_path):
    (tmp_path / "c.json").write_text("{}")
    for name in ("../../../c.json", (tmp_path / "c.json").as_posix(), "NUL", "//server/c.json"):
        text = CHECK.replace('tolerance = "0.5 % span"', f'tolerance_from = "{name}"')
        save_job(home, "check", "a", text)
        assert "copy the file there" in console.start("check", "a").json()["error"]
        table = upload("t.csv", "a,b\n1,2\n")
        sent = console.post("evaluate", kind="check", job_file=upload("j.toml", text), table=table)
        assert "add that file too" in sent.json()["error"]


def test_a_symbolic_link_out_of_the_folder_is_not_followed(console, home, write):
    folder = save_job(home, "prove", "a", PROVING).parent
    try:
        (folder / "b.toml").symlink_to(write("outside.toml", PROVING))
    except OSError:
        pytest.skip("this account cannot make symbolic links")
    assert "leads out of" in console.get("jobs/file", kind="prove", name="b").json()["error"]


def test_the_list_warns_of_figures_that_may_be_stale(console, home):
    numbered = PROVING.replace("[prover]", '[prover]\nserial = "P1"')
    save_job(home, "prove", "a", numbered)
    save_job(home, "prove", "b", numbered.replace("0.4 bbl", "0.4001 bbl"))
    save_job(home, "prove", "c", template("prove"))
    save_job(home, "prove", "d", PROVING + "[report]\ndate = 2020-01-02")
    save_job(home, "prove", "e", PROVING)
    save_job(home, "prove", "f", "[meter")
    a, c, e = (console.ask("visit", kind="prove", origin="job", name=name) for name in "ace")
    assert "P1 has other figures in b" in a["cautions"][0]
    assert "example: base volume" in c["cautions"][0]
    assert (e["cautions"], e["fault"]) == ([], None)
    assert "f.toml" in console.ask("jobs", kind="prove")["jobs"][-1]["fault"]
    assert "dated 2020-01-02" in console.start("prove", "d", values={}).json()["doubts"][0]


def test_a_job_is_brought_in_and_is_not_lost_when_removed(console, home):
    content = (EXAMPLES / "check.toml").read_text("utf-8")
    brought = console.do("jobs/import", file=upload("my check.toml", content))
    assert brought == {"kind": "check", "name": "my-check"}
    assert console.get("jobs/file", **brought).text == content
    console.do("jobs/remove", **brought)
    assert console.ask("jobs", kind="check")["jobs"] == []
    (kept,) = (home / "jobs" / "removed" / "check").iterdir()
    assert kept.read_text("utf-8") == content


def test_a_key_keeps_its_american_spelling_through_the_form():
    text = '[meter]\ntotalizer = "5 bbl"  # today\n[report]\nauthorized_by = "Ann"\n'
    values = values_of(text, "")
    assert values == {"meter": {"totaliser": "5 bbl"}, "report": {"authorised_by": "Ann"}}
    values["meter"]["totaliser"], values["report"]["authorised_by"] = "6 bbl", ""
    assert edited("prove", text, "", values) == '[meter]\ntotalizer = "6 bbl"  # today\n[report]\n'


def test_the_form_keeps_how_a_jobs_table_is_read(console, home):
    table = (
        '\n[table]\nsheet = 2\nselect = "line 4"\n\n[table.columns]  # our form\n'
        '"Vapor temp." = "ignore"\n"Zähler [Imp]" = "pulses"\ncolor = "ignore"\n'
    )
    path = save_job(home, "prove", "a", PROVING + table)
    assert saving(console, meter={"tag": "FT-8"}, report={"site": "Bay 2"}).is_success
    assert table in path.read_text("utf-8")
    assert tomllib.loads(path.read_text("utf-8"))["meter"]["tag"] == "FT-8"
