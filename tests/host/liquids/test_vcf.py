import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provebox.liquids.liquid import Liquid, table_for
from provebox.liquids.ngl import bulk_modulus_terms, vapour_pressure_psia
from provebox.liquids.water import water_density_kg_m3


@pytest.fixture
def vcf(cli):
    def run(commodity, **options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        return cli("vcf", "--commodity", commodity, *flags, "--json")

    return run


def codes(done):
    return [warning["code"] for warning in done.json["warnings"]]


# Worked examples of API MPMS 11.1.6.1 and 11.1.7.1.
@pytest.mark.parametrize(
    ("commodity", "density", "temperature", "pressure", "more", "ctl", "cpl"),
    [
        ("crude", "17.785 API", "-27.7 degF", "0 psig", {}, 1.033011591958, 1),
        ("refined", "19.4 API", "48.04 degF", "-7.3 psig", {}, 1.00485806899, 1),
        ("refined", "0.7943 RD", "85 degF", "247.3 psig", {}, 0.986832406683, 1.001646525013),
        ("refined", "657.3 kg/m3", "27.3 degF", "1234.5 psig", {}, 1.026475833518, 1.012417396817),
        ("special", "1.0537 RD", "97.7 degF", "287.4 psig", {"alpha": "0.000732185 /degF"},
         0.9721737956968, 1.000996703515),
        ("crude", "772.3 kg/m3", "-32.8 degC", "24.6 bar", {"base_temperature": "15 degC"},
         1.048420095319, 1.001652488031),
        ("special", "641.8 kg/m3", "89.9 degC", "45.35 bar",
         {"base_temperature": "15 degC", "alpha": "0.000446759 /degF"},
         0.938841277179, 1.019276716462),
    ],
)  # fmt: skip
def test_base_to_line(vcf, commodity, density, temperature, pressure, more, ctl, cpl):
    got = vcf(commodity, base_density=density, temperature=temperature, pressure=pressure, **more)
    assert (got.json["ctl"], got.json["cpl"]) == pytest.approx((ctl, cpl), abs=2e-10)
    observed = got.json["base_density_kg_m3"] * ctl * cpl
    assert got.json["observed_density_kg_m3"] == pytest.approx(observed)


# Worked examples of API MPMS 11.1.6.2 and 11.1.7.2.
@pytest.mark.parametrize(
    ("commodity", "density", "temperature", "pressure", "base", "expected"),
    [
        ("crude", "0.72332 RD", "-57.95 degF", "113.5 psig", "60 degF", 663.445062852402),
        ("refined", "803.141 kg/m3", "25.3 degF", "267 psig", "60 degF", 787.507922593917),
        ("refined", "731.4795152 kg/m3", "139 degF", "100 psig", "60 degF", 770.34979425206),
        ("lubricant", "23.6 API", "78.7 degF", "128 psig", "60 degF", 917.442430351448),
        ("refined", "817.59 kg/m3", "22.25 degC", "2587.3 kPa", "15 degC", 821.09497766568),
        ("lubricant", "1204.6 kg/m3", "-49.97 degC", "31.1 bar", "15 degC", 1163.078239292499),
    ],
)
def test_observed_to_base(vcf, commodity, density, temperature, pressure, base, expected):
    conditions = {"temperature": temperature, "pressure": pressure, "base_temperature": base}
    done = vcf(commodity, observed_density=density, **conditions)
    assert done.json["base_density_kg_m3"] == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize(
    ("density", "temperature", "border"),
    [("770.6358965015255", "100 degF", 787.5195), ("789.9418483785215", "20 degF", 770.352)],
)
def test_a_density_in_the_gap_between_groups_gives_the_border(vcf, density, temperature, border):
    done = vcf("refined", observed_density=f"{density} kg/m3", temperature=temperature)
    assert done.json["base_density_kg_m3"] == pytest.approx(border, abs=1e-4)


@pytest.mark.parametrize("base", ["60 degF", "15 degC", "20 degC"])
@pytest.mark.parametrize(("commodity", "density"), [("crude", 850), ("ngl", 510), ("water", 999)])
def test_no_correction_at_the_base(vcf, commodity, density, base):
    done = vcf(commodity, base_density=f"{density} kg/m3", temperature=base, base_temperature=base)
    assert done.json["ctpl"] == pytest.approx(1, abs=1e-10)


@settings(max_examples=150)
@given(
    st.sampled_from([("crude", 611, 1163), ("refined", 611, 1163), ("ngl", 490, 687)]),
    st.floats(0, 1),
    st.floats(-50, 135),
    st.floats(0, 1500),
)
def test_the_way_back_finds_the_density(liquid, way, temperature_f, psig):
    commodity, low, high = liquid
    table, density = table_for(commodity), low + way * (high - low)
    forward = Liquid(table, density, 60)
    observed = density * forward.ctl(temperature_f) * forward.cpl(temperature_f, psig)
    back = Liquid.observed(table, 60, observed, temperature_f, psig)
    # NGL's CPL jumps where its tables meet, so two densities can give one reading there.
    assert back.density_60 == pytest.approx(density, abs=1 if commodity == "ngl" else 2e-4)
    again = back.density_60 * back.ctl(temperature_f) * back.cpl(temperature_f, psig)
    assert again == pytest.approx(observed, abs=1e-4)


def test_trials_go_through_the_inverse_one_by_one():
    table, densities = table_for("crude"), np.array([849.0, 850.0, 851.5])
    together = Liquid.observed(table, 59, densities, 90.0).density_60
    singly = [Liquid.observed(table, 59, float(rho), 90.0).density_60 for rho in densities]
    assert together == pytest.approx(singly, abs=1e-5)


# Worked examples of API MPMS 11.2.4, table 24E, which rounds its inputs first.
@pytest.mark.parametrize(
    ("density", "temperature", "ctl"),
    [
        (0.35013, -48.02, 1.374174158511),
        (0.45153, 87.42, 0.932749411288),
        (0.4904, 184.97, 0.61594918693),
        (0.56998, 3.033, 1.062314380669),
        (0.64004, -12.02, 1.057304685863),
    ],
)
def test_ngl_ctl(vcf, density, temperature, ctl):
    done = vcf("ngl", base_density=f"{density} RD", temperature=f"{temperature} degF")
    assert done.json["ctl"] == pytest.approx(ctl, abs=1e-9)
    assert (done.json["cpl"], codes(done)) == (1, [])


def test_ngl_inverse_returns_a_published_example(vcf):
    done = vcf("ngl", observed_density=f"{0.57 * 1.062314380669} RD", temperature="3 degF")
    assert done.json["base_density_kg_m3"] / 999.016 == pytest.approx(0.57, abs=6e-5)
    assert codes(done) == ["unchecked-formula"]


def test_ngl_cpl_is_of_the_pressure_above_the_vapour_pressure(vcf):
    # A and B worked term by term from the polynomials, for 0.530 RD and 55 °F.
    assert bulk_modulus_terms(0.53, 55.0) == pytest.approx((35641, 5.516), rel=2e-5)
    conditions = {"base_density": "0.53 RD", "temperature": "55 degF", "pressure": "500 psig"}
    done = vcf("ngl", vapour_pressure="46 psig", **conditions)
    assert done.json["cpl"] == pytest.approx(1 / (1 - 454 / (35641 + 5.516 * 454)), abs=1e-7)
    assert codes(done) == ["unchecked-formula"]
    assert codes(vcf("ngl", **conditions)) == ["unchecked-formula"] * 2


@pytest.mark.parametrize(("density", "psia"), [(0.507, 188.6), (0.5629, 72.6), (0.5842, 51.7)])
def test_vapour_pressure_is_near_that_of_propane_and_the_butanes_at_100_f(density, psia):
    assert vapour_pressure_psia(density, 100.0) == pytest.approx(psia, rel=0.06)


@pytest.mark.parametrize("pressure", ["0 psig", "20 psig"])
def test_a_boiling_liquid_is_warned_of(vcf, pressure):
    done = vcf("ngl", base_density="0.507 RD", temperature="80 degF", pressure=pressure)
    assert done.json["cpl"] == 1
    assert "below-vapour-pressure" in codes(done)


@pytest.mark.parametrize("celsius", range(0, 41, 5))
def test_water_agrees_with_tanaka(celsius):
    shape = (celsius - 3.983035) ** 2 * (celsius + 301.797) / (522528.9 * (celsius + 69.34881))
    tanaka = 999.974950 * (1 - shape)
    assert water_density_kg_m3(32 + 1.8 * celsius) == pytest.approx(tanaka, rel=1.5e-6)


def test_water_needs_no_density(vcf):
    done = vcf("water", temperature="20 degC", pressure="100 psig")
    assert done.json["base_density_kg_m3"] == pytest.approx(999.016, abs=1e-3)
    assert done.json["ctl"] == pytest.approx(998.20675 / 999.01698, abs=1e-6)
    assert math.isclose(done.json["cpl"], 1 / (1 - 3.2e-4))
    assert codes(done) == ["unchecked-formula"]


@pytest.mark.parametrize(
    ("commodity", "options", "word"),
    [
        ("crude", {"temperature": "-58.05 degF"}, "temperature"),
        ("crude", {"pressure": "1501 psig"}, "pressure"),
        ("crude", {"pressure": "-20 psig"}, "vacuum"),
        ("crude", {"base_density": "600 kg/m3"}, "density"),
        ("crude", {"base_density": "-5 kg/m3", "base_temperature": "15 degC"}, "density"),
        ("crude", {"base_temperature": "25 degC"}, "base temperature"),
        ("crude", {"alpha": "5e-4 /degF"}, "special"),
        ("crude", {"vapour_pressure": "5 psig"}, "ngl"),
        ("lubricant", {"base_density": "790 kg/m3"}, "density"),
        ("special", {}, "alpha"),
        ("special", {"alpha": "5e-3 /degF"}, "alpha"),
        ("ngl", {}, "density"),
        ("ngl", {"base_density": "0.36 RD", "temperature": "150 degF"}, "critical"),
        (
            "ngl",
            {"base_density": "0.5 RD", "temperature": "150 degF", "pressure": "9 bar"},
            "11.2.2",
        ),
        ("water", {"base_density": "1 RD", "temperature": "60 degC"}, "temperature"),
    ],
)
def test_outside_the_tables(vcf, commodity, options, word):
    done = vcf(commodity, **{"base_density": "30 API", "temperature": "70 degF", **options})
    assert done.status == 2
    assert word in done.err


def test_the_limits_themselves_are_inside(vcf):
    for temperature in ("-50 degC", "150 degC"):
        done = vcf(
            "crude", base_density="610.6 kg/m3", temperature=temperature, pressure="1500 psig"
        )
        assert done.status == 0


def test_the_table_shows_five_decimals(cli):
    done = cli("vcf", "--commodity=refined", "--base-density=0.7943 RD", "--temperature=85 degF")
    assert "0.98683" in done.out


def test_the_quick_commands_import_nothing_heavy():
    script = (
        "import sys, provebox.cli.vcf, provebox.cli.interpolate;"
        "sys.exit(bool({'pydantic', 'numpy', 'GTC'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


@pytest.mark.parametrize(
    ("commodity", "options", "says"),
    [
        ("water", {"temperature": "45 degC"}, "45 degC, is outside the 0 to 40 degC"),
        ("crude", {"temperature": "500 K"}, "500 K, is outside the 223.15 to 423.15 K"),
        ("crude", {"pressure": "200 bar"}, "200 bar, is outside the 0 to 103.421 bar"),
        ("crude", {"pressure": "2000 psia"}, "2000 psia, is outside the 14.6959 to 1514.7 psia"),
        ("crude", {"base_density": "120 API"}, "120 API, is outside the -10.0039 to 100.011 API"),
        ("special", {"alpha": "0.01 /degC"}, "0.01 /degC, is outside the 0.000414 to 0.001674"),
        ("ngl", {"base_density": "0.36 RD", "temperature": "90 degC"}, "90 degC, is above"),
    ],
)
def test_a_range_error_is_in_the_users_unit(vcf, commodity, options, says):
    usual = {"temperature": "20 degC", "base_density": "999 kg/m3"}
    assert says in vcf(commodity, **(usual | options)).err


def test_the_vapour_pressure_may_be_spelt_as_in_america(vcf):
    # From an LPG ticket.
    state = {"base_density": "0.5781 RD", "temperature": "88.49 degF", "pressure": "113.52 psig"}
    done = vcf("ngl", **state, vapor_pressure="21.769 psig")
    assert done.json["cpl"] == pytest.approx(1.00226, abs=1e-5)
