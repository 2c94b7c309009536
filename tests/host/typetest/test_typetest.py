"""43 CFR 3175.135, with five units whose errors are 1 to 5 times a chosen figure."""

import math
from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx

from provebox.errors import InputError
from support.checks import codes, message, outcome

JOB = '[transmitter]\nrange = ["0 psi", "100 psi"]\n'
HEAT = '[[influence]]\nname = "temperature"\nchange = "40 degC"\nper = "36 degF"\n'
SPREAD = math.sqrt(2.5) * 2.776445  # s of 1 to 5, and t for 4 degrees of freedom


def rows(test, error, cycles=3, units=5, change="", points=range(0, 101, 10)):
    return [
        (
            f"U{unit}",
            test,
            change,
            cycle,
            way,
            psi,
            psi + Decimal(f"{error(unit, cycle, way, psi):.9f}"),
        )
        for unit in range(1, units + 1)
        for cycle in range(1, cycles + 1)
        for way in ("up", "down")
        for psi in points
    ]


def evaluated(job, *groups, output="output [psi]"):
    lines = [",".join(map(str, row)) for group in groups for row in group]
    csv = "\n".join([f"unit,test,change,cycle,direction,applied [psi],{output}", *lines])
    return outcome(job, csv, "typetest").result


def scattered(unit, cycle, way, psi):
    """E = 0.03, H = 0.04 and R = 0.01, each times the unit's number."""
    return unit * {(50, "up"): 0.01 * (cycle == 2), (50, "down"): -0.03}.get((psi, way), 0)


PERFECT = rows("reference", lambda *_: 0)
SLOPED = rows("reference", lambda unit, _c, _w, psi: 0.5 + unit * psi / 10_000)
HEATED = rows("temperature", lambda unit, _c, _w, psi: 0.5 + unit * (0.04 + 7 * psi / 10_000), 1)


def test_each_units_error_hysteresis_and_repeatability():
    unit = evaluated(JOB, rows("reference", scattered)).units[1]
    assert (unit.max_error_pct, unit.hysteresis_pct, unit.repeatability_pct) == approx(
        (0.06, 0.08, 0.02)
    )
    assert unit.reference_uncertainty_pct == approx(0.02 * math.sqrt(26))


def test_the_models_reference_uncertainty():
    result = evaluated(JOB, rows("reference", scattered))
    figures = (
        result.reference_uncertainty_pct,
        result.reference_mean_pct,
        result.reference_worst_pct,
    )
    assert figures == approx([0.01 * math.sqrt(26) * n for n in (SPREAD, 3, 5)])
    assert codes(result.warnings) == ["reconstructed-formulas", "worst-exceeds"]


def test_an_error_common_to_all_units_is_warned_of():
    result = evaluated(JOB, rows("reference", lambda *_: 1))
    assert (result.reference_uncertainty_pct, result.reference_mean_pct) == (0, 1)
    assert "reference uncertainty" in message(result.warnings, "mean-exceeds")


def test_zero_effect():
    effect = evaluated(JOB + HEAT, SLOPED, HEATED).influences["temperature"]
    assert effect.levels[0].increments == 2
    assert (effect.zero_pct, effect.zero_mean_pct, effect.zero_worst_pct) == approx(
        (0.02 * SPREAD, 0.06, 0.1)
    )


def test_span_effect_in_both_variants():
    by_a, by_b = (
        evaluated(top + JOB + HEAT, SLOPED, HEATED).influences["temperature"]
        for top in ("", 'span_formula = "B"\n')
    )
    assert (by_a.span_pct, by_a.span_worst_pct) == approx((0.035 * SPREAD, (0.5 + 0.35) / 2))
    assert (by_b.span_pct, by_b.span_worst_pct) == approx((0.03 * SPREAD, 0.15))
    assert (by_a.span_b_pct, by_b.span_a_pct) == (by_b.span_pct, by_a.span_pct)


def test_currents_are_converted_to_pressure_first():
    in_mA = [(*row[:-1], 4 + row[-1] * Decimal("0.16")) for row in SLOPED + HEATED]
    by_current = evaluated(JOB + HEAT, in_mA, output="current [mA]")
    by_pressure = evaluated(JOB + HEAT, SLOPED, HEATED)
    assert replace(by_current, columns=()) == replace(by_pressure, columns=())


