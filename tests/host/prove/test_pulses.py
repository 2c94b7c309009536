"""Interpolation and pulse diagnostics, against the edges that were played."""

import math
import random
from fractions import Fraction
from statistics import fmean, stdev

import pytest
from pydantic import TypeAdapter

from provebox.errors import DeviceError, InputError
from provebox.pulses.causes import likely_cause
from provebox.pulses.diagnostics import diagnose, pass_warnings
from provebox.pulses.interpolation import enough_counts, interpolated_pulses
from provebox.pulses.spacing import resolution_uncertainty, spacing_uncertainty
from provebox.pulses.timed_pass import TimedPass
from provebox.results import to_json
from support.pulses import MS, US, S, closures, one_pass, spaced, steady, timed

EVEN = steady(1000, 600 * MS)
BARE = {
    "tick_hz": 80_000_000,
    "direction": "forward",
    "faults": [],
    "t2": 166_666,
    "meter": {"nm": 388, "t1": 166_523},
}


def rotor(blades, amplitude, count=600):
    return spaced([MS * (1 + amplitude * math.cos(n * math.tau / blades)) for n in range(count)])


def ramp(per_second, until_s=0.6):
    """The frequency is 1 kHz × (1 + per_second × t)."""
    times = (
        (math.sqrt(1 + 2 * per_second * n / 1000) - 1) / per_second
        for n in range(1, int(1000 * until_s * (1 + per_second)))
    )
    return [round(time * S) for time in times]


def test_api_mpms_4_6_examples():
    assert round(float(interpolated_pulses(200, 243_914, 243_917)), 3) == 200.002
    assert round(float(interpolated_pulses(388, 166_523, 166_666)), 5) == 388.33319


def test_both_timers_must_pass_20000_counts():
    assert enough_counts(20_001, 20_001)
    assert not enough_counts(20_000, 20_001)
    assert not enough_counts(20_001, 20_000)


@pytest.mark.parametrize("numbers", [(1, 0, 1), (-1, 1, 1), (1, 1, -1)])
def test_impossible_readings_are_refused(numbers):
    with pytest.raises(InputError):
        interpolated_pulses(*numbers)


def test_a_board_without_stamps_still_gives_a_count():
    found = TimedPass.from_report(BARE)
    assert found.pulses == Fraction(388 * 166_666, 166_523)
    assert spacing_uncertainty(found) is None
    assert diagnose(found).period_spread_pct is None
    assert "no pulse statistics" in likely_cause([[found], [found]], 0.1).message


def test_the_timebase_correction_moves_times_and_not_the_count():
    found = TimedPass.from_report({**BARE, "timebase_ppb": 25_000})
    assert found.t2_s == Fraction(166_666, 80_002_000)
    assert found.pulses == TimedPass.from_report(BARE).pulses


def test_a_pass_survives_json():
    found = one_pass(EVEN, meter_b=[time + 250 * US for time in EVEN], second="dual")
    assert TypeAdapter(TimedPass).validate_python(to_json(found)) == found


@pytest.mark.parametrize(
    "change",
    [
        {"t2": 1.5},
        {"t2": -1},
        {"tick_hz": 0},
        {"direction": "up"},
        {"faults": "overrun"},
        {"meter": {"nm": 3}},
        {"meter": {"nm": 3, "t1": 0}},
        {"meter": []},
        {"bounce": [[1]]},
        {"hits": [[1, 0]]},
    ],
)
def test_a_malformed_report_is_a_device_fault(change):
    with pytest.raises(DeviceError, match="a pass report cannot be read"):
        TimedPass.from_report({**BARE, **change})


def errors_and_passes(meter, pulses_per_ns, count=150):
    """Passes of about 150 pulses, at random places along one stream."""
    draw, hits = random.Random(3), [0]
    for _ in range(2 * count):
        hits.append(hits[-1] + draw.randrange(100 * MS, 200 * MS))
    passes = timed(meter, closures(*hits[1:]), detectors=1, poll_ns=200 * MS)
    truths = [
        (end - start) * pulses_per_ns for start, end in zip(hits[1::2], hits[2::2], strict=True)
    ]
    return [float(each.pulses - truth) for each, truth in zip(passes, truths, strict=True)], passes


@pytest.mark.parametrize("kind", ["rotor", "jitter", "timer"])
def test_the_stated_uncertainty_is_the_scatter_about_the_truth(kind):
    draw, frequency = random.Random(4), Fraction("1000.0137" if kind == "timer" else 1000)
    meter = rotor(8, 0.1, 47_000) if kind == "rotor" else steady(frequency, 47 * S)
    if kind == "jitter":
        meter = [time + round(draw.gauss(0, 20 * US)) for time in meter]
    errors, passes = errors_and_passes(meter, frequency / S)
    stated = resolution_uncertainty if kind == "timer" else spacing_uncertainty
    assert fmean(map(stated, passes)) == pytest.approx(stdev(errors), rel=0.2)


def test_even_pulses_add_next_to_nothing():
    found = one_pass(steady("1234.567", 600 * MS))
    assert spacing_uncertainty(found) < resolution_uncertainty(found)
    diagnostics = diagnose(found)
    assert diagnostics.pattern is None
    assert diagnostics.flow_range_pct == 0
    assert abs(diagnostics.quadruple_difference_pct) < 1e-5


