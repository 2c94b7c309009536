"""What reports share, and how their files are written."""

import errno
import os
from dataclasses import replace
from pathlib import Path

import pytest

from provebox.errors import InputError, StorageError
from provebox.kinds import Filing, compute
from provebox.reports.advice import without_advice
from provebox.results import Finding
from provebox.version import __version__
from provebox.workflows.filing.evaluation import evidence_of
from provebox.workflows.filing.reporting import (
    check_reports,
    file_name,
    report_bytes,
    write_reports,
)
from support.console import CHECK
from support.records import job_text, runs_text
from support.reports import pdf_pages, text_of

JOB = """
model = "a"
inputs.a = { value = 1.23456, standard = 0.00617 }
[report]
date = 2026-03-04
customer = "Example Pipeline"
technician = "First Technician"
"""
BOX = {
    "serial": "e66138",
    "board": "pico",
    "firmware": "0.1.0",
    "tick_hz": 62_500_000,
    "timebase": {"ppb": 3214, "expanded_ppb": 120, "date": "2026-01-02"},
    "analog": {
        "inputs": {"loop1": "shunt", "loop2": "shunt"},
        "calibration": {"loop1": {"date": "2026-01-03", "reference": "DMM 7"}},
    },
}


@pytest.fixture
def outcome():
    evidence = replace(evidence_of("budget", JOB, r"C:\private\job.toml"), box=BOX)
    filing = Filing("N-0002", "5e" * 32, "N-0001", "wrong site", amended_by="N-0003")
    return replace(compute(evidence), filing=filing)


@pytest.mark.parametrize("suffix", [".pdf", ".html", ".csv", ".xlsx"])
def test_every_format_carries_what_an_auditor_needs(outcome, suffix):
    text = text_of(report_bytes(outcome, suffix), suffix)
    for expected in (
        "1.235 ± 0.012",
        "Report number N-0002",
        "Date of the work 2026-03-04",
        "Customer Example Pipeline",
        "Site not recorded",
        "Technician First Technician",
        "Witness not recorded",
        "Traceability not recorded",
        "Amendment to report N-0001, which it replaces. Reason: wrong site",
        "amended by report N-0003",
        "Serial number e66138",
        "Timer resolution 16 ns",
        "3.21 ± 0.12 ppm, 2026-01-02",
        "loop1 calibrated 2026-01-03, DMM 7",
        "loop2 not calibrated",
        f"provebox {__version__}",
        "Files job.toml",
        "5e" * 32,
    ):
        assert expected in text
    assert "SIMULATED" not in text


def test_an_unsaved_result_has_no_number(outcome):
    (page,) = pdf_pages(report_bytes(replace(outcome, filing=None), ".pdf"))
    assert "Report number none (not saved)" in page
    assert page.count("Signature") == 3


def test_a_download_is_named_for_its_record(outcome):
    simulated = replace(outcome, evidence=replace(outcome.evidence, simulated=True))
    assert file_name(simulated, ".pdf") == "budget-N-0002-simulated.pdf"


def test_only_a_check_has_a_dcc(tmp_path):
    check_reports("check", [tmp_path / "a.XML"])
    with pytest.raises(InputError, match=r"a\.xml: only a transmitter check"):
        check_reports("prove", [tmp_path / "a.xml"])
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_overwritten_under_any_name(write, tmp_path):
    runs = write("runs.csv", "pulses\n1\n")
    os.link(runs, tmp_path / "same.csv")
    with pytest.raises(InputError, match="would overwrite this input"):
        check_reports("prove", [tmp_path / "same.csv"], inputs=[runs])


def test_a_folder_is_refused_before_the_work(tmp_path):
    (tmp_path / "a.pdf").mkdir()
    with pytest.raises(StorageError, match="it is a folder"):
        check_reports("prove", [tmp_path / "a.pdf"])


def test_a_full_disk_leaves_the_old_report(outcome, write, monkeypatch):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = write("a.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match=r"a\.csv: .*disk is full.*records report N-0002"):
        write_reports(outcome, [path])
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


def test_a_file_open_in_excel_does_not_stop_the_others(outcome, tmp_path, monkeypatch):
    def locked(partial, target, rename=Path.replace):
        if target.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(partial, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(StorageError, match=r"a\.xlsx: .*open in another program"):
        write_reports(outcome, [tmp_path / "a.xlsx", tmp_path / "a.csv"])
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


@pytest.mark.parametrize(
    ("message", "printed"),
    [
        ("It may be low. Give reference.full_scale.", "It may be low."),
        ("It is taken as 1.5 bar. Give 'atmosphere'.", "It is taken as 1.5 bar."),
        ("loop1 is good to ±0.1 mA; run `provebox device calibrate`.", "loop1 is good to ±0.1 mA."),
        (
            "None is near. If it is meant, allow it with factor_range under [acceptance].",
            "None is near.",
        ),
        (
            "None; unless this is its first, check meter.tag or give x. It passed.",
            "None. It passed.",
        ),
        (
            "It is 1.5 bar; check both, and their units.",
            "It is 1.5 bar; check both, and their units.",
        ),
    ],
)
def test_a_report_gives_no_advice_on_the_program(message, printed):
    assert without_advice(Finding("any", message)).message == printed


def test_the_technician_is_advised_and_the_customer_is_not(cli, write, tmp_path):
    job = write("c.toml", CHECK.replace('"0.1 kPa"', '"0.01 % FS"'))
    readings = write("r.csv", "applied [kPa],current [mA]\n0,4\n500,12\n1000,20\n")
    done = cli("check", job, "--readings", readings, "--report", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert ("Give reference.full_scale" in done.out, "may understate it" in page) == (True, True)
    assert "full_scale" not in page


def test_a_headline_that_rounds_two_ways_says_why(cli, write):
    # 10 bbl over 9.99155 bbl is 1.000846. Stepwise, that is 1.00085 and then 1.0009.
    runs = runs_text().replace("10000.000", "9991.550")
    done = cli("prove", write("j.toml", job_text()), "--runs", write("r.csv", runs))
    assert "The meter factor to apply is 1.0009" in done.out
    assert "Unrounded, with its uncertainty" in done.out
    plain = cli("prove", write("j.toml", job_text()), "--runs", write("r.csv", runs_text()))
    assert "to apply" not in plain.out
