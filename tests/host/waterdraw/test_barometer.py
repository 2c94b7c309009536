"""Against the Z factors of ISO 8655, in µL/mg: 1.0026 at 20 °C and 800 hPa, 1.0029 at 1013 hPa."""

import pytest

JOB = """base_temperature = "20 degC"
[prover]
type = "tank"
cubic_expansion = "4.8e-5 /degC"
[weighing]
air_temperature = "20 degC"
"""


@pytest.fixture
def draw(cli, write):
    def run(keys="", heading="", cell=""):
        rows = [f"run,weight [kg],tp [degC]{heading}", *(f"{n},100,20{cell}" for n in (1, 2, 3))]
        files = write("job.toml", JOB + keys), "--fills", write("fills.csv", "\n".join(rows))
        return cli("waterdraw", *files, "--json", "--no-save")

    return run


@pytest.mark.parametrize(
    "given, litres",
    [
        (('air_pressure = "800 hPa"',), 100.26),
        (('air_pressure = "29.92 inHg"',), 100.29),
        (("", ",air pressure [hPa]", ",800"), 100.26),
        (("", ",Barometer (mbar)", ",800"), 100.26),
        (("", ",Barometric pressure (psia)", ",11.6"), 100.26),
        (('elevation = "0 m"', ",Baro (kPa)", ",80"), 100.26),
    ],
)
def test_a_barometer_gives_the_airs_density(draw, given, litres):
    assert draw(*given).json["base_volume"] == pytest.approx(litres, abs=0.006)


@pytest.mark.parametrize(
    "given, said",
    [
        ((), "add air_pressure, elevation or air_density"),
        (('air_pressure = "800 kPa"',), "not plausible"),
        (('air_pressure = "12 psig"',), "absolute"),
        (('air_pressure = "800 hPa"\nelevation = "0 m"',), "not both"),
        (("", ",air pressure [hPa]", ",80"), "line 2: air pressure: 80 hPa is not plausible"),
    ],
)
def test_a_slip_in_the_air_is_refused(draw, given, said):
    assert said in draw(*given).err
