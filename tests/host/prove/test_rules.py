from datetime import date
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from provebox.inputs.dates import due_date
from provebox.inputs.job import parse_job
from provebox.kinds.prove.evaluation.acceptance import can_succeed, select
from provebox.kinds.prove.evaluation.progress import assess
from provebox.kinds.prove.evaluation.runs import Condition, Run
from provebox.kinds.prove.evaluation.scatter import (
    DIXON_95,
    dixon_ratio,
    expected_range,
    table_limit,
)
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.job.rules import Rule
from provebox.quantities import Quantity, parse_quantity
from support.provings import CONDITIONS, codes, job_text, table_of

GOOD = (10000, 10001, 10002, 10001, 10000)


def used(done):
    return "".join("x" if run["used"] else "." for run in done.json["runs"])


def with_column(name, values, pulses=GOOD):
    rows = (f"{count},60,0,60,0,{value}" for count, value in zip(pulses, values, strict=True))
    return "\n".join([f"pulses,{CONDITIONS},{name}", *rows])


@pytest.mark.parametrize(
    ("acceptance", "pulses", "expected", "reasons"),
    [
        ({}, (10020, *GOOD, 10001), ".xxxxx.", []),
        ({}, GOOD[:4], "....", ["too-few-runs"]),
        ({"rule": "blm"}, (10000, 10001, 10009, 10001, 10000, 10002), "......", ["repeatability"]),
        ({"rule": "bsee"}, (10000, 10001, 10009, 10001, 10000, 10002), "xx.xxx", []),
        ({"rule": "bsee"}, (*GOOD, 10001), "xxxxx.", []),
        ({"runs": 2, "out_of": 3}, (10000, 10020, 10040, 10021), ".x.x", []),
        ({"max_runs": 5}, (10020, *GOOD), "......", ["repeatability"]),
        ({"max_runs": 5}, (10020, 10000), "..", ["repeatability"]),
        ({"rule": "blm"}, (9890,) * 5, "xxxxx", ["factor-limit"]),
        ({"rule": "blm"}, (9901,) * 5, "xxxxx", []),  # 1.0100 exactly
        ({"factor_range": [1.001, 1.002]}, GOOD, "xxxxx", ["factor-limit"]),
        ({"rule": "api-4.8-table"}, (10000, 10001, 10001.9), "xxx", []),
        ({"rule": "api-4.8"}, (10000, 10001, 10001.9), "...", ["repeatability"]),
        ({"rule": "api-4.8-table"}, (*GOOD, 10006.5), "......", ["repeatability"]),
        ({"rule": "api-4.8"}, (*GOOD, 10006.3), "xxxxxx", []),
        ({"rule": "api-4.8"}, GOOD[:2], "..", ["too-few-runs"]),
    ],
)
def test_rules(prove, acceptance, pulses, expected, reasons):
    done = prove(table_of(*pulses), acceptance=acceptance)
    assert (used(done), codes(done, "reasons"), done.status) == (expected, reasons, bool(reasons))
    assert (done.json["meter_factor"] is None) == ("x" not in expected)


@pytest.mark.parametrize("method", ["average-meter-factor", "average-data"])
@pytest.mark.parametrize(("last", "status"), [("10005", 0), ("10005.000001", 1)])
def test_a_range_that_meets_its_limit_exactly_passes(prove, method, last, status):
    table = table_of(10000, last, at="84.3,96,83.9,104")
    assert prove(table, method=method, rounding="final", acceptance={"runs": 2}).status == status


def test_a_tie_rounds_up(prove):
    # The runs' factors are 1.00010 and 1.00000.
    done = prove(table_of(9999, 10000), acceptance={"runs": 2})
    assert (done.json["mean_factor"], done.json["meter_factor"]) == (1.00005, 1.0001)


