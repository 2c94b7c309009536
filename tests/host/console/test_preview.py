"""A table's preview, the choices made in it, and those that are remembered."""

import json
import shutil
from pathlib import Path

import pytest

from provebox.console.tables.view import meanings_of
from provebox.inputs.table.headings import HeadingMatcher
from provebox.kinds import KIND_NAMES, job_of, kind_named
from provebox.workflows.filing.evaluation import gather
from support.console import CHECK, EXAMPLES, FOREIGN_SHEET, PROVING, upload
from support.sheets import workbook

MAPPING = {
    "column B": "applied [kPa]",
    "column C": "as-found current [mA]",
    "column D": "as-left current [mA]",
}
READINGS = "applied [kPa],current [mA]\n0,4.01\n500,12.02\n1000,20.01\n"
# 400.1513 pulses are a factor of 1, as worked beside PROVING's line.
EXPORT = """\
meter id,date,run 1 pulses,run 2 pulses,run 3 pulses
FT-7,2025-01-05,,,
FT-7,2025-01-06,400.15,400.16,400.14
FT-7,2025-02-06,401.15,401.16,401.14
"""


def given(table, job=CHECK, **choices):
    kind = "prove" if "[meter]" in job else "check"
    files = {"job_file": upload("job.toml", job), "table": upload("sheet.csv", table)}
    return {"kind": kind, **files, "choices": choices}


def preview(console, table, job=CHECK, **choices):
    return console.do("table/preview", **given(table, job, **choices), recall=True)


def result(console, table, job=CHECK, **choices):
    key = console.do("evaluate", **given(table, job, **choices), remember=True)["result"]
    return console.ask("result/report", key=key, suffix=".json")


def test_the_preview_shows_each_column_and_files_nothing(console, home):
    view = preview(console, "applied [kPa],current [mA],Notiz\n0,4.01,kalt\n1000,20.01,\n")
    assert [(c["heading"], c["values"], c["used"], c["read_as"]) for c in view["columns"]] == [
        ("applied [kPa]", ["0", "1000"], True, "applied"),
        ("current [mA]", ["4.01", "20.01"], True, "current"),
        ("Notiz", ["kalt"], False, None),
    ]
    assert view["refusal"] is None
    assert not home.exists()


@pytest.mark.parametrize(
    ("table", "remedy", "blamed", "mapping"),
    [
        (FOREIGN_SHEET, "under Read as", "Vorher", MAPPING),
        (READINGS.replace(" [kPa]", ""), "Unit box", "applied", {"column A": "applied [kPa]"}),
        (
            "applied [kPa],current [mA],Fluke [mA]\n0,4.01,4.2\n500,12.02,12.2\n1000,20.01,20.3\n",
            "pick Ignore",
            "Fluke [mA]",
            {"column C": "ignore"},
        ),
    ],
)
def test_a_refusal_points_at_the_picker_that_mends_it(console, table, remedy, blamed, mapping):
    view = preview(console, table)
    assert remedy in view["refusal"]
    assert "--" not in view["refusal"]
    assert blamed in [column["heading"] for column in view["columns"] if column["blamed"]]
    assert set(mapping) <= {column["key"] for column in view["columns"]}
    assert console.post("evaluate", **given(table)).json()["error"] == view["refusal"]
    assert result(console, table, columns=mapping)["worst_reading_pct"] == pytest.approx(0.125)


def test_a_choice_that_cannot_be_followed_still_leaves_the_columns_to_pick_from(console):
    view = preview(console, FOREIGN_SHEET, columns={"column B": "aplied"})
    assert "did you mean 'applied'" in view["refusal"]
    assert len(view["columns"]) == 4


def test_naming_a_heading_finds_a_table_that_runs_across(console):
    table = "Vorgabe,0,500,1000\nStrom,4.01,12.02,20.01\n"
    assert "Strom" in preview(console, table)["other_texts"]
    mapping = {"Strom": "current [mA]", "Vorgabe": "applied [kPa]"}
    assert [c["key"] for c in preview(console, table, columns=mapping)["columns"]] == [
        "Vorgabe",
        "Strom",
    ]
    assert result(console, table, columns=mapping)["worst_reading_pct"] == pytest.approx(0.125)
    assert preview(console, table)["choices"]["columns"] == mapping


@pytest.mark.parametrize("kind", [name for name in KIND_NAMES if kind_named(name).columns])
def test_every_column_on_offer_can_be_mapped_in_every_unit_on_offer(kind):
    job = job_of(gather(kind, EXAMPLES / f"{kind}.toml"))
    matcher = HeadingMatcher(kind_named(kind).columns(job))
    for offer in meanings_of(matcher)["columns"]:
        for unit in ("", *offer["units"]):
            found = matcher.match(f"{offer['spelt']} [{unit}]")
            assert (found.meaning, found.unit_text) == (offer["name"], unit)


