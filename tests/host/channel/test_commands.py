import json
import re
from pathlib import Path

import pytest
from pydantic import TypeAdapter
from pytest import approx

from provebox.kinds import compute
from provebox.results import to_json
from provebox.workflows.filing.evaluation import gather
from support.channels import module

ROOT = Path(__file__).parents[3]
EXAMPLES = ROOT / "examples"
CHANNELS = [*EXAMPLES.glob("channel*.toml"), *ROOT.glob("host/provebox/templates/channel*.toml")]
HISTORY = EXAMPLES / "drift.csv"


@pytest.mark.parametrize(
    ("kind", "job", "table"),
    [*(("channel", job, None) for job in CHANNELS), ("drift", EXAMPLES / "drift.toml", HISTORY)],
    ids=lambda value: getattr(value, "stem", value),
)
def test_a_result_survives_storage_and_its_tables_are_whole(kind, job, table):
    outcome = compute(gather(kind, job, table, trials=10_000))
    stored = json.loads(json.dumps(to_json(outcome.result)))
    assert TypeAdapter(outcome.kind.result_type).validate_python(stored) == outcome.result
    for block in outcome.document().blocks:
        assert all(len(row) == len(block.headings) for row in getattr(block, "rows", ()))


def test_the_pressure_trip_by_hand(cli):
    # Accident, squared: 0.25, 0.6, 0.07649, 4, 1.5, 0.1, 0.14142, 0.1, 0.05, 0.01409, (0.02 + 0.03)
    # make 4.32707; 30 ft of water lighter by 9.74 kg/m3 is 0.0127; the margin is 0.5.
    done = cli("channel", EXAMPLES / "channel-pressure-trip.toml", "--json")
    assert (done.status, done.json["verdict"]) == (0, "pass")
    assert done.json["trip_setpoint_pct"] == approx(95 - 4.32707 - 0.0127 - 0.5, abs=2e-4)


@pytest.mark.parametrize(("direction", "shown"), [("rising", "49.876"), ("falling", "50.124")])
def test_a_printed_setpoint_is_rounded_away_from_the_limit(cli, write, direction, shown):
    trip = f'[setpoint]\nanalytical_limit = "50 % span"\ndirection = "{direction}"'
    done = cli("channel", write("j.toml", module('a = "0.1231 % span"') + trip))
    assert re.search(rf"Trip setpoint +{shown} % span", done.out)
    assert "+0.13 / -0.13 % span" in done.out


def test_a_reviewer_sees_each_step(cli):
    shown = " ".join(cli("channel", EXAMPLES / "channel-pressure-trip.toml").out.split())
    for text in (
        "±0.2 % of URL for 30 months",
        "URL × turndown 3",
        "replaced by harsh_temperature",
    ):
        assert text in shown


def test_an_error_names_the_file_the_module_and_the_term(cli, write):
    done = cli("channel", write("j.toml", module('a = "1 % URL"')))
    assert done.status == 2
    assert "j.toml: module 'sensor', term 'a'" in done.err


def test_a_module_takes_the_figures_that_typetest_printed(cli, write):
    saved = cli(
        "typetest", EXAMPLES / "typetest.toml", "--readings", EXAMPLES / "typetest.csv", "--json"
    )
    write("model.json", saved.out.encode("utf-16"))  # as PowerShell redirects it
    done = cli("channel", write("j.toml", module("", 'typetest = "model.json"')), "--json")
    terms = {term["name"]: term["plus_pct"][0] for term in done.json["terms"]}
    assert list(terms) == ["reference_accuracy", *saved.json["influences"]]
    worst = max(saved.json[f"reference_{key}_pct"] for key in ("uncertainty", "worst"))
    assert terms["reference_accuracy"] == approx(worst, rel=1e-5)


def test_drift_takes_options_or_a_job(cli):
    options = "--span", "16 mA", "--tolerance", "0.5 % span", "--interval", "30 months"
    direct = cli("drift", HISTORY, *options, "--json").json
    by_job = cli("drift", EXAMPLES / "drift.toml", "--history", HISTORY, "--json").json
    assert direct["points"] == by_job["points"]
    assert cli("drift", HISTORY, "--span", "16 mA", "--tolerance", "0.1 % span").status == 1
    assert cli("records", "verify").status == 0


def test_the_terms_that_drift_prints_are_a_channels(cli, write):
    done = cli("drift", EXAMPLES / "drift.toml", "--history", HISTORY)
    terms = "\n".join(line for line in done.out.splitlines() if line.startswith("drift"))
    job = write("j.toml", 'calibration_interval = "12 months"\n' + module(terms))
    bound = cli("drift", HISTORY, "--span", "16 mA", "--json").json["bound_pct"]
    assert cli("channel", job, "--json").json["normal"]["plus_pct"] == approx(bound, rel=1e-3)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ((), "name the table"),
        ((HISTORY, "--interval", "30"), "--interval: 30 has no unit"),
        ((EXAMPLES / "drift.toml", "--history", HISTORY, "--span", "4 V"), "has span already"),
    ],
)
def test_drift_usage_errors(cli, words, says):
    done = cli("drift", *words)
    assert (done.status, says in done.err) == (2, True)


def test_every_numbered_equation_has_a_test():
    paths = [*ROOT.glob("tests/host/channel/test_*.py"), *ROOT.glob("tests/host/drift/test_*.py")]
    sources = "".join(path.read_text(encoding="utf-8") for path in paths)
    tests = set(re.findall(r"def (test_\w+)", sources))
    numbered = {found[0] for name in tests if (found := re.search(r"equation_\d_\d+", name))}
    assert len(numbered) == 23 + 9
