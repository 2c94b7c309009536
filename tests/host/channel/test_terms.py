import json

import pytest
from pytest import approx

from provebox.errors import InputError
from support.channels import PSI, ROOT, band, channel, codes, module, plus

LOOP = PSI + '\noutput = ["4 mA", "20 mA"]'


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("0.04 % URL", 0.2),
        ("±0.1% of span", 0.1),
        ("0.3 % of reading", 0.3),
        ("0.5 psi", 0.25),
        ("0.016 mA", 0.1),
        ("±(0.025% URL + 0.125% span)", 0.25),
        ("±[0.015 + 0.005 (URL/span)]% of span", 0.04),
        ("(0.1 + 0.02 · TD) %", 0.2),
        ("±(0.08 % × TD + 0.1 %)", 0.5),
        ("0,0075 % x TD", 0.0375),
        ("(0.1 + 0.2) % span", 0.3),
    ],
)
def test_an_amount_as_printed(printed, expected):
    assert plus(f'a = "{printed}"', LOOP) == approx(expected)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ('effect = "0.2 % span per 50 °F (28 °C)", over = "10 degC"', 0.072),
        ('effect = "0.005 % span per volt change", over = "3 V"', 0.015),
        ('effect = "0.1 % URL for 2 years", over = "36 months"', 0.75),
        ('effect = "0.1 % reading", per = "1000 psi", over = "500 psig"', 0.05),
        ('effect = "0.1 % span", per = "10 %RH", over = "45 %RH"', 0.45),
        ('effect = "1 % span", per = "10 Mrad", over = "20 kGy"', 0.2),
        ('effect = "0.1 % URL", per = "1 gn", over = "0.5 gn"', 0.25),
    ],
)
def test_an_influence_is_scaled_to_the_change_met(term, expected):
    assert plus(f"a = {{ {term} }}") == approx(expected)


@pytest.mark.parametrize(("top", "expected"), [(100, 0.065), (50, 0.115), (1000, 0.065)])
def test_accuracy_is_piecewise_in_turndown(top, expected):
    term = """reference_accuracy.by_turndown = [
      { up_to = "10:1", effect = "0.065 % span" }, { effect = "(0.015 + 0.005 TD) % span" }]"""
    keys = f'range = ["0 psi", "{top} psi"]\nupper_range_limit = "1000 psi"'
    assert plus(term, keys) == approx(expected)


def test_turndown_of_a_cell_that_spans_both_ways():
    keys = 'range = ["-1 bar", "1 bar"]\nupper_range_limit = "100 kPa"'
    assert plus('a = "0.1 % URL"', keys) == approx(0.05)


def test_percent_of_reading_on_a_range_that_does_not_start_at_zero():
    keys = 'range = ["-300 psi", "100 psi"]'
    points = channel(module('a = "1 % reading"', keys)).normal.points
    assert [p.plus_pct for p in points] == approx([0.75, 0.5, 0.25, 0, 0.25])


def test_a_later_module_converts_on_the_channels_range():
    keys = 'range = ["0 degC", "100 degC"]'
    result = channel(module("", keys), module('a = "0.9 degF"', name="indicator"))
    assert (result.normal.plus_pct, result.normal.plus, result.unit) == (approx(0.5), 0.5, "degC")


def test_three_sigma_and_uniform_figures():
    assert plus('a = { effect = "0.3 % span", sigma = 3 }') == approx(0.2)
    assert plus('a = { effect = "1 % span", distribution = "uniform" }') == approx(1.1547005)


def test_the_calibration_interval_has_a_margin():
    term, interval = 'drift = "0.2 % span per 12 months"', 'calibration_interval = "24 months"\n'
    assert plus(term, top=interval) == approx(0.5)
    assert plus(term, top=interval + 'interval_margin = "0 %"') == approx(0.4)


def test_readability():
    assert plus('readability = { division = "2 psi" }') == approx(0.5)
    assert plus('readability = { resolution = "2 psi" }') == approx(1)


def test_test_equipment_includes_its_standard_and_readability():
    # 1.2, 0.3 and 0.4 psi make 1.3 psi.
    term = """mte.effect = "0.12 % FS"
    mte.full_scale = "1000 psi"
    mte.reference_standard = "0.3 psi"
    mte.resolution = "0.4 psi" """
    assert plus(term) == approx(0.65)


@pytest.mark.parametrize(("figure", "warned"), [("0.2 psi", False), ("0.201 psi", True)])
def test_test_equipment_is_no_worse_than_the_module(figure, warned):
    result = channel(module(f'reference_accuracy = "0.1 % span"\ntest_equipment = "{figure}"', PSI))
    assert ("test-equipment-ratio" in codes(result)) == warned


