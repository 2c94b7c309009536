"""Keys that have no effect on a channel, and its likely slips."""

import pytest

from support.channels import PSI, channel, module
from support.checks import message

PLAIN = 'a = "0.5 % span"'
WATER = 'a.head = { height = "1 m", actual = { temperature = "20 degC", pressure = "1 bar" } }'
OIL = 'a.head = { height = "1 m", actual = { density = "0.9 RD", pressure = "1 bar" } }'
TRIP = '[setpoint]\nanalytical_limit = "190 psi"\ndirection = "rising"\n'
YEARLY = 'calibration_interval = "1 year"'
AIR = 'atmosphere = "95 kPa"'


def warned(code, top, keys, terms):
    job, trip = ("", top) if top.startswith("[") else (top, "")
    return message(channel(job, module(terms, f"{PSI}\n{keys}"), trip).warnings, code)


@pytest.mark.parametrize(
    ("top", "keys", "terms", "says"),
    [
        (YEARLY, "", 'drift = "0.2 % span"', "calibration_interval has no effect"),
        (YEARLY, "", 'a = { effect = "1 % span per year", over = "2 years" }', "calibration_int"),
        (YEARLY, "", 'drift = "0.2 % span per year"', ""),
        ('interval_margin = "10 %"', "", PLAIN, "interval_margin"),
        ("fill_missing = true", "fill_missing = false", PLAIN, "fill_missing"),
        (AIR, "", PLAIN, "atmosphere"),
        (AIR, "", WATER, ""),
        ("", "", OIL, "a.actual.pressure has no effect"),
        ("", 'terms_act_on = "input"', PLAIN, "terms_act_on"),
        ("", 'not_applicable = ["drift"]', 'drift = "1 % span"', "not_applicable"),
        ("", "", 'a = { effect = "1 % span", kind = "bias", group = "g" }', "a.group"),
        ("", "", 'mte = { effect = "1 psi", full_scale = "300 psi" }', "mte.full_scale"),
        ("", "", 'mte = { effect = "0.1 % FS", full_scale = "300 psi" }', ""),
        (
            "",
            "",
            'a = { effect = "1 psi", only = "normal" }\n'
            'b = { effect = "2 psi", only = "accident", replaces = "a" }',
            "b.replaces",
        ),
    ],
)
def test_a_key_with_no_effect_is_named(top, keys, terms, says):
    found = warned("unused-key", top, keys, terms)
    assert says in found if says else not found


@pytest.mark.parametrize(
    ("top", "terms", "says"),
    [
        ("", 'reference_accuracy = "0.0025 % span"', "0.0025 % span"),
        ("", 'reference_accuracy = "25 % span"', "25 % span"),
        ("", 'a = { effect = "25 % span", only = "accident" }', ""),
        ("", 'a = { effect = "1 % span", sigma = 95 }', "a.sigma"),
        ("", 'a = { effect = "0.01 % span per K", over = "313 K" }', "a.over"),
        ("", 'a = { effect = "1 % span per 50 degG", over = "30 degG" }', "'degG'"),
        ("", OIL.replace("0.9 RD", "900 RD"), "900 RD is outside the usual"),
        ("points = [0, 0.5, 1]", PLAIN, "points"),
        ('interval_margin = "0.25 %"', PLAIN, "interval_margin"),
        ('calibration_interval = "18 min"', PLAIN, "calibration_interval"),
        ('atmosphere = "14.7 kPa"', PLAIN, "14.7 kPa is outside the usual 50 to 115 kPa"),
        (TRIP + 'in_use = "18.5 psi"', PLAIN, "setpoint.in_use"),
        (TRIP + 'in_use = "185 psi"', PLAIN, ""),
        (TRIP + 'margin = "5 bar"', PLAIN, "setpoint.margin"),
    ],
)
def test_a_likely_slip_is_named(top, terms, says):
    found = warned("unlikely-value", top, "", terms)
    assert says in found if says else not found
