"""The Digital Calibration Certificate. Its schema is not here, so these check its content."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest

from provebox.inputs.grid import parse_grid
from provebox.kinds import Filing, compute
from provebox.quantities import parse_unit
from provebox.reports.dcc.elements import si_unit
from provebox.workflows.filing.evaluation import evidence_of
from provebox.workflows.filing.reporting import report_bytes

JOB = """
method = "field"
[transmitter]
tag = "<PT&1>"
range = ["0 bar", "2 bar"]
tolerance = "0.25 % span"
[reference]
uncertainty = { standard = "0.2 mbar" }
"""
HEADER = "stage,series,direction,nominal [bar],applied [bar],current [mA]\n"
FOUND = "as-found,1,up,0,0,4.010\nas-found,1,up,1,1,12.020\nas-found,1,up,2,2,20.050\n"
LEFT = "as-left,1,up,0,0,4.000\nas-left,1,up,1,1,12.004\nas-left,1,up,2,2,19.990\n"


def outcome_of(job=JOB, rows=FOUND):
    grid = parse_grid((HEADER + rows).encode(), "readings.csv")
    return compute(evidence_of("check", job, "job.toml", grid=grid))


def certificate(outcome):
    return ElementTree.fromstring(report_bytes(outcome, ".xml"))


def texts(element, tag):
    return [found.text for found in element.findall(f".//{{*}}{tag}")]


def test_values_units_and_uncertainties():
    root = certificate(outcome_of())
    assert root.tag == "{https://ptb.de/dcc}digitalCalibrationCertificate"
    rising, worst = root.findall(".//{*}result")
    assert texts(rising, "valueXMLList") == [
        "0 100000 200000",
        "4 12 20",
        "4.0100 12.0200 20.0500",
        "0.0100 0.0200 0.0500",
    ]
    assert texts(rising, "unitXMLList") == [r"\pascal", *[r"\milli\ampere"] * 3]
    # 2 × 0.2 mbar × 8 mA/bar
    assert set(texts(rising, "uncertaintyXMLList")) == {"0.0032 0.0032 0.0032"}
    assert texts(worst, "valueXMLList")[-2:] == ["-0.04 -0.04 -0.04", "0.04 0.04 0.04"]
    assert texts(worst, "conformityXMLList") == ["pass pass fail"]
    assert texts(root, "conformity") == ["fail"]
    assert "<PT&1>" in texts(root, "value")


def test_a_reversed_output_keeps_the_sign_of_its_current():
    job = JOB.replace("tolerance", 'output = ["20 mA", "4 mA"]\ntolerance')
    rows = "as-found,1,up,0,0,20.010\nas-found,1,up,1,1,12.000\nas-found,1,up,2,2,3.980\n"
    rising, worst = certificate(outcome_of(job, rows)).findall(".//{*}result")
    assert texts(rising, "valueXMLList")[3] == "0.0100 0.0000 -0.0200"
    assert texts(worst, "valueXMLList")[2:4] == ["0.0100 0.0000 -0.0200", "-0.04 -0.04 -0.04"]


def test_both_stages_of_an_adjustment():
    root = certificate(outcome_of(JOB + '[procedure]\nadjustment = "span"', FOUND + LEFT))
    assert texts(root, "status") == ["beforeAdjustment", "afterAdjustment"]
    assert texts(root, "conformityXMLList") == ["pass pass fail", "pass pass pass"]
    assert texts(root, "conformity") == ["pass"]


def test_an_invalid_test_states_no_conformity():
    outcome = outcome_of(JOB.replace("field", "oiml-c"))
    assert outcome.result.verdict == "invalid"
    root = certificate(outcome)
    assert texts(root, "valid") == ["false"]
    assert texts(root, "conformity") == texts(root, "conformityXMLList") == []


def test_no_uncertainty_is_stated_where_none_is_known():
    root = certificate(outcome_of(JOB.partition("[reference]")[0]))
    assert texts(root, "valueXMLList")
    assert not texts(root, "uncertaintyXMLList")


def test_a_simulated_check_says_so_in_its_identifier():
    outcome = replace(outcome_of(), filing=Filing("N-1", "5e" * 32))
    assert texts(certificate(outcome), "uniqueIdentifier") == ["N-1"]
    simulated = replace(outcome, evidence=replace(outcome.evidence, simulated=True))
    assert texts(certificate(simulated), "uniqueIdentifier") == ["SIMULATED-N-1"]


def test_the_country_is_the_laboratorys_or_else_unknown(cli, capsys):
    assert texts(certificate(outcome_of()), "countryCodeISO3166_1") == ["ZZ"]
    assert "provebox laboratory --country" in capsys.readouterr().err
    cli("laboratory", "--country", "NO")
    assert texts(certificate(outcome_of()), "countryCodeISO3166_1") == ["NO"]


@pytest.mark.parametrize(
    ("unit", "name"),
    [("degF", r"\kelvin"), ("%", r"\one"), ("bbl/h", r"\metre\tothe{3}\second\tothe{-1}")],
)
def test_other_inputs_have_si_names(unit, name):
    assert si_unit(parse_unit(unit)) == name
