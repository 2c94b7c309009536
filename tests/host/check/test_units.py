"""A check in any unit. The reading at mid-range is 0.04 mA high, which is 0.25 % of span."""

import pytest

from provebox.errors import InputError
from support.checks import check, field_job


def checked(top, tolerance, applied, unit, reference=""):
    keys = f'range = ["0 {top.partition(" ")[2]}", "{top}"]\ntolerance = "{tolerance}"'
    rows = f"up,0,4\nup,{applied / 2},12.04\nup,{applied},20\n"
    equipment = reference and f'[reference]\nuncertainty = {{ standard = "{reference}" }}'
    return check(
        field_job(keys, equipment=equipment), f"direction,applied [{unit}],current [mA]\n{rows}"
    )


@pytest.mark.parametrize(
    ("top", "tolerance", "applied", "unit", "reference"),
    [
        ("10 mH2O", "5 cmWC", 10000, "mmWG", "1 mmH2O"),
        ("100 NTU", "0.5 NTU", 100, "ntu", "0.01 NTU"),
        ("100 %LEL", "0.5 % LEL", 100, "% LEL", "0.01 %LEL"),
        ("100 ppm", "0.5 ppm", 100000, "ppb", "0.01 ppm"),
        ("20 mg/L", "0.1 mg/l", 20, "mg/L", "2 ug/L"),
        ("100 scfm", "0.5 scfm", 6000, "scfh", "0.01 scfm"),
        ("90 deg", "0.45°", 90, "degrees", "0.009 deg"),
    ],
)
def test_a_range_in_any_unit(top, tolerance, applied, unit, reference):
    result = checked(top, tolerance, applied, unit, reference)
    assert result.verdict == "pass"
    assert (result.worst_reading_pct, result.limit_pct) == pytest.approx((0.25, 0.5))
    assert result.uncertainty.standard == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("top", "tolerance", "unit", "says"),
    [
        ("100 pis", "0.5 % span", "pis", "did you mean 'psi'"),
        ("100 psi", "0.5 pso", "psi", "unknown unit 'pso'"),
        ("100 psi", "0.5 % span", "pso", "unknown unit 'pso'"),
        ("100 NTU", "0.5 % span", "FNU", "does not convert to NTU"),
        ("100 scfm", "0.5 % span", "cfm", "standard conditions"),
    ],
)
def test_a_unit_that_matches_nothing_is_refused(top, tolerance, unit, says):
    with pytest.raises(InputError, match=says):
        checked(top, tolerance, 100, unit)


def test_a_point_in_ph_is_no_percentage():
    keys = 'range = ["0 pH", "14 pH"]\ntolerance = "0.1 pH"'
    rows = "direction,nominal [pH],applied [pH],current [mA]\nup,7,7,12"
    result = check(field_job(keys, 'points = ["7 pH"]', equipment=""), rows)
    assert result.verdict == "pass"


@pytest.mark.parametrize(("low", "high"), [("273.15 K", "373.15 K"), ("32 degF", "212 degF")])
def test_a_share_of_a_temperature_is_of_its_celsius_value(low, high):
    keys = f'range = ["{low}", "{high}"]\ntolerance = "1 % reading"'
    result = check(field_job(keys, equipment=""), f"direction,applied,current [mA]\nup,{high},20")
    assert result.limit_pct == pytest.approx(1)
