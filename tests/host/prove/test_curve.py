"""Several flow rates in one proving. At base conditions N pulses give the factor 10,000/N."""

import re

import pytest

from support.provings import AT_BASE, CONDITIONS, LIVE, job_text
from support.provings import codes as all_codes

THREE = {"runs": 3}
RATES = {600: (10006, 10007, 10005), 400: (9994, 9993, 9995), 200: (9979, 9980, 9978)}
FACTORS = [0.9994, 1.0006, 1.0021]


def table(rates=RATES, heading="flow rate [bbl/h]", numbered=False):
    rows = [
        f"{f'{n},' * numbered}{pulses},{flow},{AT_BASE}"
        for flow, counts in rates.items()
        for n, pulses in enumerate(counts, start=1)
    ]
    return "\n".join([f"{'run,' * numbered}pulses,{heading},{CONDITIONS}", *rows])


def codes(done, kind="warnings"):
    return [code for code in all_codes(done, kind) if code != "too-few-pulses"]


def column(done, key="meter_factor"):
    return [point[key] for point in done.json["curve"]]


def test_each_rate_has_its_factor_and_k_factor(prove):
    done = prove(table(), acceptance=THREE)
    assert (done.status, column(done)) == (0, FACTORS)
    assert column(done, "proved_k_factor") == [1000.6, 999.4, 997.9]
    assert column(done, "frequency_hz") == pytest.approx([166.767, 111.044, 55.439], abs=1e-3)
    assert done.json["linearity_pct"] == pytest.approx(100 * 0.0027 / 2.0015)
    assert all(run["used"] for run in done.json["runs"])
    assert (done.json["meter_factor"], codes(done)) == (0.9994, [])
    assert "curve_average" not in done.json


@pytest.mark.parametrize("rounding, middle", [("stepwise", 1.0007), ("final", 1.0006)])
def test_a_rate_has_the_factor_that_its_runs_alone_would_have(prove, rounding, middle):
    """The middle runs give 1.00065, 1.00059 and 1.00071 stepwise, whose mean is a tie."""
    job = {"meter": {"k_factor": "8400 /bbl"}, "prover": {"base_volume": "4.10862 bbl"}}
    rates = {600: (34533, 34535, 34531), 400: (34490, 34492, 34488)}
    whole = prove(table(rates), acceptance=THREE, rounding=rounding, **job)
    alone = prove(table({400: rates[400]}), acceptance=THREE, rounding=rounding, **job)
    assert column(whole) == [0.9994, middle]
    assert alone.json["meter_factor"] == middle


@pytest.mark.parametrize(
    "text",
    [
        table(numbered=True),
        table(heading="flow rate"),
        table(heading="flow rate", numbered=True),
        table({60: RATES[600], 90: RATES[400], 180: RATES[200]}, "pass time [s]"),
        "\n".join([table().splitlines()[n] for n in (0, 1, 4, 7, 2, 5, 8, 3, 6, 9)]),
        table(dict(zip((600, 555, 510), RATES.values(), strict=True))),
        table(dict(zip((100, 60, 20), RATES.values(), strict=True)), "Flow (%)"),
        table(heading="Frequency (Hz)"),
        re.sub(r"(?m)^([23],\d+),\d+", r"\1,", table(numbered=True)),
    ],
    ids=[
        "numbered afresh",
        "no unit",
        "both",
        "pass times",
        "in turns",
        "close",
        "%",
        "Hz",
        "merged",
    ],
)
def test_the_rates_are_found_as_sheets_have_them(prove, text):
    assert column(prove(text, acceptance=THREE)) == FACTORS


def test_one_rate_that_does_not_repeat_fails_the_whole_and_keeps_the_others(prove):
    done = prove(table(RATES | {400: (9994, 9984, 9995)}), acceptance=THREE)
    assert (done.json["verdict"], column(done)) == ("fail", [0.9994, None, 1.0021])
    assert done.json["reasons"][0]["message"].startswith("At 400.0 bbl/h: ")
    assert "linearity_pct" not in done.json
    assert (
        "flow computer"
        not in prove(table(RATES | {400: (1e4, 9984, 9995)}), "--no-save", acceptance=THREE).out
    )


