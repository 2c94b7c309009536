"""Amendments: what they start from, what they list, and two of one record."""

import json

import pytest

from provebox.records import record
from provebox.workflows.filing.evaluation import conclude, gather
from support.console import CHECK, EXAMPLES, PROVING
from support.records import job_text, runs_text
from support.register import at_a_terminal, setting, warned
from support.reports import pdf_pages


@pytest.fixture
def prove(cli, write):
    def run(factor=1.0, **job):
        files = write("job.toml", job_text(**job)), write("runs.csv", runs_text(factor))
        return cli("prove", files[0], "--runs", files[1], "--json")

    return run


def amend(cli, *words, number="last"):
    return cli("records", "amend", number, "--reason", "a slip", *words)


def changes(done):
    return {each["what"]: (each["old"], each["new"]) for each in done.json["changes"]}


def entries(cli):
    return json.loads(cli("records", "show", "last", "--raw").out)["evidence"]["entries"]


def test_a_changed_volume_cannot_pass_for_a_misspelt_witness(prove, cli, write, tmp_path):
    prove()
    job = write("new.toml", job_text().replace("10 bbl", "10.003 bbl") + 'witness = "W"')
    done = amend(cli, "--job", job, "--json", "--report", tmp_path / "r.pdf")
    listed = changes(done)
    assert listed["Prover, base volume"] == ("10 bbl", "10.003 bbl")
    assert (listed["Witness"], listed["Result: meter factor"]) == (
        (None, "W"),
        ("1.0000", "1.0003"),
    )
    printed = pdf_pages((tmp_path / "r.pdf").read_bytes())[0]
    shown = " ".join(cli("records", "show", "last").out.split())
    assert ("10 bbl 10.003 bbl" in printed, "10 bbl 10.003 bbl" in shown) == (True, True)


def test_it_starts_from_the_records_own_job_and_table(prove, cli, tmp_path):
    prove()
    (tmp_path / "job.toml").unlink()
    assert changes(amend(cli, *setting(witness="W"), "--json")) == {"Witness": (None, "W")}
    cells = [word for row in (2, 3, 4) for word in ("--set", f"cell.a{row}=9990")]
    listed = changes(amend(cli, *cells, "--json"))
    assert listed["Table, cell A3 (pulses)"] == ("10000.000", "9990")
    assert listed["Result: meter factor"] == ("1.0000", "1.0010")
    assert "no such cell" in amend(cli, "--set", "cell.Z9=1").err
    assert "not made live" in amend(cli, "--set", "reading.1.applied=1").err
    assert cli("records", "verify").status == 0


@pytest.mark.parametrize(
    ("typed", "words", "saved"),
    [
        ("n\n", (), False),
        ("y\n", (), True),
        (None, (), True),
        ("n\n", ("--yes",), True),
        ("n\n", ("--json",), True),
    ],
)
def test_only_a_person_is_asked_to_confirm_a_changed_result(
    prove, cli, monkeypatch, typed, words, saved
):
    prove()
    at_a_terminal(monkeypatch, "n\n")
    assert amend(cli, *setting(witness="W")).status == 0
    at_a_terminal(monkeypatch, typed)
    done = amend(cli, "--set", "prover.base_volume=10.003 bbl", *words)
    factor = cli("records", "show", "last", "--json").json["meter_factor"]
    assert (done.status, factor) == ((0, 1.0003) if saved else (3, 1.0))


def test_a_typed_reading_of_a_live_check_is_corrected(cli, write, monkeypatch):
    at_a_terminal(monkeypatch, "\n\n510\n\n1000\nn\n")
    done = cli("check", write("c.toml", CHECK), "--port", "virtual", "--guided")
    # The simulated transmitter reads 0.55 % high at 510 kPa, and 0.65 % at 1000 kPa.
    assert "at 510 kPa: 12.24" in done.err
    assert "target 20.0000 mA; output 20.10" in done.err
    rows = [line.split() for line in done.out.splitlines() if " 510 " in line]
    assert float(rows[0][4]) == pytest.approx(12.16 + 0.0886, abs=0.003)
    assert "up, corrected [mA]" in done.out
    before = entries(cli)
    assert (
        cli("records", "typed", "last", "--json").json["typed"]["reading.2.applied"]["text"]
        == "510 kPa"
    )
    done = amend(cli, "--set", "reading.2.applied=512", "--json")
    assert done.json["readings"][1]["error_pct"] == pytest.approx(0.55 - 0.2, abs=0.02)
    assert [{**e, "applied": 0} for e in entries(cli)] == [{**e, "applied": 0} for e in before]
    assert "did you mean" in amend(cli, "--set", "reading.2.tally=1").err
    assert "not taken out" in amend(cli, "--set", "reading.2.applied=").err


