"""A limit on the change from the last record is judged, or the saved result says why not."""

import io
import shutil
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

import provebox
from provebox.inputs.grid import parse_grid
from provebox.records.database import records_path
from provebox.workflows.filing.drafts import Draft
from provebox.workflows.filing.evaluation import conclude, evidence_of
from support import checks
from support.checks import codes, message
from support.records import proving, runs_text, sql

TESTS = Path(__file__).parents[2]
EXAMPLES = TESTS.parent / "examples"
DAMAGE_LAST = "UPDATE records SET body = body || ' ' WHERE position = (SELECT position FROM head)"


def edited(evidence, old, new):
    assert old in evidence.job_text
    return replace(evidence, job_text=evidence.job_text.replace(old, new))


def limited(*factor, **job):
    return edited(proving(*factor, **job), "[acceptance]", "[acceptance]\nmax_shift = 0.0025")


def with_table(evidence, content):
    data = content if isinstance(content, bytes) else content.encode()
    return replace(evidence, grid=parse_grid(data, "renamed"))


def result_of(evidence):
    return conclude(evidence, save=False).result


def saved(evidence):
    return conclude(evidence).filing.number


@pytest.fixture
def old_records(home):
    """Passes of release 0.1.0.

    1.001, 1.002 and then 0.0438, under three spellings of Zähler-1; and 1.2 for FT-9, whose job
    has a factor_range of 1.1 to 1.3.
    """
    home.mkdir()
    shutil.copy(TESTS / "stored" / "history-0.1.0" / "records.sqlite3", home)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("FT-7", " ft-7\u00a0", True),
        ("Счётчик  1", "СЧЁТЧИК 1", True),
        ("Straße", "STRASSE\u200b", True),
        ("Za\u0308hler", "ZÄHLER", True),
        ("GİRİŞ", "giriş", True),
        ("FT-7", "FT-70", False),
        ("Zähler", "Zahler", False),
    ],
)
def test_tags_match_whatever_their_case_and_spaces(first, second, same):
    saved(proving(1.0, tag=first))
    assert codes(result_of(limited(1.005, tag=second)).reasons) == ["factor-shift"] * same


@pytest.mark.usefixtures("old_records")
def test_old_records_are_found_under_any_spelling(cli, tmp_path):
    before, tag = records_path().read_bytes(), "zÄhler-1 "
    assert len(cli("records", "list", "--tag", tag, "--json").json["records"]) == 3
    assert cli("records", "export", tmp_path / "out", "--tag", tag, "--json").json["added"] == 3
    trend = cli("records", "trend", tag, "--json").json
    assert [point["value"] for point in trend["points"]] == [1.001, 1.002]
    assert "implausible-record" in [warning["code"] for warning in trend["warnings"]]
    assert cli("records", "verify").status == 0
    assert records_path().read_bytes() == before


@pytest.mark.usefixtures("old_records")
def test_a_factor_that_no_meter_has_is_history_only_if_its_job_allowed_it():
    result = result_of(limited(1.003, tag="Zähler-1"))
    assert (result.verdict, result.previous_factor) == ("pass", 1.002)
    assert "implausible-record" in codes(result.warnings)
    assert result_of(proving(1.201, tag="FT-9")).previous_factor == 1.2


@pytest.mark.usefixtures("old_records")
def test_runs_that_an_old_release_saved_are_not_their_own_history():
    assert result_of(limited(1.002, tag="Zähler-1")).previous_factor == 1.001


@pytest.mark.parametrize(("tag", "says"), [("FT-1", "its first"), (" ", "no meter.tag")])
def test_a_first_proving_passes_and_its_report_says_what_was_not_judged(cli, tmp_path, tag, says):
    saved(proving(1.009, tag="  "))
    number = saved(limited(tag=tag))
    assert cli("records", "show", number, "--json").json["verdict"] == "pass"
    cli("records", "report", number, tmp_path / "report.csv")
    report = (tmp_path / "report.csv").read_text("utf-8")
    assert "0.0025, was not judged" in report
    assert says in report
    assert "no-previous" not in codes(result_of(proving(tag=tag)).warnings)


def test_the_python_api_says_that_it_has_no_history(write):
    files = write("job.toml", limited().job_text), write("runs.csv", runs_text())
    (warning,) = provebox.evaluate("prove", *files)["warnings"]
    assert (warning["code"], "not consulted" in warning["message"]) == ("no-previous", True)


