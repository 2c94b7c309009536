from fractions import Fraction

import pytest

from provebox import rounding


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        (1.04235, 4, "1.0424"),  # the nearest float is just below the tie
        (2.675, 2, "2.68"),
        (0.5, 0, "1"),
        (-0.125, 2, "-0.13"),
        (-0.0001, 2, "0.00"),
        (1250, -2, "1300"),
        (Fraction(104234999999999999, 10**17), 4, "1.0423"),  # exact input is never snapped
    ],
)
def test_ties_round_up_in_decimal(value, decimals, text):
    assert rounding.fixed(value, decimals) == text


def test_a_limit_met_exactly_passes():
    assert 0.1 + 0.2 > 0.3
    assert rounding.within(0.1 + 0.2, 0.3)
    assert not rounding.within(0.30000001, 0.3)
    assert not rounding.within(-0.31, 0.3)


@pytest.mark.parametrize(
    ("value", "uncertainty", "texts"),
    [
        (1.0423443, 0.000347, ("1.04234", "0.00035")),
        (10.0, 0.0996, ("10.00", "0.10")),
        (50000838.4, 312, ("50000840", "310")),
        (10000000.0000123, 2.1e-6, ("10000000.0000123", "0.0000021")),
    ],
)
def test_a_value_is_rounded_to_match_its_uncertainty(value, uncertainty, texts):
    assert rounding.with_uncertainty(value, uncertainty) == texts
