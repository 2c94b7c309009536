import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provebox.errors import InputError
from provebox.kinds import compute
from provebox.workflows.filing.evaluation import evidence_of
from support.checks import codes, message

INPUTS = """
[inputs]
a = { value = 3, standard = 0.1 }
lambda = { value = 0, standard = 0.2 }
length = { value = "50 mm", standard = "3 um" }
extra = { value = "1 mm", standard = "4 um" }
volts = { value = "5 V", standard = "1 mV" }
load = "250 ohm"
t = { value = "77 degF", standard = "0.9 degF" }
t0 = "20 degC"
alpha = "1e-5 /degC"
"""


def result_of(model, head="", trials=None):
    text = f"model = '{model}'\n{head}\n{INPUTS}"
    return compute(evidence_of("budget", text, "job.toml", trials=trials)).result


@pytest.mark.parametrize(
    ("model", "head", "value", "standard", "unit"),
    [
        ("2 * a^2", "", 18, 1.2, ""),
        ("-a**2 + lambda", "", -9, math.hypot(0.6, 0.2), ""),
        ("abs(-a) * pi", "", 3 * math.pi, 0.1 * math.pi, ""),
        ("2 × a – 1", "", 5, 0.2, ""),
        ("ln(a)", "", math.log(3), 0.1 / 3, ""),
        ("2**a", "", 8, 0.8 * math.log(2), ""),
        ("length + extra", "", 51, 0.005, "mm"),
        ("sqrt(length²)", "", 50, 0.003, "mm"),
        ("volts / load", "", 0.02, 4e-6, "A"),
        ("volts / load", "unit = 'mA'", 20, 0.004, "mA"),
        ("t - t0", "unit = 'degF'", 9, 0.9, "degF"),
        ("(t + t0) / 2", "unit = 'degC'", 22.5, 0.25, "degC"),
        ("alpha * (t - t0)", "", 5e-5, 5e-6, ""),
    ],
)
def test_models_against_hand_calculations(model, head, value, standard, unit):
    result = result_of(model, head)
    assert (result.uncertainty.value, result.uncertainty.standard, result.unit) == (
        pytest.approx(value),
        pytest.approx(standard),
        unit,
    )


def test_correlation():
    job = (
        "model = 'a - b'\n[inputs]\na = {value = 1, standard = 1}\nb = {value = 1, standard = 1}\n"
    )
    job += "[[correlation]]\ninputs = ['a', 'b']\ncoefficient = 0.875"
    assert compute(evidence_of("budget", job, "j")).result.uncertainty.standard == pytest.approx(
        0.5
    )


def test_a_flat_first_order_is_flagged_and_monte_carlo_finds_the_spread():
    assert "zero-sensitivity" in [finding.code for finding in result_of("lambda**2").warnings]
    check = result_of("lambda**2", trials=200_000).uncertainty.monte_carlo
    # 0.04 times a chi-square of one degree of freedom
    assert (check.mean, check.standard) == pytest.approx((0.04, 0.04 * math.sqrt(2)), rel=0.02)
    assert not check.agrees


