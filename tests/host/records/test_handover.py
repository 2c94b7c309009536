"""The hand-over, the backup, searches by part, and verifying on several cores."""

import io
import os
import zipfile

import openpyxl
import pytest

from provebox.records import recomputing
from support.records import job_text, rechain, runs_text, sql
from support.register import METER, PROVER, ago, enter, setting, warned
from support.reports import pdf_pages

WORK = (
    ("FT-1", 0, "Acme Oil", "=North"),
    ("FT-2", 0, "Acme Oil Services", "Süd 2"),
    ("FT-3", 9, "acme oil", "East"),
    ("FT-40", 0, "", ""),
)


@pytest.fixture(autouse=True)
def numbers(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = {}
    for tag, days, customer, site in WORK:
        job = write(
            "j.toml", job_text(tag, ago(days)) + f'customer = "{customer}"\nsite = "{site}"'
        )
        found[tag] = cli("prove", job, "--runs", write("r.csv", runs_text(1.0012)), "--json").json[
            "record"
        ]
    return found


def test_a_customer_gets_their_own_work_and_no_other(cli, numbers, tmp_path, monkeypatch):
    words = ("--reason", "witness", *setting(witness="W"), "--json")
    amended = cli("records", "amend", numbers["FT-1"], *words).json["record"]
    assert "could be" in cli("handover", "--customer", "acme").err
    done = cli("handover", "out.zip", "--customer", "ACME OIL", "--json")
    assert done.json["records"] == [numbers["FT-3"], amended]
    assert numbers["FT-40"] in warned(done, "left-out")[0]
    with zipfile.ZipFile("out.zip") as archive:
        reports = [name for name in archive.namelist() if name.startswith("reports/")]
        assert [n in name for n, name in zip(done.json["records"], reports, strict=True)] == [
            True
        ] * 2
        (summary,) = pdf_pages(archive.read("summary.pdf"))
        (sheet,) = openpyxl.load_workbook(io.BytesIO(archive.read("summary.xlsx")))
    assert (summary.count("1.0012"), "FT-2" in summary) == (2, False)
    assert [cell.value for cell in sheet[4]][1:6] == [
        "FT-1",
        "proving",
        "Acme Oil, =North",
        "pass",
        1.0012,
    ]
    assert "exists already" in cli("handover", "out.zip").err
    monkeypatch.setenv("PROVEBOX_HOME", str(tmp_path / "theirs"))
    assert cli("records", "import", "out.zip", "--json").json["added"] == 3
    assert {r["tag"] for r in cli("records", "list", "--json").json["records"]} == {"FT-1", "FT-3"}


def test_a_days_work_is_packed_whole_or_not_at_all(cli, numbers, tmp_path):
    assert f"no record of {ago(1)}" in cli("handover", "--day", ago(1)).err
    sql("UPDATE records SET body = body || ' ' WHERE tag = 'FT-1'")
    assert (cli("handover").status, list(tmp_path.glob("*.zip"))) == (2, [])
    done = cli("handover", "--day", ago(9), "--json").json
    assert (done["records"], done["file"]) == ([numbers["FT-3"]], f"Hand-over-{ago(9)}.zip")


@pytest.mark.parametrize(
    ("words", "tags"),
    [
        ("t4", "FT-40"),
        ("SÜD", "FT-2"),
        ("acme east", "FT-3"),
        ("oil", "FT-2 FT-1 FT-3"),
        ("crude", ""),
        ("customer", ""),
    ],
)
def test_a_search_finds_part_of_a_tag_a_customer_or_a_site(cli, words, tags):
    found = cli("records", "list", "--search", words, "--json").json["records"]
    assert [record["tag"] for record in found] == tags.split()


def test_a_backup_restores_what_is_missing_and_overwrites_nothing(cli, tmp_path, monkeypatch):
    enter("prover", PROVER, "P-1"), enter("meter", METER, "a")
    cli("laboratory", "--name", "Bay 2")
    assert cli("records", "backup", "all.zip").status == 0
    with zipfile.ZipFile("all.zip", "a") as archive:
        archive.writestr("jobs/../../outside.toml", "x")
    monkeypatch.setenv("PROVEBOX_HOME", str(tmp_path / "new"))
    own = enter("prover", PROVER.replace("10.019", "10.02"), "other")
    enter("meter", METER.replace("FT-1", "FT-2"), "a")
    done = cli("records", "import", "all.zip", "--json").json
    assert (done["added"], done["restored"]) == (4, ["laboratory.json", "register/meters/a.toml"])
    assert done["differing"] == ["register/provers/P-1.toml", "jobs/../../outside.toml"]
    assert ("10.02 bbl" in own.read_text(), (tmp_path / "outside.toml").exists()) == (True, False)
    assert [e["tag"] for e in cli("register", "list", "--json").json["entries"]] == [
        "P-1",
        "FT-1",
        "FT-2",
    ]
    whole = (tmp_path / "all.zip").read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[:200] + bytes(50) + whole[250:])
    assert "cut.zip: it is damaged" in cli("records", "import", "cut.zip").err


def test_several_processes_find_what_one_does(cli, monkeypatch, numbers):
    rechain(lambda body: body.replace("10 bbl", "11 bbl") if "FT-3" in body else body)
    assert cli("records", "verify", "--chain-only", "--json").json["verdict"] == "pass"
    alone = cli("records", "verify", "--json").json
    monkeypatch.setattr(recomputing, "BATCH_RECORDS", 1)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(recomputing, "compute", None)  # so this process cannot do it itself
    assert cli("records", "verify", "--json").json == alone
    assert (alone["faults"], alone["recomputed"]) == (1, 4)
    assert numbers["FT-3"] in alone["reasons"][0]["message"]
