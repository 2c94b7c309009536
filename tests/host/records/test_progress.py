"""`verify` on sound records of another release, and how they open."""

import shutil
from pathlib import Path

import pytest

from provebox import __version__
from provebox.workflows.filing.evaluation import conclude
from support.records import proving, rechain, sql

FORMAT_1 = Path(__file__).parents[2] / "stored" / "format-1"
OLDER = (f'"software":"{__version__}"', '"software":"0.1.0"')
OTHER_VOLUME = ("10 bbl", "10.01 bbl")
REFUSED_JOB = ("[prover]", "[prover]\\nwithdrawn_key = 1")
REFUSED_TABLE = ('"9988.014"', '"many"')


def rewrite(*pairs):
    def change(body):
        for old, new in pairs:
            body = body.replace(old, new)
        return body

    rechain(change)


def verified(cli):
    done = cli("records", "verify", "--json")
    return done.status, *([f["code"] for f in done.json[key]] for key in ("reasons", "warnings"))


@pytest.fixture
def number():
    return conclude(proving(1.0012)).filing.number


@pytest.fixture
def old_records(home):
    home.mkdir()
    shutil.copy(FORMAT_1 / "records.sqlite3", home)


def test_a_result_computed_otherwise_is_advice_with_both_figures(cli, number):
    rewrite(OLDER, OTHER_VOLUME)
    assert verified(cli) == (0, [], ["computed-otherwise"])
    shown = cli("records", "verify").out
    assert f"{number} was saved by provebox 0.1.0 as PASS, meter factor 1.0012" in shown
    assert "give PASS, meter factor 1.0022" in shown
    assert cli("records", "show", number, "--json").json["meter_factor"] == 1.0012


@pytest.mark.parametrize("refused", [REFUSED_JOB, REFUSED_TABLE])
def test_a_record_whose_input_is_now_refused_opens_as_it_was_signed(cli, number, tmp_path, refused):
    rewrite(OLDER, refused)
    assert verified(cli) == (0, [], ["now-refused"])
    assert "PASS" in cli("records", "show", number).out
    assert cli("records", "report", number, tmp_path / "report.csv").status == 0
    report = (tmp_path / "report.csv").read_text("utf-8")
    assert all(word in report for word in (number, "FT-1", "1.0012", "2026-01-05", "0.1.0"))
    assert conclude(proving(1.002), save=False).result.previous_record == number


def test_a_job_that_is_now_refused_can_be_amended(cli, number, write):
    rewrite(OLDER, REFUSED_JOB)
    job = write("job.toml", proving().job_text)
    assert cli("records", "amend", number, "--job", job, "--reason", "x").status == 0


@pytest.mark.usefixtures("old_records")
def test_every_kind_is_reported_without_its_job(cli, tmp_path):
    rewrite(('"job_text":"', '"job_text":"withdrawn_key = 1\\n'))
    listed = cli("records", "list", "--json").json["records"]
    assert verified(cli) == (0, [], ["now-refused"] * len(listed))
    for kind, number in {item["kind"]: item["number"] for item in listed}.items():
        assert cli("records", "report", number, tmp_path / f"{kind}.html").status == 0
    assert "60.0429" in (tmp_path / "waterdraw.html").read_text("utf-8")
    assert "amend" in cli("records", "report", "20261221-R99ASGD", tmp_path / "check.xml").err


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ([OTHER_VOLUME], "result-differs"),
        ([REFUSED_TABLE], "not-computable"),
        ([OTHER_VOLUME, (OLDER[0], '"software":null')], "result-differs"),
        ([OLDER, ('"meter_factor":1.0012,', '"meter_factor":1.0013,')], "changed"),
        ([OLDER, ('"result":{"verdict":"pass"', '"result":{"verdict":"fail"')], "changed"),
    ],
)
def test_what_no_release_can_have_saved_fails_though_the_chain_holds(cli, number, changes, code):
    rewrite(*changes)
    assert verified(cli) == (1, [code], [])


def test_a_changed_record_of_an_older_release_still_fails(cli, number):
    rewrite(OLDER)
    sql("UPDATE records SET body = replace(body, '10 bbl', '10.01 bbl')")
    assert verified(cli) == (1, ["changed"], [])


@pytest.mark.usefixtures("old_records")
@pytest.mark.parametrize(("saved_p", "advice"), [("0.4118237", 0), ("0.4118336", 1)])
def test_the_last_digits_of_a_probability_are_no_difference(cli, saved_p, advice):
    rewrite(('"normality_p":0.4118236', f'"normality_p":{saved_p}'))
    warnings = cli("records", "verify", "--json").json["warnings"]
    assert sum("20261221-XCT9N3E" in warning["message"] for warning in warnings) == advice