@pytest.mark.parametrize("damage", [DAMAGE_LAST, "UPDATE records SET date = 'x' WHERE value > 1"])
def test_a_damaged_last_record_leaves_no_pass_until_the_factor_is_given(cli, write, damage):
    saved(proving(1.0))
    damaged = saved(proving(1.002))
    sql(damage)
    outcome = conclude(limited(1.001))
    result = outcome.result
    assert (result.verdict, result.meter_factor, result.shift) == ("invalid", 1.001, None)
    assert damaged in message(result.reasons, "history-damaged")
    assert "meter.previous_factor" in message(result.reasons, "history-damaged")
    job = write("job.toml", limited(meter="previous_factor = 1.002").job_text)
    mended = cli("records", "amend", outcome.filing.number, "--job", job, "--reason", "x", "--json")
    assert (mended.status, mended.json["shift"]) == (0, -0.001)
    assert [reason["code"] for reason in cli("records", "verify", "--json").json["reasons"]] == [
        "changed"
    ]


def test_damage_only_warns_where_no_limit_hangs_on_it(cli):
    saved(proving(1.0))
    sql(DAMAGE_LAST)
    unlimited = conclude(proving(1.001)).result
    after_a_sound_one = result_of(limited(1.002))
    for result in (unlimited, after_a_sound_one):
        assert (result.verdict, codes(result.warnings)[0]) == ("pass", "history-damaged")
    assert after_a_sound_one.shift == 0.001
    trend = cli("records", "trend", "FT-1", "--json").json
    assert (len(trend["points"]), trend["warnings"][-1]["code"]) == (1, "history-damaged")


def test_records_that_cannot_be_read_leave_no_pass():
    saved(proving())
    records_path().write_bytes(b"overwritten" * 99)
    assert codes(result_of(limited(1.001)).reasons) == ["history-damaged"]


@pytest.mark.parametrize(
    ("typed", "warned"),
    [
        ("previous_factor = 1.0045", True),
        ("previous_factor = 1.0045\nprevious_date = 2025-06-01", True),
        ("previous_factor = 1.0\nprevious_date = 2025-06-01", True),
        ("previous_factor = 1.0045\nprevious_date = 2025-12-02", False),
        ("previous_factor = 1.0", False),
    ],
)
def test_a_typed_factor_that_a_record_has_overtaken(typed, warned):
    saved(proving(1.0, day=date(2025, 12, 1)))
    said = message(result_of(limited(1.005, meter=typed)).warnings, "later-record")
    assert ("+0.0050, beyond the limit" in said) == warned


def test_a_back_dated_proving_names_the_later_record():
    later = saved(proving(1.0))
    result = result_of(limited(1.005, day=date(2021, 6, 1)))
    assert later in message(result.warnings, "later-record")
    assert "no-previous" in codes(result.warnings)


def test_a_recovered_draft_is_judged_against_what_came_before_it():
    def begun(evidence, hours_ago):
        return replace(evidence, started=evidence.started - timedelta(hours=hours_ago))

    saved(begun(proving(1.0), 2))
    draft = Draft.begin(begun(limited(1.001), 1))
    later = saved(proving(1.002))
    result = draft.finish().result
    assert result.previous_factor == 1.0
    assert later in message(result.warnings, "later-record")


def as_workbook(text):
    book, file = openpyxl.Workbook(), io.BytesIO()
    header, *rows = (line.split(",") for line in text.splitlines())
    for row in (header, *([float(cell) for cell in row] for row in rows)):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


RUNS = runs_text(1.005, 0.0001)


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [
        (RUNS, "", ""),
        (RUNS.replace(",", ";").replace(".", ","), "2026-01-05", "2026-01-06"),
        (as_workbook(RUNS), '"10 bbl"', '"10.001 bbl"'),
        (RUNS, '"1000 /bbl"', '"6289.81 /m3"'),
        (RUNS.replace("60,0,60", "60.1,0,60.1"), "", ""),
    ],
    ids=["renamed", "redated", "volume", "unit", "a cell"],
)
def test_the_same_runs_are_not_their_own_history(table, old, new):
    saved(proving(1.0, day=date(2025, 12, 1)))
    first = saved(with_table(proving(), RUNS))
    result = result_of(edited(with_table(limited(), table), old, new))
    assert (result.previous_factor, codes(result.reasons)) == (1.0, ["factor-shift"])
    assert first in message(result.warnings, "same-readings")


def test_the_same_runs_are_known_under_another_rounding():
    evidence = with_table(proving(), RUNS.replace(",60,0,60", "49,60,0,60"))
    first = saved(edited(evidence, "[meter]", 'rounding = "stepwise"\n[meter]'))
    again = result_of(edited(evidence, "[meter]", 'rounding = "final"\n[meter]'))
    assert first in message(again.warnings, "same-readings")


def test_equal_pulses_on_another_day_at_another_temperature_are_another_proving():
    saved(with_table(proving(day=date(2025, 12, 1)), RUNS))
    assert result_of(with_table(proving(), RUNS.replace(",60,", ",61,"))).previous_factor == 1.005


