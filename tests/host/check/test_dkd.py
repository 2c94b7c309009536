import math

import pytest
from pytest import approx

from support.checks import HEADER, check, codes, cycle, job, table

NINE = list(range(0, 1001, 125))
SEQUENCES = {
    "a": cycle(1, NINE) + cycle(2, NINE),
    "b": cycle(1, NINE) + [(2, "up", kPa) for kPa in NINE],
    "c": cycle(1, NINE[::2]),
}


def dkd(letter, stops=None, errors=None, transmitter="accuracy_class = 1"):
    return check(
        job(f'method = "dkd-{letter}"', transmitter), table(stops or SEQUENCES[letter], errors)
    )


@pytest.mark.parametrize("letter", SEQUENCES)
def test_each_sequence_needs_its_series_and_says_that_it_is_unverified(letter):
    result = dkd(letter)
    assert result.verdict == "pass"
    assert "unverified-method" in codes(result.warnings)
    assert codes(dkd(letter, SEQUENCES[letter][:-1]).reasons) == ["incomplete-procedure"]


ERRORS = {
    **{(1, "up", 0): 0.01, (1, "up", 500): 0.10, (1, "down", 500): 0.16, (1, "down", 0): 0.03},
    **{(2, "up", 0): 0.02, (2, "up", 500): 0.15, (2, "down", 500): 0.17, (2, "down", 0): 0.03},
}


def test_sequence_a_by_hand():
    result = dkd("a", errors=ERRORS)
    point = result.points[4]
    assert result.dkd.zero_deviation_pct == approx(0.02)
    assert point.dkd.repeatability_pct == approx(0.04)  # up: 0.13 - 0.09; down: 0.14 - 0.13
    assert point.dkd.hysteresis_pct == approx(0.04)  # the mean of 0.06 and 0.02
    assert point.dkd.deviation_pct == approx(0.13)  # of 0.09, 0.13, 0.15 and 0.15
    expanded = 2 * math.sqrt((0.02**2 + 2 * 0.04**2) / 12 + 0.00625**2)
    assert (point.expanded_pct, point.dkd.error_span_pct) == approx((expanded, expanded + 0.13))
    assert point.dkd.sensitivity == approx((8 + 0.16 * 0.13) / 500)
    assert point.worst_error_pct == approx(0.17)  # the verdict takes no zero away


def test_a_third_cycle_gives_the_reproducibility():
    result = dkd("a", SEQUENCES["a"] + cycle(3, NINE), {(3, "down", 500): 0.07})
    assert result.points[4].dkd.reproducibility_pct == approx(0.07)


def test_an_absolute_transmitter_keeps_its_zero_error():
    result = dkd("a", errors=ERRORS, transmitter='accuracy_class = 1\npressure = "absolute"')
    assert (result.points[4].dkd.deviation_pct, result.dkd.slope) == (approx(0.145), None)


def test_the_slope_through_the_origin():
    assert dkd("c", errors=lambda _s, _d, kPa: 0.2 + kPa / 2000).dkd.slope == approx(0.016 * 1.005)


@pytest.mark.parametrize(("letter", "floor"), [("a", 0.0125), ("b", 0.04), ("c", 0.30)])
def test_the_least_uncertainty_that_may_be_stated(letter, floor):
    assert dkd(letter).uncertainty.expanded == approx(floor)


def test_a_sequence_too_short_for_the_limit_is_said():
    assert "method-too-short" in codes(dkd("c", transmitter="accuracy_class = 0.6").warnings)
    assert "method-too-short" not in codes(dkd("b", transmitter="accuracy_class = 0.1").warnings)


def test_the_transmitters_own_terms_do_not_count_against_the_reference():
    result = dkd("c", errors={(1, "down", 500): 0.9}, transmitter="accuracy_class = 0.5")
    assert (result.verdict, result.reference_ratio) == ("fail", approx(0.5 / 0.0125))


@pytest.mark.parametrize("unit", ["kPaa", "kPag"])
def test_a_range_without_zero_has_none_taken_off(unit):
    rows = [
        f"{series},{way},{kPa + 500},{kPa + 500},{4 + 0.016 * kPa + 0.008 * (series - 1):.3f}"
        for series, way, kPa in SEQUENCES["b"]
    ]
    keys = f'range = ["500 {unit}", "1500 {unit}"]\naccuracy_class = 1'
    result = check(job('method = "dkd-b"', keys), "\n".join([HEADER, *rows]))
    assert [point.dkd.repeatability_pct for point in result.points] == approx([0.05] * 9)
