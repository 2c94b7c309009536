from dataclasses import replace
from datetime import date

import pytest

from provebox.workflows.filing.drafts import Draft
from provebox.workflows.filing.evaluation import conclude
from support.records import job_text, proving


def shift_pct(evidence):
    return conclude(evidence, save=False).result.shift_pct


def test_the_previous_factor_is_the_tags_last_passing_one():
    conclude(proving(1.002, day=date(2025, 12, 1)))
    conclude(proving(1.005, day=date(2025, 11, 1)))  # entered later, but older
    conclude(proving(1.006, day=date(2026, 6, 1)))  # after the day in question
    conclude(proving(1.007, spread=0.01))  # fails
    conclude(proving(1.008, tag="FT-2"))
    assert shift_pct(proving(1.003, tag="ft-1")) == pytest.approx(100 * 0.001 / 1.002, abs=1e-3)


def test_the_jobs_own_previous_factor_wins():
    conclude(proving(1.002))
    assert shift_pct(proving(1.001, meter="previous_factor = 1.0")) == pytest.approx(0.1)


def test_simulated_records_never_feed_real_ones(cli):
    conclude(replace(proving(1.002), simulated=True))
    assert shift_pct(proving(1.001)) is None
    conclude(proving(1.001))
    trend = cli("records", "trend", "FT-1", "--json").json
    assert (trend["simulated"], [point["value"] for point in trend["points"]]) == (False, [1.001])


def test_an_amendment_names_the_old_record_and_takes_its_place(cli, write):
    old = conclude(proving(1.0)).filing.number
    job = write("job.toml", job_text().replace("10 bbl", "10.01 bbl"))
    new = cli("records", "amend", old, "--job", job, "--reason", "Wrong volume", "--json").json
    assert new["meter_factor"] == 1.001
    assert cli("records", "show", old, "--json").json["meter_factor"] == 1.0
    listed = cli("records", "list", "--json").json["records"]
    assert [(r["amends"], r["amended_by"]) for r in listed] == [(old, None), (None, new["record"])]
    assert shift_pct(proving(1.001)) == 0
    assert new["record"] in cli("records", "amend", old, "--reason", "Again").err
    assert cli("records", "verify").status == 0


@pytest.mark.parametrize(
    ("options", "factors"),
    [
        ((), [1.003, None, 1.001]),
        (("--tag", "x' OR 1=1 --"), []),
        (("--tag", "A"), [None, 1.001]),
        (("--verdict", "fail"), [None]),
        (("--kind", "check"), []),
        (("--since", "2026-02-01", "--until", "2026-02-01"), [None]),
        (("--limit", "1"), [1.003]),
    ],
)
def test_list(cli, options, factors):
    conclude(proving(1.001, tag="A", day=date(2026, 1, 1)))
    conclude(proving(1.002, spread=0.01, tag="A", day=date(2026, 2, 1)))
    conclude(proving(1.003, tag="B", day=date(2026, 3, 1)))
    listed = cli("records", "list", *options, "--json").json["records"]
    assert [item["value"] for item in listed] == factors


@pytest.mark.parametrize(
    ("latest", "state"), [(1.0004, "inside"), (1.0005, "warning"), (0.9992, "action")]
)
def test_control_limits_by_hand(cli, latest, state):
    # Mean 1, s = 0.000158114; t(4) is 2.7764 at 95 % and 4.6041 at 99 %.
    for month, factor in enumerate((0.9998, 0.9999, 1.0, 1.0001, 1.0002, latest), start=1):
        conclude(proving(factor, day=date(2026, month, 1)))
    trend = cli("records", "trend", "FT-1", "--json").json
    assert trend["limits"]["warning"] == pytest.approx([0.999561, 1.000439], abs=1e-6)
    assert trend["limits"]["action"] == pytest.approx([0.999272, 1.000728], abs=1e-6)
    assert trend["points"][-1]["state"] == state
    assert "2026-06-01" in cli("records", "trend", "FT-1").out


CHECK = """method = "field"
[transmitter]
tag = "PT-1"
range = ["0 kPa", "100 kPa"]
tolerance = "1 % span"
[reference]
uncertainty = { standard = "0.01 kPa" }
[ammeter]
uncertainty = { standard = "1 uA" }
resolution = "1 uA"
[report]
"""


def test_stored_checks_give_the_table_for_drift(cli, write, tmp_path):
    def check(day, **stages):
        rows = "".join(
            f"as-{stage},1,up,{kPa},{kPa},{mA + 0.16 * error_pct:.4f}\n"
            for stage, error_pct in stages.items()
            for kPa, mA in ((0, 4), (50, 12), (100, 20))
        )
        header = "stage,series,direction,nominal [kPa],applied [kPa],current [mA]\n"
        job = write("check.toml", f"{CHECK}date = {day}")
        cli("check", job, "--readings", write("check.csv", header + rows))

    check("2024-01-10", found=0.2)
    check("2025-01-10", found=1.5, left=0.1)
    done = cli("records", "trend", "PT-1", "--drift-table", tmp_path / "drift.csv", "--json")
    assert [point["value"] for point in done.json["points"]] == pytest.approx([0.2, 1.5])
    lines = (tmp_path / "drift.csv").read_text().splitlines()
    assert (lines[2], lines[5]) == (
        "2024-01-10,50.0000,0.200000,",
        "2025-01-10,50.0000,1.500000,0.100000",
    )


def test_a_draft_outlives_its_process_and_a_failed_write(cli, home, monkeypatch):
    draft = Draft.begin(proving(1.001))
    draft.add({"pass": 1})
    with monkeypatch.context() as patch:
        patch.setenv("PROVEBOX_HOME", str(home / "records.sqlite3" / "not a folder"))
        draft.add({"pass": 2})
        assert draft.save_error
    draft.add({"pass": 3})
    assert draft.save_error is None
    assert Draft.of_job(proving()).evidence.entries == ({"pass": 1}, {"pass": 2}, {"pass": 3})
    assert Draft.of_job(proving(tag="other")) is None
    (waiting,) = cli("records", "list", "--json").json["unfinished"]
    assert cli("records", "recover", waiting["name"], "--json").json["meter_factor"] == 1.001
    found = cli("records", "list", "--json").json
    assert (len(found["records"]), found["unfinished"]) == (1, [])