def test_a_value_that_was_not_typed_afresh_is_put_in_later(cli, write):
    cli("prove", write("p.toml", PROVING), "--port", "virtual")
    passes = [entry for entry in entries(cli) if entry["entry"] == "pass"]
    done = amend(cli, "--set", "run.3.meter_temperature=75.4 degF", "--json")
    assert [run["meter_temperature"] for run in done.json["runs"]] == [75, 75, 75.4]
    assert changes(done)["Meter temperature, from run 3"] == (None, "75.4 degF")
    assert [entry for entry in entries(cli) if entry["entry"] == "pass"] == passes
    assert entries(cli)[0]["format"] == 3


def test_two_laptops_amend_one_record(prove, cli, tmp_path, monkeypatch):
    def on(laptop):
        monkeypatch.setenv("PROVEBOX_HOME", str(tmp_path / laptop))

    def send(source, target):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.provebox"
        on(source), cli("records", "export", path), on(target)
        return cli("records", "import", path, "--json")

    def previous():
        job = tmp_path / "job.toml"
        job.write_text(job_text(day="2026-03-01"))
        (tmp_path / "runs.csv").write_text(runs_text(1.0005))
        done = cli("prove", job, "--runs", tmp_path / "runs.csv", "--json", "--no-save")
        return done.json["previous_factor"], len(warned(done, "amendment-conflict"))

    on("a")
    first = prove().json["record"]
    send("a", "b")
    numbers = {}
    for laptop, volume in (("a", "10.001 bbl"), ("b", "10.002 bbl")):
        on(laptop)
        numbers[laptop] = amend(
            cli, "--set", f"prover.base_volume={volume}", "--json", number=first
        ).json["record"]
    seen = []
    for source, target in ("ab", "ba"):
        (conflict,) = send(source, target).json["conflicts"]
        assert set(conflict["rivals"]) == set(numbers.values())
        seen.append(previous())
    assert (seen[0] == seen[1], seen[0][1]) == (True, 1)
    assert warned(cli("records", "verify", "--json"), "amendment-conflict")
    assert "settle which" in cli("handover", "--day", "2026-01-05").err
    cli("records", "report", numbers["a"], tmp_path / "r.html")
    assert f"In conflict: report {numbers['b']}" in (tmp_path / "r.html").read_text("utf-8")

    settled = cli("records", "settle", numbers["a"], "--reason", "checked", "--json").json
    assert "conflicts" not in send("a", "b").json
    assert (previous(), settled["warnings"]) == ((1.0001, 0), [])
    assert f"amended by {settled['record']}" in amend(cli, number=numbers["b"]).err
    assert "nothing to settle" in cli("records", "settle", "last", "--reason", "x").err
    only = tmp_path / "loser.provebox"
    cli("records", "export", only, "--verdict", "pass")
    assert cli("records", "verify", "--file", only, "--json").json["warnings"] == []


def test_an_amendment_of_the_first_release_lists_its_changes_too(prove, cli, monkeypatch):
    whole = record.canonical
    prove()
    monkeypatch.setattr(
        record,
        "canonical",
        lambda c: whole({k: c[k] for k in c if k not in ("changes", "settles")}),
    )
    amend(cli, *setting(witness="W"))
    assert "changes" not in json.loads(cli("records", "show", "last", "--raw").out)
    assert changes(cli("records", "show", "last", "--json")) == {"Witness": (None, "W")}


@pytest.mark.parametrize("kind", ["waterdraw", "certify", "check", "typetest", "channel"])
def test_a_record_of_any_kind_takes_a_witness_and_nothing_else_moves(cli, kind):
    job = EXAMPLES / ("channel-flow.toml" if kind == "channel" else f"{kind}.toml")
    evidence = gather(kind, job, None if kind == "channel" else job.with_suffix(".csv"))
    conclude(evidence)
    assert list(changes(amend(cli, *setting(witness="W. N."), "--json"))) == ["Witness"]