@pytest.mark.parametrize(("figure", "warned"), [("0.075 psi", False), ("0.076 psi", True)])
def test_its_standard_is_four_times_better(figure, warned):
    term = f'gauge = {{ effect = "0.3 psi", reference_standard = "{figure}" }}'
    assert ("reference-standard-ratio" in codes(channel(module(term, PSI)))) == warned


def test_only_the_larger_of_accuracy_and_setting_tolerance_counts_at_each_point():
    terms = 'reference_accuracy = "1 % reading"\nsetting_tolerance = "0.5 % span"'
    normal = channel(module(terms)).normal
    assert [p.plus_pct for p in normal.points] == approx([0.5, 0.5, 0.5, 0.75, 1])
    assert [(term.name, term.at_pct) for term in normal.removed] == [
        ("reference_accuracy", (0, 25)),
        ("setting_tolerance", (50, 75, 100)),
    ]


def test_environments_and_their_redundant_terms():
    result = channel(
        module("""
        reference_accuracy = "3 % span"
        temperature = "4 % span"
        harsh = { effect = "12 % span", only = "accident", replaces = ["temperature"] }
        radiation = { effect = "4 % span", only = "accident" }
        shaking = { effect = "12 % span", only = "seismic" }
        """)
    )
    sides = [found.plus_pct for found in (result.normal, result.accident, result.seismic)]
    assert sides == approx([5, 13, 13])
    assert [(t.name, t.reason) for t in result.accident.removed] == [
        ("temperature", "replaced by harsh")
    ]
    assert result.normal.removed == result.seismic.removed == ()


def test_a_missing_term_is_a_warning_and_nothing_stands_in():
    result = channel(module('setting_tolerance = "0.3 % span"', 'not_applicable = ["supply"]'))
    assert result.normal.plus_pct == approx(0.3)
    assert [w.message for w in result.warnings] == [
        "sensor has no term for reference_accuracy, drift, temperature, test_equipment."
    ]


@pytest.mark.parametrize("name", ["setting_tolerance", "reference_accuracy"])
def test_stand_ins_apply_on_request(name):
    term = f'{name} = "0.3 % span"'
    assert plus(term, top="fill_missing = true") == approx(0.4242641)
    assert plus(term, keys="fill_missing = true") == approx(0.4242641)


@pytest.mark.parametrize(
    ("job", "code"),
    [
        (module('a = { effect = "1 % span", group = "suply" }'), "lone-group"),
        (module('a = { effect = "1 % span per 37.8 C", over = "9 K" }'), "interval-as-temperature"),
        (module('a = "1 % URL"', f"{PSI}\n{ROOT}"), "input-figure-on-output"),
        (module('test_equipment = "0.1 % FS"'), "whose-full-scale"),
        (module('a = "1 % span"', PSI.replace("1000", "100")), "range-beyond-limit"),
        (
            module('a = "1 % span"', PSI) + module("", PSI.replace("200", "400"), "dial"),
            "ranges-differ",
        ),
    ],
)
def test_a_likely_slip_is_warned_of(job, code):
    assert code in codes(channel(job))


@pytest.mark.parametrize(
    ("terms", "keys", "says"),
    [
        ('a = "1 % URL"', "", "term 'a': % URL needs the module's range"),
        ('a = "1 %"', PSI, "of what"),
        ('a = "1 %"', 'range = ["0", "14"]', "of what"),
        ('a = "1"', 'range = ["0 %", "100 %"]', "has no unit"),
        ("a = 0.1", PSI, "line 6: module.1.terms.a"),
        ('a = "1 mA"', PSI, "a range or an output"),
        ('a = "(1 + 2 TD) % reading"', PSI, "only a percentage of span"),
        ('a = { efect = "1 % span" }', "", "did you mean 'effect'"),
        ('a = { kind = "bias" }', "", "no figure"),
        ('a = "1 % span per 50 degF"', "", "add over"),
        ('a = "1 % span per year"', "", "calibration_interval"),
        ('a = { effect = "1 % span", over = "5 K" }', "", "add per"),
        ('a = { effect = "1 % span per 5 K", per = "5 K", over = "5 K" }', "", "already says"),
        ('a = { effect = "1 % span", per = "0 K", over = "5 K" }', "", "greater than zero"),
        ('a = { effect = "1 % span", per = "10 %RH", over = 5 }', "", "need their unit"),
        ('a = { effect = "1 % span", per = "5 K", over = "5 V" }', "", "does not convert"),
        ('a = { effect = "1 % span", growth = "root" }', "", "needs a time"),
        ('a = { effect = "1 % span", sigma = 0 }', "", "greater than zero"),
        ('a = { effect = "1 % span", sigma = 3, distribution = "uniform" }', "", "no sigma"),
        (
            'temperature = "1 % span"\nb = { effect = "1 % span", replaces = "temprature" }',
            "",
            "did you mean",
        ),
        (
            'a = { effect = "1 psi", replaces = "b" }\nb = { effect = "1 psi", replaces = "a" }',
            PSI,
            "leads back",
        ),
        ('a.by_turndown = [{ up_to = 2, effect = "1 % span" }]', PSI, "no band"),
        ('a = "1 % span"', 'range = ["1 bar", "100 kPa"]', "the same"),
        ('a = "1 % span"', 'transfer = "log"', "above zero"),
        ("", "", "no module has a term"),
    ],
)
def test_bad_input_names_its_cause(terms, keys, says):
    with pytest.raises(InputError, match=says):
        channel(module(terms, keys))


