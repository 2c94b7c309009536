"""Evaluating uploads, the history and the reports."""

import io

import pytest
from PIL import Image

from provebox.kinds import KIND_NAMES
from support import checks
from support.console import EXAMPLES, example, upload
from support.reports import text_of

TABLE_OPTIONS = {"prove": "--runs", "waterdraw": "--fills", "drift": "--history"}


def evaluated(console, kind, name=None, **more):
    name = name or kind
    table = example(f"{name}.csv") if (EXAMPLES / f"{name}.csv").exists() else None
    given = {"kind": kind, "job_file": example(f"{name}.toml"), "table": table}
    return console.do("evaluate", **given, **more)["result"]


@pytest.mark.parametrize("kind", KIND_NAMES)
def test_each_calculation_gives_what_the_command_line_gives(console, cli, kind):
    name = "channel-flow" if kind == "channel" else kind
    table = EXAMPLES / f"{name}.csv"
    options = [TABLE_OPTIONS.get(kind, "--readings"), table] if table.exists() else []
    printed = cli(kind, EXAMPLES / f"{name}.toml", *options, "--json", "--no-save").json
    key = evaluated(console, kind, name)
    assert {**console.ask("result/report", key=key, suffix=".json"), "record": None} == printed
    assert console.ask("result", key=key)["blocks"]


def test_a_check_takes_its_tolerance_from_a_downloaded_channel_result(console):
    channel = """
        [[module]]
        name = "transmitter"
        range = ["0 kPa", "1000 kPa"]
        terms = { reference_accuracy = "0.3 % span", drift = "0.4 % span" }
    """
    key = console.do("evaluate", kind="channel", job_file=upload("c.toml", channel))["result"]
    linked = upload("C.json", console.get("result/report", key=key, suffix=".json").content)
    job = checks.field_job('tolerance_from = "results/c.json"')
    table = checks.table([(1, "up", kPa) for kPa in (0, 500, 1000)])
    given = {"job_file": upload("j.toml", job), "table": upload("t.csv", table), "linked": [linked]}
    key = console.do("evaluate", kind="check", **given)["result"]
    limit_pct = console.ask("result/report", key=key, suffix=".json")["limit_pct"]
    assert limit_pct == pytest.approx(0.5)  # √(0.3² + 0.4²)


def test_a_bad_upload_names_its_file_and_place(console):
    table = (EXAMPLES / "prove.csv").read_text("utf-8").replace("3200.412", "32oo")
    given = {"kind": "prove", "job_file": example("prove.toml")}
    said = console.post("evaluate", table=upload("runs.csv", table), **given).json()["error"]
    assert said.startswith("runs.csv")
    assert "32oo" in said
    assert "needs a table" in console.post("evaluate", **given).json()["error"]
    assert console.ask("records")["records"] == []


def test_the_history_is_searched_and_gives_reports(console):
    number = evaluated(console, "prove")
    evaluated(console, "check")
    tag = console.ask("result", key=number)["tag"]

    def found(**search):
        return [record["title"] for record in console.ask("records", **search)["records"]]

    assert sorted(found()) == ["Meter proving", "Transmitter check"]
    assert found(tag=f" {tag.lower()} ") == found(kind="prove") == ["Meter proving"]
    assert found(verdict="fail") == found(until="1999-12-31") == []
    for suffix in (".html", ".csv", ".xlsx"):
        report = console.get("result/report", key=number, suffix=suffix)
        assert report.headers["content-disposition"].startswith("attachment")
        assert number in text_of(report.content, suffix)
    assert console.get("result/report", key=number, suffix=".xml").status_code == 400
    trend = console.get("trend/report", tag=tag, kind="prove", simulated=False, suffix=".csv")
    assert number in text_of(trend.content, ".csv")


def test_a_result_that_cannot_be_saved_is_still_shown(serve, home):
    console = serve()
    home.write_text("a file where the data folder should be")
    key = evaluated(console, "prove")
    shown = console.ask("result", key=key)
    assert (shown["verdict"], shown["number"]) == ("pass", None)
    assert "not in the records: " in shown["notices"][0]
    assert console.get("result/report", key=key, suffix=".csv").is_success


def test_no_save_keeps_no_record(serve, home):
    console = serve(save=False)
    assert console.ask("result", key=evaluated(console, "prove"))["number"] is None
    assert not home.exists()


def test_the_company_is_the_command_lines_too(console, cli):
    picture = io.BytesIO()
    Image.new("RGB", (8, 8)).save(picture, "PNG")
    given = {"name": " Lab <1> ", "address": "", "country": "de", "paper": "letter"}
    console.do("laboratory/save", **given, logo=upload("logo.png", picture.getvalue()))
    refused = console.post("laboratory/save", **given, logo=upload("logo.png", "no picture"))
    assert refused.json()["error"].startswith("logo.png: ")
    console.do("laboratory/save", **given)
    kept = cli("laboratory", "--json").json
    assert (kept["name"], kept["country"], kept["logo"]) == ("Lab <1>", "DE", True)