@pytest.mark.parametrize(
    ("model", "says"),
    [
        ("__import__(a)", "unknown function"),
        ("a.real", "not arithmetic"),
        ("a if a else a", "not an arithmetic"),
        ("2 a", "not an arithmetic"),
        ("lenght", "did you mean 'length'"),
        ("9**9**9", "no finite real value"),
        ("a / lambda", "no finite real value"),
        ("sqrt(lambda)", "no finite real value"),
        ("(-a)**0.5", "no finite real value"),
        ("length + 1", "different kinds"),
        ("exp(length)", "plain number"),
        ("alpha * t", "temperature or a difference"),
        ("t + t0", "temperature or a difference"),
        ("a" + "+a" * 3000, "5,000 characters"),
        ("a" + "+a" * 300, "deeper than"),
        ("(" * 999 + "a" + ")" * 999, "deeper than"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_model_is_refused(model, says):
    with pytest.raises(InputError, match=says) as refusal:
        result_of(model)
    assert "job.toml" in str(refusal.value)
    assert "model" in str(refusal.value)


def test_trials_outside_the_models_domain_are_not_dropped_silently():
    with pytest.raises(InputError, match="no finite value in"):
        result_of("sqrt(lambda + 0.1)", trials=10_000)


WORDS = [*"+-*/^()", "a", "lambda", "t", "length", "0", "9", "1e308", "sqrt(", "ln(", "asin(", " "]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(WORDS), max_size=7).map("".join) | st.text(max_size=12))
def test_any_model_gives_a_finite_result_or_is_refused(model):
    with suppress(InputError):
        assert math.isfinite(result_of(model).uncertainty.expanded)


def budget(text):
    return compute(evidence_of("budget", text, "job.toml")).result


def of_inputs(model, head="", **inputs):
    """An input is its value, or its value and standard uncertainty."""
    lines = [
        f'{name} = "{x}"'
        if isinstance(x, str)
        else f"{name} = {{ value = {x[0]!r}, standard = {x[1]!r} }}"
        for name, x in inputs.items()
    ]
    return budget("\n".join([f"model = '{model}'", head, "[inputs]", *lines]))


@pytest.mark.parametrize(
    ("model", "head", "inputs", "value", "standard", "unit"),
    [
        ("sin(a)", "", {"a": ("30 deg", "0.01 rad")}, 0.5, 0.01 * math.sqrt(0.75), ""),
        ("cos(a)", "", {"a": ("1 rad", "1 mrad")}, math.cos(1), 0.001 * math.sin(1), ""),
        ("r * a", "", {"r": "2 m", "a": ("0.5 rad", "0.01 rad")}, 1, 0.02, "m"),
        ("a + b", "", {"a": ("30°", "6 arcmin"), "b": "15°"}, 45, 0.1, "deg"),
        ("atan(x)", "unit = 'deg'", {"x": (1, 0.002)}, 45, 0.18 / math.pi, "deg"),
        ("a / t", "", {"a": ("90 deg", "0 deg"), "t": "1 s"}, math.pi / 2, 0, "rad/s"),
        ("rate * t", "", {"rate": ("5 rad/h", "1 rad/h"), "t": "2 h"}, 10, 2, "rad"),
        ("d", "unit = 'Gy'", {"d": ("500 rad", "1 rad")}, 5, 0.01, "Gy"),
        ("d + e", "unit = 'rad'", {"d": ("500 rad", "1 rad"), "e": "1 krad"}, 1500, 1, "rad"),
        ("x - b", "", {"x": ("9 NTU", "0.3 NTU"), "b": ("1 ntu", "0.4 NTU")}, 8, 0.5, "NTU"),
        ("x / v", "", {"x": ("9 NTU", "0.3 NTU"), "v": "3 s"}, 3, 0.1, "NTU/s"),
        ("q * t", "unit = 'Mscf'", {"q": ("50 scfm", "1 scfm"), "t": "1 h"}, 3, 0.06, "Mscf"),
        ("c", "unit = 'ppm'", {"c": ("400 ppm", "2 ppm")}, 400, 2, "ppm"),
    ],
)
def test_angles_doses_and_units_of_their_own(model, head, inputs, value, standard, unit):
    result = of_inputs(model, head, **inputs)
    found = result.uncertainty.value, result.uncertainty.standard
    assert (found, result.unit) == (pytest.approx((value, standard)), unit)


@pytest.mark.parametrize(
    ("model", "head", "inputs", "says"),
    [
        ("a + b", "", {"a": "1 NTU", "b": "1 FNU"}, "different kinds.*unknown unit 'NTU', 'FNU'"),
        ("a + b", "", {"a": "1 psi", "b": "1 pis"}, "did you mean 'psi'"),
        ("q", "unit = 'm3/h'", {"q": "1 Nm3/h"}, "it gives Nm3/s, not m3/h"),
        ("n", "unit = 'rad/s'", {"n": "60 rpm"}, "a turn is 2\\*pi radians"),
    ],
)
def test_units_that_do_not_mix(model, head, inputs, says):
    with pytest.raises(InputError, match=says):
        of_inputs(model, head, **inputs)


@pytest.mark.parametrize(
    ("given", "standard", "warned"),
    [
        ((25020, "0.03 %"), 7.506, []),
        (("25 kPa", "0.2 %"), 0.05, []),
        ((0.5, "0.25 %"), 0.00125, ["percent-of-value"]),
        ((0, "0.25 %"), 0.0025, []),
        ((0, "5 ppm"), 5e-6, []),
        (("50 %", "2 %"), 0.02, []),
    ],
)
def test_a_bare_percentage_is_of_the_value(given, standard, warned):
    result = of_inputs("x", x=given)
    assert (result.uncertainty.standard, codes(result.warnings)) == (
        pytest.approx(standard),
        warned,
    )


@pytest.mark.parametrize(
    ("model", "inputs", "says"),
    [
        ("x^2 + y", {"x": (0.001, 10), "y": (3, 0.1)}, "about 1.4e+02, not 0.1"),  # √2 u²
        ("x * y", {"x": (0.001, 2), "y": (0.001, 3)}, "about 6,"),  # u(x) u(y)
        ("cos(x)", {"x": ("0.001 rad", "0.1 rad")}, "about 0.0071,"),  # u²/√2
        ("sqrt(x)", {"x": (0.1, 1)}, "no value one standard uncertainty away"),
        ("x^2 / y", {"x": (10, 0.3), "y": (3, 0.1)}, ""),
        ("x - y", {"x": (1e9, 1e-3), "y": (1e9, 1e-3)}, ""),
    ],
)
def test_a_model_that_bends_within_its_uncertainty_is_warned_of(model, inputs, says):
    warned = message(of_inputs(model, **inputs).warnings, "nonlinear-model")
    assert says in warned if says else not warned


@pytest.mark.parametrize(
    ("model", "x", "code", "says"),
    [
        ("x", "{ value = 5, expanded = 1, k = 95 }", "unlikely-value", "inputs.x.k"),
        ("x", "{ observations = [5.01, 4.99, 502, 5.0] }", "unlikely-value", "502 is far"),
        ("x", '"-300 degC"', "unlikely-value", "absolute zero"),
        ("sin(x)", "30", "unlikely-value", "in radians"),
        ("sin(x * pi / 180)", '"30 deg"', "unlikely-value", "convert them again"),
        ("x", '{ value = "0 mm", standard = "1 % reading" }', "unused-key", "the value is zero"),
        ("x", "{ value = 1, standard = 0, dof = 4 }", "unused-key", "inputs.x.dof"),
        (
            "x + y",
            '2\n[[correlation]]\ninputs = ["x", "y"]\ncoefficient = 1',
            "unused-key",
            "correlation.1 for x",
        ),
    ],
)
def test_a_slip_or_an_idle_key_is_warned_of(model, x, code, says):
    result = budget(f"model = '{model}'\n[inputs]\ny = {{ value = 1, standard = 1 }}\nx = {x}")
    assert says in message(result.warnings, code)
