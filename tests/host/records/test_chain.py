import errno
import json
import os
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

from provebox.records import database
from provebox.workflows.filing.evaluation import conclude
from support.records import job_text, proving, rechain, runs_text, sql


@pytest.fixture
def numbers():
    return [conclude(proving(factor)).filing.number for factor in (1.001, 1.002, 1.003)]


def codes(done):
    return {reason["code"] for reason in done.json["reasons"]}


def test_an_untouched_chain_is_as_the_docs_describe(cli, numbers):
    done = cli("records", "verify", "--json")
    assert (done.status, done.json["records"], done.json["seal"]) == (0, 3, rechain())


@pytest.mark.parametrize(
    ("script", "code"),
    [
        ("UPDATE records SET body = replace(body, '1.002', '1.012')", "changed"),
        ("UPDATE records SET body = x'ff00' WHERE position = 2", "changed"),
        ("UPDATE records SET value = 1 WHERE position = 2", "changed"),
        ("UPDATE records SET tag = 'ft-1' WHERE position = 2", "changed"),
        ("DELETE FROM records WHERE position = 1", "removed"),
        ("DELETE FROM records WHERE position = 2", "removed"),
        ("DELETE FROM records WHERE position = 3", "removed"),
        ("DELETE FROM records", "removed"),
        ("DELETE FROM records WHERE position = 3; UPDATE head SET position = 2", "chain-broken"),
        (
            "UPDATE records SET position = -position WHERE position < 3;"
            "UPDATE records SET position = 3 + position WHERE position < 0",
            "chain-broken",
        ),
        ("DELETE FROM head", "damaged"),
        ("DROP TABLE records", "damaged"),
    ],
)
def test_tampering_is_found(cli, numbers, script, code):
    sql(script)
    done = cli("records", "verify", "--json")
    assert done.status == 1
    assert code in codes(done)


def test_a_file_that_is_no_longer_a_database_fails_verification(cli, numbers):
    database.records_path().write_bytes(b"overwritten" * 99)
    done = cli("records", "verify", "--json")
    assert (done.status, codes(done)) == (1, {"damaged"})


def test_a_forged_result_fails_its_recomputation_though_the_chain_holds(cli, numbers):
    rechain(lambda body: body.replace('"meter_accuracy":0.998,', '"meter_accuracy":0.9981,'))
    done = cli("records", "verify", "--json")
    assert (done.status, codes(done)) == (1, {"result-differs"})
    assert numbers[1] in done.json["reasons"][0]["message"]


def test_only_a_noted_seal_shows_a_wholly_rewritten_chain(cli, numbers):
    seal = cli("records", "verify", "--json").json["seal"]
    conclude(proving())
    assert cli("records", "verify", "--seal", seal[:16]).status == 0
    rechain(lambda body: body.replace("job.toml", "other.toml"))
    assert cli("records", "verify").status == 0
    assert codes(cli("records", "verify", "--seal", seal, "--json")) == {"seal"}


def test_a_changed_record_is_not_shown_and_feeds_no_proving(cli, numbers):
    sql("UPDATE records SET body = replace(body, '1.003', '1.013')")
    assert "was changed" in cli("records", "show", numbers[2]).err
    outcome = conclude(proving(), save=False)
    assert outcome.result.shift_pct is None
    assert numbers[2] in outcome.result.warnings[0].message


def test_a_record_shows_as_it_was_saved(cli, write):
    job, runs = write("job.toml", job_text()), write("runs.csv", runs_text(1.0012, 0.0001))
    saved = cli("prove", job, "--runs", runs, "--json").json
    job.unlink()
    assert saved["meter_factor"] == 1.0012
    assert cli("records", "show", saved["record"].lower(), "--json").json == saved
    assert (
        json.loads(cli("records", "show", "last", "--raw").out)["evidence"]["job_text"]
        == job_text()
    )


def test_no_save_leaves_no_trace(cli, write, home):
    job, runs = write("job.toml", job_text()), write("runs.csv", runs_text())
    assert cli("prove", job, "--runs", runs, "--no-save", "--json").json["record"] is None
    assert cli("records", "list", "--json").json["records"] == []
    assert not home.exists()


