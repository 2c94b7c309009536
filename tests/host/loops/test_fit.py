import pytest

from provebox.errors import InputError
from provebox.loops.fit import Point, Reference, fit
from support.analog import code_of, setup_of, sums_of

REFERENCE = Reference("DMM 42", 20e-6, 0.0002)


def points(applied, seen=lambda mA: mA):
    return [Point(mA, sums_of([code_of(seen(mA))] * 8)) for mA in applied]


def test_the_fit_undoes_a_known_gain_and_offset():
    entry = fit(setup_of(), points([4, 12, 20], lambda mA: (mA - 0.001) / 1.0004), REFERENCE)
    assert entry["gain_ppb"] == pytest.approx(400_000, abs=500)
    assert entry["offset_micro"] == pytest.approx(1000, abs=10)
    assert (entry["reference_ppb"], entry["reference_micro"]) == (20_000, 200)
    assert (entry["date"], entry["low_micro"], entry["high_micro"]) == ("2026-06-01", 4e6, 20e6)


def test_two_points_have_no_residuals_but_are_not_perfect():
    linearity_nA = 61e3 / 33 / 3**0.5
    entry = fit(setup_of(), points([4, 20]), REFERENCE)
    assert entry["fit_micro"] == pytest.approx(linearity_nA, rel=0.01)


def test_scatter_beyond_the_figures_widens_the_uncertainty():
    bowed = points([4, 12, 20], lambda mA: mA + 0.005 * (mA == 12))
    assert fit(setup_of(), bowed, REFERENCE)["fit_micro"] > 3333  # the largest residual


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (points([4]), "two or more points"),
        (points([4, 4, 5]), "span 8 mA"),
        (points([4, 20], lambda mA: 0), "reads 0.0000 mA with 4 mA applied"),
        (points([4, 8, 12, 16, 20], lambda mA: mA + 0.02 * (mA == 16)), "point at 16 mA"),
    ],
)
def test_a_slip_is_refused(bad, message):
    with pytest.raises(InputError, match=message):
        fit(setup_of(), bad, REFERENCE)


def test_no_reference_is_perfect():
    with pytest.raises(InputError, match="more than zero"):
        Reference("", 0, 0)
