"""Each numbered equation of APR1400-Z-J-NR-14004-NP against a hand calculation."""

import pytest
from pytest import approx

from provebox.kinds.channel.evaluation.process import formulas
from provebox.kinds.channel.evaluation.process.formulas import Densities
from support.channels import ROOT, band, channel, module, plus

G = 9.80665
TAPS_M = 4
CALIBRATION = Densities(leg=1000, liquid=750, vapour=50)
ACTUAL = Densities(leg=950, liquid=700, vapour=60)
LEVEL = """
density.level.tap_distance = "4 m"
density.level.calibration.leg_density = "1000 kg/m3"
density.level.calibration.liquid_density = "750 kg/m3"
density.level.calibration.vapour_density = "50 kg/m3"
density.level.actual.leg_density = "950 kg/m3"
density.level.actual.liquid_density = "700 kg/m3"
density.level.actual.vapour_density = "60 kg/m3"
"""
FLOW = """
density.flow.indicates = "volume"
density.flow.calibration.density = "1000 kg/m3"
density.flow.actual.density = "810 kg/m3"
"""
FOUR_TERMS = 'w = "1 % span"\nx = "2 % span"\ny = "2 % span"\nz = "4 % span"'
TWO_DEPENDENT = """
w = "3 % span"
x = { effect = "1 % span", group = "supply" }
y = { effect = "3 % span", group = "supply" }
z = "12 % span"
"""
BIASES = """
a = { effect = "0.1 % span", kind = "positive-bias" }
b = { effect = "0.2 % span", kind = "positive-bias" }
c = { effect = "0.4 % span", kind = "bias" }
d = { effect = "0.8 % span", kind = "negative-bias" }
"""
TWO_MODULES = module('a = "3 % span"' + BIASES.replace("\na =", "\ne =")) + module(
    'a = "4 % span"', name="rack"
)
ORIFICE_M2 = formulas.effective_area_m2(0.05, 0.1, 0.6)


def test_equation_4_1_linear_drift():
    term = 'drift = { effect = "0.3 % span", per = "12 months", over = "30 months" }'
    assert plus(term) == approx(0.75)


@pytest.mark.parametrize(("months", "expected"), [(37, 0.6), (48, 0.6), (49, 0.6708204), (5, 0.3)])
def test_equation_4_2_root_drift(months, expected):
    term = (
        f'drift = {{ effect = "0.3 % span per 1 year", over = "{months} months", growth = "root" }}'
    )
    assert plus(term) == approx(expected)


def test_equation_4_3_temperature_effect():
    # The cold side is the further: 25 K is 45 degF.
    term = """temperature.effect = "0.5 % span"
    temperature.per = "100 degF"
    temperature.calibrated_at = "20 degC"
    temperature.operating = ["-5 degC", "104 degF"]"""
    assert plus(term) == approx(0.225)


def test_equation_4_4_differential():
    assert formulas.differential_pa(TAPS_M, 1, CALIBRATION) == approx(39226.6 - 8825.985)


def test_equation_4_5_leg_side():
    assert formulas.leg_side_pa(TAPS_M, CALIBRATION) == approx(39226.6)


def test_equation_4_6_vessel_side():
    assert formulas.vessel_side_pa(TAPS_M, 1, CALIBRATION) == approx(8825.985)


def test_equation_4_7_differential_from_densities():
    expected = G * (4 * (1000 - 50) + 3 * (50 - 750))
    assert formulas.differential_pa(TAPS_M, 3, CALIBRATION) == approx(expected)


def test_equation_4_8_indicated_level():
    # Halfway from 3800 to 1000 kgf/m2.
    assert formulas.indicated_level_m(TAPS_M, 2400 * G, CALIBRATION) == approx(2)


def test_equation_4_9_level_with_a_pressure_error():
    assert formulas.indicated_level_m(TAPS_M, (2400 - 140) * G, CALIBRATION) == approx(2.2)


def test_equation_4_10_level_error_from_the_span():
    # A leg lighter by 35 kg/m3 loses 140 kgf/m2: 4 m × -140 / -2800.
    lighter = Densities(leg=965, liquid=750, vapour=50)
    assert formulas.level_error_m(TAPS_M, 3, CALIBRATION, lighter) == approx(0.2)


def test_equation_4_11_differential_span():
    assert formulas.differential_span_pa(TAPS_M, CALIBRATION) == approx(-27458.62)


