"""Ethanol, ammonia and propylene against CoolProp 8.1.0; and the other ways to give a liquid."""

import pytest

# °F, psig, then CTL from 60 °F, CPL and the vapour pressure in kPa.
EQUATIONS_OF_STATE = [
    ("ethanol", 20, 200, 1.023750, 1.001294, None),
    ("ethanol", 120, 1400, 0.963404, 1.012473, None),
    ("ammonia", -40, 300, 1.118244, 1.001426, 71.6),
    ("ammonia", 100, 600, 0.945405, 1.005364, 1460.9),
    ("ammonia", 120, 1400, 0.915742, 1.017529, 1975.0),
    ("propylene", -40, 300, 1.150248, 1.004132, 141.5),
    ("propylene", 20, 200, 1.064649, 1.003479, 476.2),
    ("propylene", 100, 600, 0.925031, 1.023101, 1567.0),
]


@pytest.fixture
def vcf(cli):
    def run(commodity, temperature, *flags):
        return cli(
            "vcf", "--json", "--commodity", commodity, f"--temperature={temperature}", *flags
        )

    return run


def codes(done):
    return [warning["code"] for warning in done.json["warnings"]]


@pytest.mark.parametrize("name, degF, psig, ctl, cpl, vapour_kPa", EQUATIONS_OF_STATE)
def test_the_fits_follow_the_equations_of_state(vcf, name, degF, psig, ctl, cpl, vapour_kPa):
    done = vcf(name, f"{degF} degF", "--pressure", f"{psig} psig")
    assert done.json["ctl"] == pytest.approx(ctl, abs=7e-6)
    assert done.json["cpl"] == pytest.approx(cpl, abs=5e-5 if name == "propylene" else 1e-5)
    assert done.json.get("vapour_pressure_kPaa") == (
        vapour_kPa and pytest.approx(vapour_kPa, rel=1e-3)
    )
    assert codes(done) == ["equation-of-state"]


def test_an_observed_density_goes_back_to_the_base(vcf):
    done = vcf(
        "ammonia", "100 degF", "--pressure", "600 psig", "--observed-density", "586.31 kg/m3"
    )
    assert done.json["base_density_kg_m3"] == pytest.approx(616.86, abs=0.02)


def test_another_liquid_under_a_pure_ones_name_is_named_or_refused(vcf):
    assert "not-pure" in codes(vcf("propylene", "80 degF", "--base-density", "0.507 RD"))
    assert vcf("ethanol", "80 degF", "--base-density", "740 kg/m3").status == 2
    assert vcf("propylene", "130 degF").status == 2
    assert "below-vapour-pressure" in codes(vcf("ammonia", "80 degF", "--pressure", "100 psig"))


def test_a_vapour_pressure_at_100_degF_gives_a_published_tickets_figures(vcf):
    ticket = ("ngl", "88.49 degF", "--base-density", "0.5781 RD", "--pressure", "113.52 psig")
    done = vcf(*ticket, "--vapor-pressure-100f", "44 psia")
    assert done.json["cpl"] == pytest.approx(1.00226, abs=1e-5)
    assert done.json["vapour_pressure_kPaa"] == pytest.approx(251.45, abs=0.2)
    assert (
        "not both"
        in vcf(*ticket, "--vapour-pressure-100f", "44 psia", "--vapour-pressure", "40 psia").err
    )
    assert (
        vcf(
            "crude", "80 degF", "--base-density", "35 API", "--vapour-pressure-100f", "9 psia"
        ).status
        == 2
    )


def test_an_alpha_gives_ctl_alone(vcf):
    """exp(−0.01206 × (1 + 0.8 × 0.01206)) is 0.98790."""
    done = vcf("special", "80 degF", "--alpha", "0.000603 /degF")
    assert (done.json["ctl"], done.json["base_density_kg_m3"]) == (
        pytest.approx(0.987895, abs=1e-5),
        None,
    )
    assert (
        "density is needed"
        in vcf("special", "80 degF", "--alpha", "0.000603 /degF", "--pressure", "9 psig").err
    )