def test_the_worst_level_is_reported():
    def level(change, zero, span):
        return rows(
            "Temperature",
            lambda u, _c, _w, psi: u * (zero + span * psi / 100),
            1,
            5,
            change,
            (0, 100),
        )

    levels = level("36 degF", 0.03, 0.01), level("-60 degC", 0.06, 0.06), level("0 degF", 1, 1)
    effect = evaluated(JOB + HEAT, PERFECT, *levels).influences["temperature"]
    assert [level.increments for level in effect.levels] == [1, 3]
    assert (effect.zero_pct, effect.span_pct) == approx((0.03 * SPREAD, 0.02 * SPREAD))


def test_an_influence_without_an_increment_counts_once():
    job = JOB + '[[influence]]\nname = "temperature"'
    assert evaluated(job, SLOPED, HEATED).influences["temperature"].zero_pct == approx(
        0.04 * SPREAD
    )


def test_points_need_not_be_applied_exactly_alike():
    nudged = [
        (*r[:5], r[5] + Decimal(r[3]) / 100, r[6] + Decimal(r[3]) / 100)
        for r in rows("reference", scattered)
    ]
    assert evaluated(JOB, nudged).units == evaluated(JOB, rows("reference", scattered)).units


def test_an_absolute_units_zero_is_the_atmosphere():
    points = (5, 14, *range(20, 101, 10))
    heated = rows(
        "temperature", lambda unit, _c, _w, psi: unit * 0.04 * (psi == 14), 1, points=points
    )
    reference = rows("reference", lambda *_: 0, points=points)
    result = evaluated(JOB + 'pressure = "absolute"\n' + HEAT, reference, heated)
    assert result.influences["temperature"].zero_pct == approx(0.02 * SPREAD)


def test_three_pairs_are_the_least():
    result = evaluated(JOB, rows("reference", scattered, cycles=2))
    assert (result.verdict, set(codes(result.reasons))) == ("invalid", {"incomplete-procedure"})
    assert "points-missing" in codes(
        evaluated(JOB, rows("reference", scattered, points=(0, 50, 100))).warnings
    )


@pytest.mark.parametrize(("psi", "verdict"), [(0.025, None), (0.026, "invalid")])
def test_the_test_device_is_four_times_better(psi, verdict):
    device = f'[reference]\nuncertainty = {{ expanded = "{psi} psi", k = 2 }}'
    job = f'{JOB}tolerance = "0.1 % span"\n{device}'
    assert evaluated(job, PERFECT).verdict == verdict


@pytest.mark.parametrize(
    ("job", "groups", "words"),
    [
        (JOB, [rows("reference", scattered, units=4)], "4 units; the rule needs at least five"),
        (JOB + HEAT, [PERFECT, HEATED[22:]], "'temperature' at 72 degF has 4 units"),
        (JOB + HEAT, [PERFECT], "no rows .* 'temperature'"),
        (JOB, [PERFECT, HEATED], "line 332: the job has no .*'temperature'"),
        (JOB, [PERFECT, PERFECT[:1]], "line 332: a duplicate of the point on line 2"),
        (JOB + HEAT, [PERFECT, [r for r in HEATED if r[5]]], "U1 has no reading at 0 psi"),
        (JOB + HEAT.replace("change", "#"), [PERFECT, HEATED], "line 332, 'change'.* no change"),
        (JOB, [[r for r in PERFECT if r[4] == "up"]], "U1 needs three reference cycles"),
    ],
    ids=range(8),
)
def test_bad_input(job, groups, words):
    with pytest.raises(InputError, match=words):
        evaluated(job, *groups)


@pytest.mark.parametrize(
    ("job", "code", "says"),
    [
        (JOB + 'condition = "new"\n' + HEAT, "unused-key", "transmitter.condition"),
        (JOB + "accuracy_class = 0.1\n" + HEAT, "unused-key", "transmitter.accuracy_class"),
        (JOB + HEAT + "[reference]\ndue = 2020-01-01", "unused-key", "reference.due"),
        (JOB + HEAT + '[ammeter]\nname = "A"', "unused-key", "[ammeter]"),
        ('atmosphere = "1 bar"\n' + JOB + HEAT, "unused-key", "atmosphere"),
        (JOB + HEAT.replace("36 degF", "0.036 degF"), "unlikely-value", "2000 times"),
        (JOB + HEAT, "unused-key", ""),
    ],
)
def test_an_idle_key_or_a_likely_slip_is_named(job, code, says):
    found = message(evaluated(job, PERFECT, HEATED).warnings, code)
    assert says in found if says else not found


def test_a_change_that_the_table_overrides_is_named():
    heated = rows("temperature", lambda *_: 0, 1, change="20 degC")
    assert "influence.1.change" in message(
        evaluated(JOB + HEAT, PERFECT, heated).warnings, "unused-key"
    )
