"""The examples' reports, from the command line."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from provebox.document import Plot, Series
from provebox.kinds import compute
from provebox.reports import pdf
from provebox.reports.laboratory import Laboratory
from provebox.reports.report import report_of
from provebox.workflows.filing.evaluation import gather
from support.reports import pdf_pages, text_of

EXAMPLES = Path(__file__).parents[3] / "examples"


def report(cli, path, command, name, table_option=None):
    table = (table_option, EXAMPLES / f"{name}.csv") if table_option else ()
    done = cli(command, EXAMPLES / f"{name}.toml", *table, "--json", "--report", path)
    assert done.status == 0, done.err
    return done.json, path.read_bytes()


@pytest.mark.parametrize(
    ("name", "paper"),
    [("prove", "a4"), ("prove", "letter"), ("prove-small-volume", "letter")],
)
def test_a_routine_proving_is_signed_on_its_second_page(cli, tmp_path, name, paper):
    cli("laboratory", "--paper", paper)
    result, content = report(cli, tmp_path / "a.pdf", "prove", name, "--runs")
    pages = pdf_pages(content)
    assert f"PASS Meter factor {result['meter_factor']:.4f}" in pages[0][:400]
    assert "Signature" in pages[1]
    assert pages[2].startswith("Appendix")
    assert all(result["record"] in page for page in pages)


@pytest.mark.parametrize(
    "job",
    [
        ("waterdraw", "waterdraw", "--fills"),
        ("check", "check", "--readings"),
        ("channel", "channel-flow"),
        ("drift", "drift", "--history"),
    ],
    ids=lambda job: job[0],
)
def test_a_record_gives_the_same_report_again(cli, tmp_path, job):
    result, first = report(cli, tmp_path / "first.pdf", *job)
    assert cli("records", "report", result["record"], tmp_path / "again.pdf").status == 0
    assert pdf_pages((tmp_path / "again.pdf").read_bytes()) == pdf_pages(first)
    assert result["record"] in text_of(first, ".pdf")


def test_there_is_room_on_two_pages_for_what_a_live_proving_adds():
    evidence = gather("prove", EXAMPLES / "prove.toml", EXAMPLES / "prove.csv")
    outcome = compute(evidence)
    box = {"serial": "e66138", "tick_hz": 62_500_000, "analog": {"inputs": {"loop1": "shunt"}}}
    live = replace(outcome, evidence=replace(evidence, box=box, simulated=True))
    shown = report_of(live, Laboratory(paper="letter"), date(2026, 3, 4))
    periods = Plot("Pulse periods", "pulse", "ms", (Series("", (1, 2), (1, 2)),))
    document = replace(shown.document, blocks=(*shown.document.blocks, periods))
    pages = pdf_pages(pdf.render(replace(shown, document=document), pytest.fail))
    assert "Signature" in pages[1]
    assert all("SIMULATED" in page for page in pages)