@pytest.mark.parametrize(
    "table",
    [
        EXPORT,
        "date,run,pulses\n"
        + "".join(f"2025-01-06 10:0{n},{n},400.15\n" for n in (1, 2, 3))
        + "".join(f"2025-02-06 10:0{n},{n},401.15\n" for n in (1, 2, 3)),
        "tag,run,pulses\nA-1,1,400.15\n,2,400.15\na 1,3,400.15\nB,1,401.15\n,2,401.15\n,3,401.15\n",
    ],
    ids=["a job to a row", "by day", "by tag"],
)
def test_each_job_of_an_export_can_be_picked_and_none_is_remembered(console, table):
    view = preview(console, table, PROVING)
    assert view["wants"] == ["select"]
    assert "Rows" in view["refusal"]
    assert "--" not in view["refusal"]
    mapping = {"column A": "ignore"} if table.startswith("date") else {"column A": "tag"}
    results = [
        result(console, table, PROVING, select=job["select"], columns=mapping)
        for job in view["jobs"]
    ]
    assert [(len(each["runs"]), each["meter_factor"]) for each in results] == [
        (3, 1.0),
        (3, 0.9975),  # 400.1513 / 401.15
    ]
    again = preview(console, table, PROVING)
    assert (again["choices"]["columns"], again["wants"]) == (mapping, ["select"])


def test_of_sheets_that_are_alike_the_user_picks_each_time(console):
    book = workbook(May=READINGS, June=READINGS.replace("12.02", "12.04"))
    view = preview(console, book)
    assert (view["sheets"], view["wants"]) == (["May", "June"], ["sheet"])
    assert view["refusal"].endswith("pick one under Sheet")
    assert result(console, book, sheet="June")["worst_reading_pct"] == pytest.approx(0.25)
    assert preview(console, book)["wants"] == ["sheet"]


def test_a_sheet_unlike_the_others_is_remembered(console):
    book = workbook(Example=READINGS, Messung=FOREIGN_SHEET)
    result(console, book, sheet="Messung", columns=MAPPING)
    assert preview(console, book)["choices"] == {
        "sheet": "Messung",
        "select": [],
        "columns": MAPPING,
    }
    assert preview(console, book, sheet="Example")["remembered"] is None


def test_choices_are_recalled_only_by_the_preview_until_they_are_forgotten(console, cli, tmp_path):
    result(console, FOREIGN_SHEET, columns={**MAPPING, "column B": "point [kPa]"})
    result(console, FOREIGN_SHEET, columns=MAPPING)
    later = FOREIGN_SHEET.replace("12.02", "12.03")
    view = preview(console, later)
    assert (view["choices"]["columns"], view["refusal"]) == (MAPPING, None)
    assert console.post("evaluate", **given(later)).status_code == 400
    (job := tmp_path / "job.toml").write_text(CHECK)
    (table := tmp_path / "sheet.csv").write_text(later)
    assert cli("check", job, "--readings", table).status == 2
    console.do("table/forget", key=view["remembered"]["key"])
    assert preview(console, later)["remembered"] is None


@pytest.mark.parametrize(
    ("table", "job"),
    [
        (FOREIGN_SHEET.replace("Vorher,Nachher", "Nachher,Vorher"), CHECK),
        (FOREIGN_SHEET.replace("Vorgabe", "Vorgabe [psi]"), CHECK),
        (FOREIGN_SHEET.replace("Nachher", "Nachher,Korrektur"), CHECK),
        (FOREIGN_SHEET.replace("Nachher\n", "Nachher\n,psi,mA,mA\n"), CHECK),
        (FOREIGN_SHEET.replace("Nachher\n", "Nachher\nNr,Pfund,Milli,Milli\n"), CHECK),
        (FOREIGN_SHEET.replace(",500,", ",500 psi,"), CHECK),
        (FOREIGN_SHEET, CHECK.replace("kPa", "mbar")),
        (FOREIGN_SHEET, CHECK + '[table.columns]\nVorher = "ignore"\n'),
        (FOREIGN_SHEET, PROVING),
    ],
)
def test_nothing_is_recalled_for_other_headings_or_units(console, table, job):
    result(console, FOREIGN_SHEET, columns=MAPPING)
    view = preview(console, table, job)
    assert (view["remembered"], view["choices"]["columns"]) == (None, {})


@pytest.mark.parametrize(
    ("stored", "cause"),
    [
        ('{"format": 1, "layouts": [{"ki', "is damaged"),
        ('{"format": 1, "layouts": [{"kind": 3}]}', "is damaged"),
        ('{"format": 2}', "later provebox"),
    ],
)
def test_a_file_that_cannot_be_read_stops_nothing_and_is_left_alone(console, home, stored, cause):
    home.mkdir()
    (path := home / "layouts.json").write_text(stored)
    view = preview(console, FOREIGN_SHEET, columns=MAPPING)
    assert cause in view["store_fault"]
    assert view["refusal"] is None
    answer = console.do("evaluate", **given(FOREIGN_SHEET, columns=MAPPING), remember=True)
    assert console.ask("result", key=answer["result"])["number"]
    assert cause in answer["not_remembered"]
    assert not console.post("table/forget", key="any").is_success
    assert path.read_text() == stored


def test_the_first_format_is_read(console, home):
    home.mkdir()
    shutil.copy(Path(__file__).with_name("layouts-v1.json"), path := home / "layouts.json")
    view = preview(console, FOREIGN_SHEET)
    assert (view["choices"]["columns"], view["remembered"]["day"]) == (MAPPING, "2026-12-24")
    result(console, READINGS, columns={"column B": "as-left current"})
    assert len(json.loads(path.read_bytes())["layouts"]) == 2