@pytest.mark.parametrize(
    ("rule", "meter", "reasons"),
    [
        ("blm", {"previous_factor": 1.0025}, []),
        ("blm", {"previous_factor": 1.0026}, ["factor-shift"]),
        ("bsee", {"previous_factor": 0.9974}, ["factor-shift"]),
        ("blm", {"previous_factor": 1.008, "condition": "repaired"}, []),
        ("blm", {"k_factor": "1006 /bbl", "condition": "new"}, ["factor-limit"]),
        (None, {"previous_factor": 1.0026}, []),
    ],
)
def test_shift_and_first_factor(prove, rule, meter, reasons):
    done = prove(table_of(*[10000] * 5), acceptance={"rule": rule}, meter=meter)
    assert codes(done, "reasons") == reasons


def test_bsee_asks_fewer_runs_of_a_tank(prove):
    table = "meter volume [L],prover volume [L],Tp [degF],Tm [degF]\n100,100,60,60\n100,100,60,60"
    assert used(prove(table, prover={"type": "tank"}, acceptance={"rule": "bsee"})) == "xx"


def test_the_previous_factor_comes_from_the_last_passing_record(prove):
    def on(day, count, **job):
        table = table_of(*[count] * 5)
        return prove(table, "--json", report={"date": day}, acceptance={"rule": "blm"}, **job)

    first = on(date(2024, 1, 31), 10000)
    assert codes(on(date(2024, 2, 1), 9950), "reasons") == ["factor-shift"]
    later = on(date(2024, 5, 1), 9990)
    assert (later.json["previous_record"], later.json["shift"]) == (first.json["record"], 0.001)
    assert "proving-overdue" in codes(later)
    assert on(date(2024, 3, 1), 10001).json["previous_factor"] == 1  # entered late
    assert on(date(2024, 6, 1), 10000, meter={"previous_factor": 0.999}).json["shift"] == 0.001


def test_a_run_that_is_set_aside_stays_with_its_reason(prove):
    table = with_column("set aside", ["", "no", "air in line", "", "", ""], (*GOOD, 10001))
    done = prove(table)
    assert (used(done), done.json["runs"][2]["set_aside"]) == ("xx.xxx", "air in line")
    assert done.json["runs"][2]["meter_factor"] == 0.9998
    assert "runs-set-aside" in codes(done)
    assert prove(table, acceptance={"rule": "blm"}).json["meter_factor"] is None
    assert used(prove(table.replace("10002,60,0", ",,"))) == "xx.xxx"


@pytest.mark.parametrize(
    ("table", "job", "code", "words"),
    [
        (table_of(10000, 10000.5, 10004.5, 10000.2, 10000.4), {}, "outlier", "Run 3"),
        (with_column("flow rate [bbl/h]", [500, 502, 440, 499, 501]), {}, "flow-rate", "run 3"),
        (with_column("pass time [s]", [9, 9, 9, 9, 12]), {}, "flow-rate", "run 5"),
        (table_of(*GOOD), {"meter": {"k_factor": "1000 /gal"}}, "k-factor-unit", "per bbl"),
        (table_of(*[5000.5] * 5), {"prover": {"type": "bidirectional"}}, "k-factor-unit", "trip"),
        (with_column("pass time [s]", [0.4] * 5), {"meter": {"type": "coriolis"}},
         "short-pass", "0.4"),
        (table_of(*[9999] * 5), {}, "too-few-pulses", "interpolation"),
        (f"nm,t1,t2,{CONDITIONS}\n10000,20000,20001,60,0,60,0", {}, "too-few-counts", "20,000"),
        (f"nm,t1,t2,{CONDITIONS}\n10000,50000,51000,60,0,60,0", {}, "timers-disagree", "200.0"),
        (table_of(*GOOD), {"meter": {"previous_factor": 1.004}}, "large-shift", "-0.0041"),
        (table_of(*GOOD), {"prover": {"certificate_date": date(2001, 2, 3)}},
         "certificate-overdue", "2006-02-03"),
        (table_of(*GOOD), {"meter": {"normal_temperature": "71 degF"}},
         "not-normal-operation", "10"),
        (table_of(*GOOD), {"verification": {"temperature": ["60 degF", "60.6 degF"]}},
         "temperature-verification", "0.5"),
        (table_of(*GOOD), {"uncertainty": {"alpha": {"limit": "1 % reading"}}},
         "uncertainty-unused", "alpha"),
        (table_of(*GOOD),
         {"meter": {"type": "coriolis", "normal_pressure": "0 psig", "previous_factor": 1},
          "acceptance": {"rule": "blm"}},
         "no-composite", "3174.11"),
        ("pulses,Tp [degF],Tm [degF],Pp [psig]\n10000,60,60,0",
         {"conditions": {"meter_pressure": "0 psig"}}, "condition-typed", "meter pressure"),
    ],
)  # fmt: skip
def test_warnings(prove, table, job, code, words):
    (warning,) = prove(table, **job).json["warnings"]
    assert warning["code"] == code
    assert words in warning["message"]