def test_a_full_disk_still_shows_the_result(cli, write, numbers, monkeypatch):
    connect = sqlite3.connect

    def full(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")  # SQLite then refuses to grow the file
        return connection

    job, runs = write("job.toml", job_text()), write("runs.csv", runs_text(1.0025))

    def no_space(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", full)
        patch.setattr(os, "fsync", no_space)
        done = cli("prove", job, "--runs", runs, "--json", "--report", job.with_name("r.csv"))
    assert (done.status, done.json["meter_factor"], done.json["record"]) == (2, 1.0025, None)
    assert "the result was not saved" in done.err
    assert "r.csv: cannot be written: the disk is full" in done.err
    assert cli("records", "verify", "--json").json["verdict"] == "pass"


WRITER = """
import sys
from support.records import proving
from provebox.kinds import compute
from provebox.workflows.filing.evaluation import file_outcome
outcome = compute(proving())
print(flush=True)
sys.stdin.readline()
sys.exit(any([file_outcome(outcome).save_error for _ in range(25)]))
"""


def test_two_processes_write_at_once(cli):
    tests, pipe = Path(__file__).parents[2], subprocess.PIPE
    writers = [
        subprocess.Popen([sys.executable, "-c", WRITER], cwd=tests, stdin=pipe, stdout=pipe)
        for _ in range(2)
    ]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.close()
    assert [writer.wait(120) for writer in writers] == [0, 0]
    checked = cli("records", "verify", "--json").json
    assert (checked["verdict"], checked["records"]) == ("pass", 50)


def test_records_merge_between_laptops(cli, numbers, tmp_path, monkeypatch):
    other = conclude(proving(tag="FT-2")).filing.number
    amendment = cli("records", "amend", numbers[0], "--reason", "x", "--json").json["record"]
    file = tmp_path / "out.provebox"
    assert cli("records", "export", file, "--tag", "FT-1", "--json").json["added"] == 4
    assert cli("records", "export", file).status == 2
    monkeypatch.setenv("PROVEBOX_HOME", str(tmp_path / "second"))
    own = conclude(proving()).filing.number
    assert cli("records", "import", file, "--json").json == {"added": 4, "already_present": 0}
    assert cli("records", "import", file, "--json").json == {"added": 0, "already_present": 4}
    listed = {item["number"] for item in cli("records", "list", "--json").json["records"]}
    assert listed == {*numbers, amendment, own}
    assert other not in listed
    assert cli("records", "verify").status == 0


def test_a_broken_chain_is_not_laundered_by_copying(cli, numbers, tmp_path):
    file = tmp_path / "out.provebox"
    cli("records", "export", file)
    sql("DELETE FROM records WHERE position = 2", file)
    assert "missing" in cli("records", "import", file).err
    sql("DELETE FROM records WHERE position = 2")
    assert "missing" in cli("records", "export", tmp_path / "again").err
    assert not (tmp_path / "again").exists()


@pytest.mark.parametrize("damage", ["body = substr(body, 9)", "digest = 'x'", "value = 7"])
def test_a_damaged_record_does_not_stop_the_export_of_the_others(cli, numbers, tmp_path, damage):
    sql(f"UPDATE records SET {damage} WHERE position = 2")
    done = cli("records", "export", tmp_path / "out", "--json")
    assert (done.status, done.json["added"], done.json["left_out"]) == (1, 2, [numbers[1]])
    assert numbers[1] in done.err
    checked = cli("records", "verify", "--file", tmp_path / "out", "--json")
    assert (checked.status, checked.json["records"]) == (0, 2)
    assert cli("records", "export", tmp_path / "none", "--tag", "FT-2").status == 0


def test_a_record_is_not_exported_without_its_damaged_amendment(cli, numbers, tmp_path):
    amendment = cli("records", "amend", numbers[0], "--reason", "x", "--json").json["record"]
    sql("UPDATE records SET body = '' WHERE position = 4")
    done = cli("records", "export", tmp_path / "out", "--json").json
    assert (done["added"], done["left_out"]) == (2, [numbers[0], amendment])


@pytest.mark.parametrize(
    "words", [("export", "today.XLSX"), ("trend", "FT-1", "--drift-table", "today.XLSX")]
)
def test_no_file_is_named_as_another_format(cli, numbers, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    done = cli("records", *words)
    assert (done.status, (tmp_path / "today.XLSX").exists()) == (2, False)
    assert "name it today." in done.err


@pytest.mark.parametrize("content", [b"", b"\n"])
def test_reading_an_empty_file_writes_nothing(cli, write, home, content):
    file = write("empty.provebox", content)
    done = cli("records", "verify", "--file", file, "--json")
    assert (done.status, codes(done)) == (1, {"damaged"})
    assert cli("records", "import", file).status == 2
    home.mkdir()
    own = write("home/records.sqlite3", content)
    assert cli("records", "list", "--json").json["records"] == []
    assert cli("records", "verify").status == 1
    assert file.read_bytes() == own.read_bytes() == content


def test_a_bad_report_name_is_refused_before_an_amendment_is_saved(cli, numbers):
    assert cli("records", "amend", "last", "--reason", "x", "--report", "x.pfd").status == 2
    assert len(cli("records", "list", "--json").json["records"]) == 3


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_a_closed_pipe_costs_neither_the_report_nor_the_exit_status(write, tmp_path, options):
    job, runs = write("job.toml", job_text()), write("runs.csv", runs_text(1.0012))
    words = ["prove", job, "--runs", runs, "--report", tmp_path / "r.csv", *options]
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([sys.executable, "-m", "provebox", *words], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert "1.0012" in (tmp_path / "r.csv").read_text("utf-8")


def test_two_records_under_one_number_are_refused(cli, numbers, tmp_path):
    cli("records", "export", tmp_path / "out")
    rechain(lambda body: body.replace("job.toml", "other.toml"))
    assert "differs from the one here" in cli("records", "import", tmp_path / "out").err


def test_a_newer_or_foreign_database_is_left_alone(cli, numbers, tmp_path):
    sql("CREATE TABLE accounts (name)", tmp_path / "foreign.db")
    assert "not a file of provebox records" in cli("records", "import", tmp_path / "foreign.db").err
    sql("PRAGMA user_version = 99")
    assert "upgrade" in cli("records", "list").err