def test_a_rate_with_too_few_runs_is_no_pass(prove):
    done = prove(table(RATES | {200: (9979,)}), acceptance=THREE)
    assert (done.json["verdict"], codes(done, "reasons")) == ("invalid", ["too-few-runs"])
    stated = {"runs": 3, "flow_rates": ["600 bbl/h", "400 bbl/h", "200 bbl/h", "100 bbl/h"]}
    assert column(prove(table(), acceptance=stated), "verdict") == ["pass"] * 3 + ["invalid"]


def test_rates_that_the_table_does_not_give_are_not_passed_over_in_silence(prove):
    done = prove(table({"high": RATES[600], "low": RATES[200]}, "Remark"), acceptance=THREE)
    assert codes(done) == ["later-runs"]


def test_a_stray_run_makes_no_curve(prove):
    done = prove(table({300: (9980,), 600: RATES[600]}), acceptance=THREE)
    assert ("curve" in done.json, done.json["meter_factor"]) == (False, 0.9994)
    assert "flow-rate" in codes(done)


def test_the_shift_is_judged_at_the_normal_flow_and_the_limits_at_all(prove):
    meter = {"normal_flow_rate": "410 bbl/h", "previous_factor": 1.0005}
    done = prove(table(), meter=meter, acceptance={"runs": 3, "max_shift": 0.0005})
    assert (done.status, done.json["meter_factor"], done.json["shift"]) == (0, 1.0006, 0.0001)
    assert codes(done) == []
    done = prove(table(), meter=meter, acceptance={"runs": 3, "factor_range": [0.998, 1.002]})
    assert column(done, "verdict") == ["pass", "pass", "fail"]


def test_a_curve_is_compared_with_the_last_proving_at_that_ones_flow(prove):
    prove(table({200: (9981, 9982, 9980)}), "--json", acceptance=THREE)
    done = prove(table(), "--json", acceptance=THREE)
    assert (column(done, "main"), done.json["shift"]) == ([False, False, True], 0.0002)


def test_linearity_steps_and_the_mean(prove):
    assert codes(prove(table(), acceptance={"runs": 3, "linearity": "0.1 %"}), "reasons") == [
        "linearity"
    ]
    assert codes(prove(table({600: RATES[600], 200: RATES[200]}), acceptance=THREE)) == [
        "curve-step"
    ]
    assert (
        prove(table({600: RATES[600], 400: RATES[400]}), acceptance=THREE).json["curve_average"]
        == 1
    )


def test_the_report_has_the_flow_computers_table_in_rising_order(prove, tmp_path):
    done = prove(table(), "--no-save", "--report", tmp_path / "curve.html", acceptance=THREE)
    rows = done.out.partition("For the flow computer")[2].splitlines()[3:6]
    assert rows[0].split() == ["1", "200.0", "55.44", "1.0021", "997.90"]
    assert "Factor against flow rate" in (tmp_path / "curve.html").read_text("utf-8")


@pytest.mark.parametrize("rates", [["600 bbl/h"], ["600 bbl/h", "560 bbl/h"], ["6 t/h", "9 m3/h"]])
def test_flow_rates_that_make_no_curve_are_refused(prove, rates):
    done = prove(table(), acceptance={"flow_rates": rates})
    assert done.status == 2
    assert "flow_rates" in done.err


def test_a_live_curve_finds_the_slip_of_the_modelled_meter(cli, write):
    """Its factor is 1.0012 at the highest flow, and it slips by 0.1 % at half of that."""
    acceptance = {"flow_rates": ["2000 bbl/h", "1000 bbl/h"]}
    job = write("job.toml", job_text(LIVE, acceptance=acceptance))
    done = cli("prove", job, "--port", "virtual", "--json")
    assert (done.status, done.json["ended"]) == (0, "success")
    assert column(done) == pytest.approx([1.0012, 1.0022], abs=1.1e-4)
    assert column(done, "flow_rate") == pytest.approx([2000, 1000], rel=0.005)
    assert "run 4 needs 1000 bbl/h" in done.err
    assert cli("records", "verify").status == 0


def test_no_run_is_launched_until_the_flow_is_set(cli, write, monkeypatch):
    monkeypatch.setattr("provebox_hil.fitted.prove.FlowValve.act", lambda *_: {})
    changes = {
        "acceptance": {"flow_rates": ["450 bbl/h", "200 bbl/h"]},
        "steadiness": {"wait": "8 s"},
    }
    done = cli("prove", write("job.toml", job_text(LIVE, **changes)), "--port", "virtual", "--json")
    assert (done.status, len(done.json["runs"])) == (3, 3)
    assert "set the flow to 200 bbl/h" in done.err