TYPE_TEST = {
    "range": [0, 400],
    "unit": "psi",
    "reference_uncertainty_pct": 0.01,
    "reference_worst_pct": 0.15,
    "influences": {
        "temperature": {
            "per": "50 degF",
            "zero_pct": 0.05,
            "span_pct": 0.02,
            "span_worst_pct": -0.1,
        }
    },
}


def from_type_test(terms, saved=TYPE_TEST):
    job = module(terms, PSI + '\ntypetest = "t.json"')
    return channel(job, linked={"t.json": json.dumps(saved)})


def test_figures_from_a_type_test():
    # Half the tested span: 0.15 becomes 0.3, and twice (0.1 % span + 0.1 % reading) is 0.4.
    result = from_type_test('temperature = { over = "100 degF" }')
    assert band(result.normal) == approx((0.5, -0.5))
    assert "typetest-one-increment" not in codes(result)


def test_a_modules_own_figure_overrides_the_type_tests():
    result = from_type_test('reference_accuracy = "0.15 % span"')
    assert result.normal.plus_pct == approx(0.25)
    assert "typetest-one-increment" in codes(result)


@pytest.mark.parametrize(
    ("saved", "says"), [({**TYPE_TEST, "verdict": "invalid"}, "do not count"), ([], "is not what")]
)
def test_an_unusable_type_test_is_refused(saved, says):
    with pytest.raises(InputError, match=says):
        from_type_test("", saved)


@pytest.mark.parametrize(
    ("unit", "effect"),
    [("NTU", "1 ntu"), ("%LEL", "1 % LEL"), ("ppm", "1 ppm"), ("ppb", "0.001 ppm"), ("dB", "1 dB")],
)
def test_a_range_and_its_terms_may_be_in_any_unit(unit, effect):
    keys = f'range = ["0 {unit}", "200 {unit}"]'
    assert plus(f'a = "{effect}"', keys) == pytest.approx(0.5)
    with pytest.raises(InputError, match="unknown unit 'FNU'"):
        plus('a = "1 FNU"', keys)


@pytest.mark.parametrize(
    ("term", "counts"),
    [
        ('temperature_drift = { effect = "0.01 % FS per degC", over = "40 degC" }', False),
        ('zero_drift = { effect = "0.01 % FS/°C", over = "40 degC" }', False),
        ('stability = { effect = "0.1 % span / V", over = "4 V" }', False),
        ('static_drift = { effect = "0.4 % span", per = "50 bar", over = "50 bar" }', False),
        ('thermal_drift = "0.4 % span"', False),
        ('temperature_drift = { effect = "0.4 % span per year", over = "1 year" }', True),
        ('temperature_sensor = { effect = "0.4 % span/year", over = "1 year" }', True),
        ('drift = "0.4 % span"', True),
    ],
)
def test_only_drift_in_time_widens_the_as_found_tolerance(term, counts):
    result = channel(module(f'reference_accuracy = "0.3 % span"\n{term}', PSI))
    assert result.normal.plus_pct == approx(0.5)
    assert result.tolerances.channel.as_found_pct == approx(0.5 if counts else 0.3)


@pytest.mark.parametrize(
    ("ends", "size"),
    [
        ('"-100 degC", "100 degC"', 0.5),
        ('"173.15 K", "373.15 K"', 0.5),
        ('"-148 degF", "212 degF"', 0.5),
        ('"0 K", "50 K"', 1),  # a difference
    ],
)
def test_a_share_of_a_temperature_is_of_its_celsius_value(ends, size):
    assert plus('a = "1 % reading"', f"range = [{ends}]") == approx(size)
