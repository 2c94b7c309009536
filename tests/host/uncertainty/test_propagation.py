import math

import pytest

from provebox.errors import InputError
from provebox.quantities import parse_quantity
from provebox.uncertainty.coverage import coverage_factor
from provebox.uncertainty.propagation import propagate
from provebox.uncertainty.stated import Measured, Stated
from provebox.uncertainty.types import Input


def total(values):
    return sum(values.values())


@pytest.mark.parametrize(("dof", "k"), [(1, 13.97), (2, 4.53), (10, 2.28), (math.inf, 2.00)])
def test_coverage_factors_of_gum_table_g2(dof, k):
    assert coverage_factor(dof) == pytest.approx(k, abs=0.005)


def test_welch_satterthwaite_of_gum_g_4_1():
    inputs = [
        Input("a", 1, 0.0025, dof=9),
        Input("b", 1, 0.0057, dof=4),
        Input("c", 1, 0.0082, dof=14),
    ]
    result = propagate(lambda x: x["a"] * x["b"] * x["c"], inputs, coverage=0.95)
    assert result.standard == pytest.approx(0.0103, abs=5e-5)
    assert result.dof == pytest.approx(19.0, abs=0.05)
    assert result.k == pytest.approx(2.09, abs=0.005)
    assert sum(line.share_pct for line in result.budget.values()) == pytest.approx(100)


def test_correlated_readings_of_gum_h2():
    inputs = [Input("V", 4.999, 0.0032, dof=4), Input("I", 0.019661, 9.5e-6, dof=4)]
    result = propagate(lambda x: x["V"] / x["I"], inputs, correlations={("V", "I"): -0.36})
    assert result.value == pytest.approx(254.260, abs=5e-4)
    assert result.standard == pytest.approx(0.236, abs=1e-3)
    assert result.dof == pytest.approx(4)


@pytest.mark.parametrize("shape", ["normal", "rectangular"])
def test_fully_correlated_inputs_add_linearly_in_both_methods(shape):
    inputs = [Input("a", 0, 3, shape), Input("b", 0, 4, shape)]
    result = propagate(total, inputs, correlations={("a", "b"): 1}, trials=200_000)
    assert result.standard == pytest.approx(7)
    assert result.monte_carlo.standard == pytest.approx(7, rel=0.01)


def test_impossible_correlations_are_refused():
    inputs = [Input(name, 0, 1) for name in "abc"]
    with pytest.raises(InputError, match="cannot all hold"):
        propagate(total, inputs, correlations={("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9})


@pytest.mark.parametrize(
    ("item", "half_width"),
    [
        (Input("x", 0, 1), 1.960),
        (Input("x", 0, 1, dof=4), 2.776),
        (Input("x", 0, 1, "rectangular"), 0.95 * math.sqrt(3)),
        (Input("x", 0, 1, "triangular"), (1 - math.sqrt(0.05)) * math.sqrt(6)),
        (Input("x", 0, 1, "arcsine"), math.sin(0.95 * math.pi / 2) * math.sqrt(2)),
    ],
)
def test_each_distribution_has_its_own_95_percent_interval(item, half_width):
    check = propagate(total, [item], coverage=0.95, trials=400_000).monte_carlo
    assert check.symmetric == pytest.approx((-half_width, half_width), rel=0.01)
    assert check.agrees == (item.distribution == "normal")


def test_monte_carlo_is_seeded():
    first, second = (propagate(total, [Input("x", 0, 1)], trials=10_000) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("table", "value", "unit", "standard"),
    [
        ({"limit": "0.2 degF"}, "20 degC", "degC", 0.2 / 1.8 / math.sqrt(3)),
        ({"expanded": "0.02 % reading", "k": 2}, "1 bbl", "gal", 0.0042),
        ({"limit": "6 mm", "distribution": "triangular"}, "1 m", "mm", math.sqrt(6)),
        ({"standard": "0.1 API"}, "10 API", "kg/m3", 0.1 * 999.016 / 141.5),
        ({"standard": "1 kg/m3"}, "37.7 API", "kg/m3", 1),
    ],
)
def test_a_stated_uncertainty_becomes_a_standard_one(table, value, unit, standard):
    item = Stated.model_validate(table).about("x", parse_quantity(value), unit)
    assert item.standard == pytest.approx(standard)


def test_observations_give_their_mean_and_its_deviation():
    item = Measured.model_validate({"observations": ["1 m", "200 cm", "3 m"]}).input("x")
    assert (item.value, item.standard, item.dof) == (2, pytest.approx(1 / math.sqrt(3)), 2)


@pytest.mark.parametrize(
    "table",
    [{}, {"standard": 1, "limit": 1}, {"expanded": 1}, {"standard": 1, "k": 2}, {"standard": -1}],
)
def test_an_unclear_statement_is_refused(table):
    with pytest.raises(ValueError, match=r"exactly one|go together|negative"):
        Stated.model_validate(table)
