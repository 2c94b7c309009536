from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from provebox.errors import InputError
from provebox.inputs.grid import parse_grid
from provebox.inputs.table import Table
from provebox.kinds.drift.evaluation import statistics
from provebox.kinds.drift.evaluation.extension import Extension
from provebox.kinds.drift.evaluation.main import evaluate_drift
from provebox.kinds.drift.job import DriftJob
from provebox.kinds.drift.table.columns import COLUMNS
from support.channels import codes

HEADER = "tag,date,as found [% span],as left [% span]"
SIXTEEN_MONTHS = 487  # days
FIVE = [-0.2, -0.1, 0, 0.1, 0.2]  # s = 0.158114
BELL = [round(0.1 * norm.ppf((n + 0.5) / 30), 4) for n in range(30)]


def study(text, **keys):
    return evaluate_drift(DriftJob(**keys), Table(parse_grid(text.encode(), "h.csv"), COLUMNS))


def history(drifts, days=None):
    rows, start = [HEADER], date(2020, 1, 1)
    for n, drift in enumerate(drifts):
        end = start + timedelta(days[n] if days else SIXTEEN_MONTHS)
        rows += [f"T{n},{start},,0.05", f"T{n},{end},{drift + 0.05:.4f},0"]
    return "\n".join(rows)


def drifts_of(result):
    return [sample.drift_pct for sample in result.points[0].samples]


@pytest.mark.parametrize(("count", "k"), [(5, 5.08), (10, 3.39), (20, 2.76), (30, 2.55)])
def test_the_published_tolerance_factors(count, k):
    assert statistics.tolerance_factor(count) == approx(k, abs=0.005)


@pytest.mark.parametrize("count", [3, 12])
def test_the_bound_covers_95_percent_95_times_in_100(count):
    samples = np.random.default_rng(1).standard_normal((40_000, count))
    mean, half = samples.mean(1), statistics.tolerance_factor(count) * samples.std(1, ddof=1)
    covered = norm.cdf(mean + half) - norm.cdf(mean - half)
    assert np.mean(covered >= 0.95) == approx(0.95, abs=0.004)


def test_grubbs_limit_is_the_tabled_one():
    assert statistics.grubbs(range(10))[2] == approx(2.290, abs=0.001)


def test_the_bound_and_the_longest_interval():
    result = study(history(FIVE), tolerance="1.6054 % span", interval="36 months")
    assert result.points[0].bound_pct == approx(0.8027, abs=1e-4)  # 5.077 × 0.158114
    assert result.bound_pct == approx(1.5 * 0.8027, abs=2e-4)
    assert (result.longest_interval_months, result.verdict) == (approx(64, abs=0.02), "pass")
    assert {"far-extrapolation", "time-dependence-untested", "few-samples"} == set(codes(result))


def test_a_tolerance_that_the_history_does_not_hold_fails_at_any_interval():
    result = study(history(FIVE), tolerance="0.8 % span", interval="1 month")
    assert (result.verdict, result.longest_interval_months) == ("fail", None)


def test_a_significant_mean_is_a_bias_and_grows_in_proportion():
    result = study(history([drift - 0.2 for drift in FIVE]), interval="64 months")
    assert result.points[0].bias_p == approx(0.0474, abs=1e-4)  # t = 2.828, 4 dof
    assert (result.bias_pct, result.random_pct) == approx((-0.8, 1.6054), abs=3e-4)
    assert study(history([drift - 0.19 for drift in FIVE])).bias_pct == 0


def test_the_longest_interval_with_a_bias():
    assert Extension(12, 0.3, -0.1, "root").longest_months(1) == approx(48)
    assert Extension(12, 0.3, -0.1, "linear").longest_months(1) == approx(30)


def test_one_outlier_is_removed_and_no_more():
    result = study(history([*BELL, 3, 1]))
    assert [s.drift_pct for s in result.points[0].samples if s.use == "outlier"] == [3]
    assert {"outlier-removed", "outlier-kept", "not-normal"} <= set(codes(result))
    assert study(history([*BELL, 3]), remove_outlier=False).points[0].count == 31


def test_the_only_drift_that_a_coarse_display_shows_is_no_outlier():
    assert study(history([0] * 9 + [0.1])).points[0].count == 10


def test_a_bound_is_widened_where_the_drift_is_not_normal():
    point = study(history([0] * 92 + [1, -1] * 4), remove_outlier=False).points[0]
    assert (point.normal, point.random_pct) == (False, 1)  # k s is 0.63
    assert study(history(BELL)).points[0].normal


def test_dependence_on_time_makes_the_growth_linear():
    days = [200] * 30 + [800] * 30
    steady = study(history(BELL * 2, days)).points[0]
    spreading = study(history(BELL + [3 * d for d in BELL], days)).points[0]
    trending = study(history(BELL + [d + 0.1 for d in BELL], days)).points[0]
    assert [p.growth for p in (steady, spreading, trending)] == ["root", "linear", "linear"]


def test_no_drift_at_all_claims_no_interval():
    result = study(history([0] * 5), tolerance="0.1 % span")
    assert (result.longest_interval_months, "no-scatter" in codes(result)) == (None, True)


READINGS = [
    "2020-01-01,50,,12.000,",
    "2020-01-01,100,,20.000,",
    "2021-01-01,50.0,12.016,,",
    "2021-01-01,100,20.000,20.000,",
    "2022-01-01,50 %,12.048,12.000,no",
    "2023-01-01,50,11.984,11.990,",
    "2023-01-01,50,11.990,12.000,",
    "2024-01-01,50,13.600,12.000,dropped",
]


@pytest.mark.parametrize("order", [1, -1])
def test_a_history_in_units_as_it_is_kept(order):
    text = "\n".join(["date,point,as found [mA],as left [mA],exclude", *READINGS[::order]])
    result = study(text, span="16 mA", tolerance="0.8 mA")
    assert drifts_of(result) == approx([0.1, 0.2, -0.1, 10])
    assert (result.points[0].count, result.tolerance_pct) == (3, 5)
    assert {"as-left-empty", "same-day", "point-skipped"} <= set(codes(result))


@pytest.mark.parametrize(
    ("text", "keys", "says"),
    [
        (history(FIVE[:2]), {}, "no point has 3 intervals"),
        (history(FIVE).replace("% span", "mA"), {}, "line 2: .* give the span"),
        (history(FIVE).replace(" [% span]", ""), {}, "no unit"),
        (history(FIVE).replace("% span", "mA", 1), {"span": "16 mA"}, "not all in percent"),
        (history(FIVE).replace("% span", "mA"), {"span": "16 psi"}, "does not convert"),
        (history(FIVE).replace(",,0.05", ",,", 1), {}, "neither"),
        (history(FIVE), {"tolerance": "1 psi"}, "tolerance: write it in % span"),
    ],
)
def test_an_unusable_history_is_refused(text, keys, says):
    with pytest.raises(InputError, match=says):
        study(text, **keys)