def test_a_ramp_shows_as_drift_and_quadruple_timing_follows_it():
    first, second = 0.0503, 0.5507
    found = one_pass(ramp(0.2), round(first * S), round(second * S))
    truth = 1000 * (second - first + 0.1 * (second**2 - first**2))
    diagnostics = diagnose(found)
    assert diagnostics.flow_drift_pct == pytest.approx(10 / 1.06, rel=0.02)
    assert 8 < diagnostics.flow_range_pct < 9.5
    assert diagnostics.pattern is None
    assert diagnostics.quadruple_pulses == pytest.approx(truth, abs=1e-4)
    assert 0.01 < abs(found.pulses - truth) < 2 * spacing_uncertainty(found)


@pytest.mark.parametrize("blades", [2, 6, 13, 30])
def test_a_rotors_pattern_is_found_and_is_not_taken_for_unsteady_flow(blades):
    draw = random.Random(blades)
    meter = [time + draw.randrange(4 * US) for time in rotor(blades, 0.05)]
    diagnostics = diagnose(one_pass(meter, 50_500 * US, 550_500 * US))
    shape = [5 * math.cos((51 + n) * math.tau / blades) for n in range(blades)]
    assert diagnostics.pattern.shape_pct == pytest.approx(shape, abs=0.3)
    assert diagnostics.period_spread_pct == pytest.approx(5 if blades == 2 else 3.54, rel=0.02)
    assert diagnostics.longest_period_pct == pytest.approx(5, abs=0.5)
    assert diagnostics.flow_range_pct == 0


@pytest.mark.parametrize("pulses", [1, 2, 3, 10, 14, 40, 500])
def test_jitter_is_no_pattern(pulses):
    draw = random.Random(pulses)
    meter = [time + draw.randrange(50 * US) for time in EVEN]
    assert diagnose(one_pass(meter, 50 * MS, (50 + pulses) * MS)).pattern is None


def lagging(lag_us):
    return [time + lag_us * US for time in EVEN]


@pytest.mark.parametrize(
    ("second", "phase_deg", "order", "codes"),
    [
        (lagging(250), 90, "meter-first", []),
        (lagging(750), 270, "meter_b-first", ["dual-pulse-order"]),
        (lagging(250)[:300] + lagging(750)[300:], 180, "mixed", ["dual-pulse-order"]),
        (lagging(0), 0, None, ["dual-pulse-phase"]),
        (lagging(250)[:300] + lagging(250)[302:], 90, "meter-first", ["dual-pulse-count"]),
        ([], None, None, ["dual-pulse-count"]),
    ],
)
def test_dual_pulse_fidelity(second, phase_deg, order, codes):
    found = one_pass(EVEN, meter_b=second, second="dual")
    dual = diagnose(found).dual
    assert (dual.phase_deg, dual.order) == (pytest.approx(phase_deg, abs=0.5), order)
    assert [warning.code for warning in pass_warnings(found)] == codes


@pytest.mark.parametrize(
    ("bounce", "words"),
    [([[1, 1, 250_000], [2, 0, 0]], "out by up to 0.79 %"), ([], "shows no sign")],
    ids=["pico", "esp32"],
)
def test_firmware_0_1_0_is_not_trusted_with_a_spike(bounce, words):
    """What it sends for a spike 4 ms before a pass of 500 pulses."""
    meter = {"nm": 504, "t1": 31_500_000}
    report = {**BARE, "tick_hz": 62_500_000, "t2": 31_500_000, "meter": meter, "bounce": bounce}
    found = TimedPass.from_report(report)
    (message,) = (each.message for each in pass_warnings(found) if each.code == "hits-unchecked")
    assert (found.valid, words in message, "provebox device flash" in message) == (True,) * 3


def test_firmware_0_1_0_is_trusted_with_closures_that_it_saw_to_be_clean():
    found = TimedPass.from_report({**BARE, "bounce": [[1, 0, 0], [2, 0, 0]]})
    assert "hits-unchecked" not in [each.code for each in pass_warnings(found)]


def bouncy(bounce_us):
    first = [50 * MS, 50 * MS + bounce_us * US // 6, 50 * MS + bounce_us * US, 70 * MS]
    return timed(EVEN, first, closures(250 * MS))[0]


def test_bounce_of_over_a_ten_thousandth_of_the_pass_is_a_warning():
    assert diagnose(bouncy(2400)).bounce[0].duration_s == 0.0024
    assert [warning.code for warning in pass_warnings(bouncy(21))] == ["detector-bounce"]
    assert pass_warnings(bouncy(19)) == ()


@pytest.mark.parametrize(
    ("code", "repeatability_pct", "make"),
    [
        ("pulse-spacing", 0.08, lambda n: one_pass(rotor(12, 0.1))),
        ("timer-resolution", 0.002, lambda n: one_pass(EVEN, 50 * MS, 52 * MS)),
        ("detector-bounce", 0.08, lambda n: bouncy(100 + 400 * n)),
        ("unsteady-flow", 0.08, lambda n: one_pass(ramp(0.15))),
        ("flow-rate-change", 0.08, lambda n: one_pass(steady(1000 + 150 * n, 600 * MS))),
        ("dual-pulse", 0.08, lambda n: one_pass(EVEN, meter_b=lagging(250)[:540], second="dual")),
        ("not-in-the-pulses", 0.08, lambda n: bouncy(500)),
    ],
)
def test_the_likely_cause_is_the_one_that_was_put_in(code, repeatability_pct, make):
    assert likely_cause([[make(n)] for n in range(2)], repeatability_pct).code == code