def test_equation_4_12_level_error_from_densities():
    # 2 m of a liquid denser by 70 kg/m3: -140 / (50 - 750).
    denser = Densities(leg=1000, liquid=820, vapour=50)
    assert formulas.level_error_m(TAPS_M, 2, CALIBRATION, denser) == approx(0.2)


def test_equation_4_13_actual_differential():
    assert formulas.differential_pa(TAPS_M, 1, ACTUAL) == approx(G * (4 * 890 - 640))


def test_equation_4_14_calibration_differential():
    assert formulas.differential_pa(TAPS_M, 1, CALIBRATION) == approx(G * (4 * 950 - 700))


def test_equation_4_15_differential_error():
    assert formulas.level_error_m(TAPS_M, 1, CALIBRATION, ACTUAL) == approx((2920 - 3100) / -700)


def test_equation_4_16_level_error_is_worst_at_the_bottom_here():
    # (4 × -60 + L × 60) / -700, over 4 m.
    normal = channel("points = [0, 25, 100]", module(LEVEL)).normal
    assert [p.plus_pct for p in normal.points] == approx([8.571429, 6.428571, 0], abs=1e-6)
    assert band(normal) == approx((8.571429, 0), abs=1e-6)


def test_equation_4_17_mass_flow():
    # 3.47829 × 0.6 × 0.05² / √(1 - 0.5⁴) × √(1000 × 2500)
    assert formulas.mass_flow_kg_s(ORIFICE_M2, 2500 * G, 1000) == approx(8.5201, abs=1e-4)


def test_equation_4_18_volume_flow():
    # 12521.8 × 0.00154919 × √(2500 / 1000)
    assert 3600 * formulas.volume_flow_m3_s(ORIFICE_M2, 2500 * G, 1000) == approx(30.672, abs=1e-3)


def test_equation_4_19_flow_goes_with_the_root():
    flow = formulas.volume_flow_m3_s
    assert flow(1, 900, 250) / flow(1, 100, 1000) == approx(6)


def test_equation_4_20_the_flow_is_the_same():
    change = formulas.differential_change(1000, 810, mass=False)
    assert formulas.volume_flow_m3_s(1, 500 * (1 + change), 810) == approx(1)  # √(2 × 500 / 1000)


def test_equation_4_21_differential_follows_density():
    assert 1 + formulas.differential_change(1000, 810, mass=False) == approx(0.81)


def test_equation_4_22_differential_error():
    points = channel("points = [50]", module(FLOW)).normal.points
    assert band(points[0]) == approx((0, 40.5 - 50))


def test_equation_4_23_density_error_through_the_root():
    normal = channel("points = [25, 100]", module(FLOW), module(keys=ROOT, name="root")).normal
    assert [p.minus_pct for p in normal.points] == approx([-5, -10])  # √0.81 = 0.9


def test_equation_7_1_root_sum_of_squares():
    assert channel(module(FOUR_TERMS)).normal.plus_pct == approx(5)


def test_equation_7_2_its_minus_side():
    assert channel(module(FOUR_TERMS)).normal.minus_pct == approx(-5)


def test_equation_7_3_dependent_terms():
    assert channel(module(TWO_DEPENDENT)).normal.plus_pct == approx(13)


def test_equation_7_4_their_minus_side():
    assert channel(module(TWO_DEPENDENT)).normal.minus_pct == approx(-13)


def test_equation_7_5_positive_biases():
    assert channel(module(BIASES)).normal.plus_pct == approx(0.7)


def test_equation_7_6_negative_biases():
    assert channel(module(BIASES)).normal.minus_pct == approx(-1.2)


def test_equation_7_7_an_indication_that_is_high_is_a_plus():
    # A sensor 1 m below the point of interest reads 9.80665 kPa high.
    head = 'head.head = { height = "1 m", actual.density = "1000 kg/m3" }'
    point = channel(module(head, 'range = ["0 kPa", "200 kPa"]')).normal.points[0]
    assert (point.plus, point.minus) == approx((9.80665, 0))


def test_equation_7_8_channel_plus():
    assert channel(TWO_MODULES).normal.plus_pct == approx(5.7)


def test_equation_7_9_channel_minus():
    assert channel(TWO_MODULES).normal.minus_pct == approx(-6.2)
