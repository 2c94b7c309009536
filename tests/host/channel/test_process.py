import pytest
from pytest import approx

from provebox.errors import InputError
from provebox.kinds.channel.evaluation.process.formulas import fluid_density, vessel_densities
from provebox.kinds.channel.job.process import Fluid, Vessel
from support.channels import ROOT, band, channel, module, plus

KPA = 'range = ["0 kPa", "100 kPa"]'
LEAK = 'cable.leakage = { supply = "24 V", load = "250 ohm", insulation = %s }'


def level(calibration, actual, more=""):
    return (
        f'a.level = {{ tap_distance = "2 m", calibration = {{ {calibration} }}, '
        f"actual = {actual}{more} }}"
    )


def flow(actual, indicates="volume", more=""):
    return (
        f'a.flow = {{ indicates = "{indicates}", actual = {actual}{more}, '
        'calibration = { density = "1000 kg/m3", temperature = "20 degC" } }'
    )


@pytest.mark.parametrize(
    ("state", "volume_m3_kg"),
    [  # IAPWS-IF97, tables 5 and 15
        ({"temperature": "300 K", "pressure": "3 MPaa"}, 0.100215168e-2),
        ({"temperature": "500 K", "pressure": "2898.675 kPa"}, 0.120241800e-2),
        ({"temperature": "700 K", "pressure": "3.5 kPaa", "phase": "vapour"}, 92.3015898),
    ],
)
def test_steam_tables(state, volume_m3_kg):
    assert 1 / fluid_density(Fluid(**state), None) == approx(volume_m3_kg, rel=1e-8)


@pytest.mark.parametrize(
    "state",
    [
        {"pressure": "100 bara"},
        {"liquid_temperature": "311 degC"},
        {"pressure": "100 bara", "liquid_temperature": "311.2 degC"},
    ],
)
def test_a_saturated_vessel(state):
    found = vessel_densities(Vessel(**state, leg_temperature="50 degC"), None)
    assert (found.leg, found.liquid, found.vapour) == approx((992.3, 688.4, 55.45), abs=0.06)


def test_a_heated_leg_reads_high_by_the_same_at_every_level():
    # Water at 10 MPa: 992.3 kg/m3 at 50 degC and 962.9 at 100; 29.4 / (688.4 - 55.45).
    state = 'pressure = "100 bara", leg_temperature = "%d degC"'
    points = channel(module(level(state % 50, f"{{ {state % 100} }}"))).normal.points
    assert [band(point) for point in points] == [approx((4.64, 0), abs=0.02)] * 5


def test_a_dry_leg_with_several_states_and_a_span_inside_the_taps():
    states = '[{ liquid_density = "760 kg/m3" }, { liquid_density = "816 kg/m3" }]'
    more = ', leg = "dry", levels = ["0.5 m", "1.5 m"]'
    job = module(level('liquid_density = "800 kg/m3"', states, more))
    low, high = channel("points = [0, 100]", job).normal.points
    assert (band(low), band(high)) == (approx((1, -2.5)), approx((3, -7.5)))


def test_at_the_same_mass_flow_a_lighter_fluid_reads_high():
    assert plus(flow('{ density = "800 kg/m3" }', "mass"), "") == approx(25)


def test_a_warm_element_has_a_larger_throat():
    term = flow(
        '{ density = "1000 kg/m3", temperature = "120 degC" }', more=', expansion = "2e-5 /K"'
    )
    assert channel(module(term)).normal.minus_pct == approx(-0.796016)  # 1.002⁻⁴ - 1


def test_a_primary_elements_figure_in_flow_survives_the_root():
    term = 'primary_element = { effect = "1 % reading + 1 m3/h", of = "flow" }'
    top = 'points = [25, 100]\nrange = ["0 m3/h", "200 m3/h"]'
    points = channel(top, module(term), module(keys=ROOT, name="root")).normal.points
    assert [band(point) for point in points] == [approx((1, -1)), approx((1.5, -1.5))]


def test_head_that_is_calibrated_out():
    term = """a.head.height = "-10 m"
    a.head.calibration.density = "1000 kg/m3"
    a.head.actual = [{ density = "900 kg/m3" }, { density = "1010 kg/m3" }]"""
    assert band(channel(module(term, KPA)).normal) == approx((9.80665, -0.980665))
    reversed_range = channel(module(term, 'range = ["100 kPa", "0 kPa"]')).normal
    assert band(reversed_range) == approx((0.980665, -9.80665))
    assert (reversed_range.plus, reversed_range.minus) == approx((9.80665, -0.980665))


@pytest.mark.parametrize(
    ("sensor", "rate", "expected"),
    [("downstream", "15.707963 L/s", (0, -10)), ("upstream", "15.707963 kg/s", (10, 0))],
)
def test_line_loss(sensor, rate, expected):
    # 2 m/s, so (0.02 × 200 + 1) × 2000 Pa.
    term = (
        f'a.line_loss = {{ sensor = "{sensor}", flow_rate = "{rate}", diameter = "0.1 m", '
        'length = "20 m", friction_factor = 0.02, fittings = 1, fluid.density = "1000 kg/m3" }'
    )
    assert band(channel(module(term, KPA)).normal) == approx(expected)


@pytest.mark.parametrize("insulation", ['"99750 ohm"', '["199.5 kohm", "199.5 kohm"]'])
def test_leakage_is_a_positive_bias_and_worst_at_4_ma(insulation):
    # 23 V and 19 V across 100 kohm, over 16 mA.
    low, high = channel("points = [0, 100]", module(LEAK % insulation)).normal.points
    assert (band(low), band(high)) == (approx((1.4375, 0)), approx((1.1875, 0)))


def test_leakage_follows_a_square_root_transmitters_output():
    point = channel("points = [25]", module(LEAK % '"99750 ohm"', ROOT)).normal.points[0]
    assert point.plus_pct == approx(1.3125)  # 12 mA


def test_a_corrected_process_effect_may_be_random():
    terms = LEAK % '"99750 ohm"' + '\ncable.kind = "random"\nb = "1.4375 % span"'
    assert band(channel(module(terms)).normal) == approx((2.032932, -2.032932))


WET = 'pressure = "1 bar", leg_temperature = "20 degC"'


@pytest.mark.parametrize(
    ("job", "says"),
    [
        (
            module(level(WET, '{ pressure = "1 bar", leg_temperature = "150 degC" }')),
            "boils at 120",
        ),
        (module(level(WET, '{ pressure = "300 bar", leg_temperature = "9 degC" }')), "outside the"),
        (module(level(WET, '{ pressure = "1 bar" }')), "wet leg needs"),
        (module(level(WET, f"{{ {WET} }}", ', levels = ["0 m", "3 m"]')), "between the taps"),
        (module(flow('{ temperature = "300 degC", pressure = "5 bar" }')), "steam, not water"),
        (module(keys=ROOT, name="root") + module(flow('{ density = "1 SG" }')), "move it before"),
        (module(LEAK.replace("250", "2000") % '"1 Mohm"'), "cannot drive"),
        (module(LEAK % '"1 Mohm"' + "\ncable.sigma = 3"), "does not apply"),
        (module('a.head = { height = "1 m", actual.density = "1 SG" }'), "unit of pressure"),
    ],
)
def test_an_impossible_process_is_refused(job, says):
    with pytest.raises(InputError, match=says):
        channel(job)