def test_a_routine_proving_has_no_warning(prove):
    assert codes(prove(table_of(10000, 10000, 10000, 10000, 10001))) == []


def stop_after(pulses, **acceptance):
    job = parse_job(job_text(acceptance=acceptance), "job", ProvingJob)
    at = {"temperature": "60 degF", "pressure": "0 psig"}
    conditions = {
        f"{side}_{name}": Condition(parse_quantity(text))
        for side in ("prover", "meter")
        for name, text in at.items()
    }
    runs = [
        Run(label="1", pulses=Fraction(count), conditions=conditions)
        if count
        else Run(label="1", void="no flow")
        for count in pulses
    ]
    return assess(job, runs).stop


def test_when_to_stop():
    assert stop_after([]) is None
    assert stop_after(GOOD[:4]) is None
    assert stop_after([*GOOD[:2], None, *GOOD[2:]], rule="blm") == "success"
    assert stop_after([10000, 10010] * 4) is None
    assert stop_after([10000, 10010] * 4 + [10000]) == "impossible"
    assert stop_after([10000, 10010], runs=2, max_runs=2) == "max-runs"
    assert stop_after([None] * 8) == "impossible"
    assert stop_after([10000, 10021], rule="api-4.8-table") is None
    assert stop_after([10000, 10023], rule="api-4.8-table") == "impossible"
    assert stop_after([10000, 10023], rule="api-4.8") == "impossible"


@pytest.mark.parametrize(("runs", "out_of"), [(3, 3), (3, 4), (2, 4)])
def test_success_is_impossible_only_when_no_further_runs_would_do(runs, out_of):
    rule, values = Rule("", runs=runs, out_of=out_of), [Fraction(n) for n in (100, 101, 102)]
    for done, left in product(product([*values, None], repeat=3), (1, 2)):
        if not select(rule, dict(enumerate(done))).met:
            futures = (dict(enumerate(done + more)) for more in product(values, repeat=left))
            possible = any(select(rule, future).met for future in futures)
            assert can_succeed(rule, dict(enumerate(done)), left) == possible


def test_the_mean_range_has_its_tabled_values():
    tabled = {2: 1.128, 3: 1.693, 5: 2.326, 10: 3.078, 12: 3.258, 20: 3.735}
    assert {count: round(expected_range(count), 3) for count in tabled} == tabled


def test_table_a1_follows_its_formula():
    from scipy.stats import t

    for count in range(3, 21):
        by_formula = 0.027 * count**0.5 * expected_range(count) / t.ppf(0.975, count - 1)
        assert 100 * float(table_limit(count)) == pytest.approx(by_formula, abs=0.0055)


@pytest.mark.parametrize("count", [3, 5, 8, 11, 14, 19, 25])
def test_dixons_points_reject_one_normal_sample_in_twenty(count):
    samples = np.sort(np.random.default_rng(count).normal(size=(20_000, count))).tolist()
    rejected = np.mean([dixon_ratio(sample) > DIXON_95[count - 3] for sample in samples])
    assert rejected == pytest.approx(0.05, abs=0.005)


def test_months_go_by_the_calendar():
    assert due_date(date(2025, 7, 1), Quantity.of(3, "months")) == date(2025, 10, 1)
    assert due_date(date(2025, 11, 30), Quantity.of(3, "months")) == date(2026, 2, 28)
    assert due_date(date(2025, 1, 1), Quantity.of(42, "days")) == date(2025, 2, 12)