def test_runs_evaluated_many_times_count_once_and_the_last_stands(cli):
    saved(proving(1.002, day=date(2025, 6, 1)))
    for _ in range(21):
        saved(proving(1.0, day=date(2025, 12, 1)))
    assert result_of(proving(1.0)).previous_factor == 1.002
    saved(proving(1.0, day=date(2025, 1, 12)))  # day and month had been swapped
    assert result_of(proving(1.001)).previous_factor == 1.002
    points = cli("records", "trend", "FT-1", "--json").json["points"]
    assert [point["date"] for point in points] == ["2025-01-12", "2025-06-01"]


def draw(reading_L, serial="P-1", prover=""):
    """At base conditions, so the volume is the measure's 100 L and its reading."""
    job = f"""[prover]
type = "tank"
serial = "{serial}"
material = "carbon-steel"
{prover}
[[measure]]
name = "A"
volume = "100 L"
cubic_expansion = "4.8e-5 /degC"
[acceptance]
max_shift = "0.05 %"
"""
    table = "run,scale reading [L],prover temperature [degF],measure temperature [degF]\n"
    table += "".join(f"{run},{reading_L},60,60\n" for run in (1, 2, 3))
    return with_table(evidence_of("waterdraw", job, "draw.toml"), table)


def test_a_water_draw_accounts_for_its_previous_volume():
    first = conclude(draw(0.01)).result
    assert (first.verdict, "no-previous" in codes(first.warnings)) == ("pass", True)
    assert codes(result_of(draw(0.08, " p-1")).reasons) == ["volume-shift"]
    saved(draw(0.04))
    assert result_of(draw(0.04)).shift == pytest.approx(0.03)
    for typed_L, warned in ((100.01, True), (100.04, False)):
        typed = result_of(draw(0.05, prover=f'previous_volume = "{typed_L} L"'))
        assert ("later-record" in codes(typed.warnings)) == warned
    sql(DAMAGE_LAST)
    lost = result_of(draw(0.05))
    assert (lost.verdict, codes(lost.reasons)) == ("invalid", ["history-damaged"])
    assert lost.for_proving is None


def verification(error_pct, tag="PT-1", rule=""):
    rest = f'[cfr_3175]\nnormal_point = "220 kPa"\ndrift_limit = "0.2 % span"\n{rule}'
    transmitter = f'tag = "{tag}"\ntolerance = "0.5 % span"\npressure = "differential"'
    job = checks.field_job(transmitter, rest=rest)
    table = checks.table([(1, "up", kPa) for kPa in (0, 220, 1000)], lambda *_: error_pct)
    return with_table(evidence_of("check", job, "check.toml"), table)


def test_a_verification_accounts_for_its_previous_error():
    def warned(evidence):
        return set(codes(result_of(evidence).warnings))

    assert "no-previous" in warned(verification(0.3))
    assert "no-previous" not in warned(verification(0.1))
    saved(verification(0.3))
    assert {"beyond-drift", "same-readings"} <= warned(verification(0.3))
    assert "replace-transmitter" in warned(verification(0.31, "pt-1 "))
    assert "later-record" in warned(verification(0.31, rule='previous_error = "0.1 %"'))
    assert "later-record" not in warned(verification(0.31, rule='previous_error = "0.3 %"'))
    sql(DAMAGE_LAST)
    assert "history-damaged" in warned(verification(0.31))


def test_a_live_proving_accounts_for_its_previous_factor(cli, write):
    job = (EXAMPLES / "prove.toml").read_text("utf-8")
    job = job.replace("[acceptance]", "[acceptance]\nmax_shift = 0.0025")
    job = job.replace("previous_", "# previous_")
    words = ("prove", write("job.toml", job), "--port", "virtual", "--json")
    first = cli(*words).json
    assert "no-previous" in [warning["code"] for warning in first["warnings"]]
    sql(DAMAGE_LAST)
    second = cli(*words)
    assert (second.status, second.json["reasons"][0]["code"]) == (1, "history-damaged")


def test_a_live_proving_follows_a_record_of_its_meter(cli):
    job = Path(__file__).parents[3] / "examples" / "prove.toml"
    first, second = (cli("prove", job, "--port", "virtual", "--json") for _ in range(2))
    assert (first.status, second.status) == (0, 0)
    assert second.json["warnings"] == first.json["warnings"]


def test_the_raw_record_is_printed_even_where_a_report_is_asked_for(cli, tmp_path):
    examples = Path(__file__).parents[3] / "examples"
    cli("certify", "--readings", examples / "certify.csv")
    done = cli("records", "show", "last", "--raw", "--report", tmp_path / "report.csv")
    assert (done.status, done.json["format"], "no report" in done.err) == (0, 1, True)
