"""Counts, hits and faults, from edges played through the driver on the modelled chip."""

import math
import random
from fractions import Fraction
from itertools import cycle, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provebox_hil.virtual.chip import Chip
from support.pulses import MS, TICK_NS, US, S, bench, closures, one_pass, spaced, steady, timed

KILOHERTZ = steady(1000, 700 * MS)


def assert_count(timed_pass, frequency_hz, duration_ns):
    """T1 and T2 are each less than a tick out; the edges themselves are rounded to 1 ns."""
    truth = Fraction(frequency_hz) * duration_ns / S
    assert timed_pass.faults == ()
    resolution = Fraction(1, timed_pass.t2) + Fraction(17, 16 * timed_pass.meter.t1)
    assert abs(timed_pass.pulses / truth - 1) <= resolution


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    decades=st.floats(-0.5, math.log10(500_000)),
    phase=st.fractions(0, 1, max_denominator=1000),
    pulses=st.floats(2, 3000),
)
def test_any_steady_count_is_within_the_timers_resolution(decades, phase, pulses):
    frequency = Fraction(10**decades).limit_denominator(1000)
    duration = min(max(int(pulses / frequency * S), MS), 800 * S)
    first, period = 7 * MS + 13, int(S / frequency)
    meter = steady(frequency, first + duration + 4 * period + MS, phase)
    poll = min(max(duration // 40, MS), 3 * S)
    assert_count(one_pass(meter, first, first + duration, poll_ns=poll), frequency, duration)


def test_t1_runs_between_the_first_edges_after_the_hits():
    meter = spaced([MS] * 60 + [1_100_000] * 100, start_ns=400 * US)
    found = one_pass(meter, 50 * MS, 100 * MS)
    # 50.4 ms to 100.0 ms is no period's end: an edge at the very tick of a hit is before it.
    assert (found.nm, found.t1_s, found.t2_s) == (47, Fraction("0.0507"), Fraction("0.05"))
    assert found.meter.statistics.lead == 400 * US // TICK_NS


def test_a_pass_just_short_of_15_minutes_outlasts_every_wrap():
    duration = 899 * S + 123_456
    found = one_pass(steady(3, 902 * S), S, S + duration, poll_ns=2 * S)
    assert_count(found, 3, duration)


def test_a_pass_times_out_after_15_minutes_and_the_late_hit_opens_the_next():
    found = timed(steady(1, 910 * S), closures(S, 902 * S, 905 * S), detectors=1, poll_ns=3 * S)
    assert [each.faults for each in found] == [("missed-detector",), ()]
    assert found[1].t2_s == 3


@pytest.mark.parametrize("clock_hz", [150_000_000, 200_000_000])
def test_other_clocks(clock_hz):
    found = one_pass(KILOHERTZ, chip=Chip(clock_hz=clock_hz))
    assert (found.tick_hz, found.pulses) == (clock_hz // 2, 500)


@pytest.mark.parametrize("ppm", [-60, 60])
def test_a_crystals_error_cancels(ppm):
    found = one_pass(steady(10, 62 * S), S, 61 * S, poll_ns=MS * 97, chip=Chip(clock_error_ppm=ppm))
    assert_count(found, 10, 60 * S)


@pytest.mark.parametrize("frequency", [2, 900, 7630, 100_000])
def test_statistics_are_exact(frequency):
    draw, mean = random.Random(1), S // frequency // TICK_NS
    periods = [draw.randint(mean * 9 // 10, mean * 11 // 10) for _ in range(1300)]
    meter = spaced([period * TICK_NS for period in periods], start_ns=6 * MS)
    poll = mean * TICK_NS * 7
    found = one_pass(meter, meter[99] + 800, meter[1199] + 800, poll_ns=poll).meter
    inside, statistics = periods[100:1200], found.statistics
    assert (found.nm, found.t1) == (1100, sum(inside))
    assert (statistics.shortest, statistics.longest) == (min(inside), max(inside))
    assert statistics.squares == sum(period**2 for period in inside)
    assert statistics.before + statistics.first == tuple(periods[98:164])
    assert statistics.last + statistics.after == tuple(periods[1136:1202])
    stride = statistics.stride
    assert 8 <= len(statistics.slices) == 1100 // stride
    for n, ticks in enumerate(statistics.slices):
        assert ticks == sum(inside[n * stride : (n + 1) * stride])


def bouncing(hit):
    closing = [0, 40 * US, 90 * US, 300 * US, 700 * US]
    opening = [20 * MS, 20 * MS + 50 * US, 21 * MS, 23 * MS, 24 * MS]
    return [hit + offset for offset in closing + opening]


@pytest.mark.parametrize("poll_ns", [100 * US, 5 * MS, 700 * MS])
@pytest.mark.parametrize("active_high", [False, True])
def test_bounce_is_measured_and_is_no_hit(poll_ns, active_high):
    line = bouncing(50 * MS) + bouncing(150 * MS)
    (found,) = timed(KILOHERTZ[:200], line, detectors=1, active_high=active_high, poll_ns=poll_ns)
    assert found.pulses == 100
    assert found.bounce == ((1, 2, 700 * US // TICK_NS),) * 2


@pytest.mark.parametrize(("width_ns", "pulses"), [(500 * US - 16, 500), (500 * US, 250)])
def test_a_closure_shorter_than_a_tenth_of_the_debounce_time_is_noise(width_ns, pulses):
    second = closures(300 * MS, dwell_ns=width_ns) + closures(550 * MS)
    found = timed(KILOHERTZ, closures(50 * MS), second)[0]
    assert found.pulses == pulses
    assert found.meter.statistics.squares == pulses * (MS // TICK_NS) ** 2


def test_spikes_do_not_add_up_to_a_hit():
    spikes = closures(*range(300 * MS, 310 * MS, MS), dwell_ns=400 * US)
    (found,) = timed(KILOHERTZ, closures(50 * MS), spikes + closures(550 * MS))
    assert found.pulses == 500


@pytest.mark.parametrize(("idle_ns", "passes"), [(5 * MS - 16, 0), (5 * MS, 1)])
def test_a_hit_needs_the_debounce_time_of_idleness(idle_ns, passes):
    found = timed(KILOHERTZ, closures(50 * MS, 70 * MS + idle_ns), detectors=1)
    assert sum(each.valid for each in found) == passes


def test_a_line_that_is_closed_or_bouncing_at_the_start_is_no_hit():
    line = [1, MS, 2 * MS, 30 * MS, *closures(50 * MS, 150 * MS)]
    assert [each.pulses for each in timed(KILOHERTZ, line, detectors=1)] == [100]


def test_endless_chatter_on_one_line_does_not_hold_back_the_other():
    chatter = closures(*range(100 * MS, 2 * S, 2 * MS), dwell_ns=US)
    with bench(steady(1000, 2 * S), closures(50 * MS) + chatter, closures(550 * MS)) as rig:
        rig.run(1200 * MS)
        assert [each.pulses for each in rig.passes] == [500]


def test_hits_pair_in_the_order_they_began_not_that_in_which_they_were_confirmed():
    slow = [50 * MS, 50 * MS + 400 * US, 53 * MS, 70 * MS]
    (found,) = timed(steady(10_000, 80 * MS), slow, closures(51 * MS), poll_ns=300 * US)
    assert (found.direction, found.pulses) == ("forward", 10)


def test_directions_and_a_missed_detector():
    found = timed(KILOHERTZ, closures(50 * MS, 150 * MS, 500 * MS), closures(250 * MS, 380 * MS))
    assert [(each.direction, each.faults, each.pulses) for each in found] == [
        ("forward", ("missed-detector",), None),
        ("forward", (), 100),
        ("reverse", (), 120),
    ]


@pytest.mark.parametrize("index", [50, 51, 300, 549, 550])
def test_a_dropped_pulse_anywhere_in_the_pass(index):
    assert one_pass(KILOHERTZ[:index] + KILOHERTZ[index + 1 :]).faults == ("missing-pulses",)


@pytest.mark.parametrize("at_us", [50_100, 50_400, 300_380, 300_870, 301_360, 549_900, 550_010])
def test_an_added_pulse_anywhere_in_the_pass(at_us):
    assert one_pass(sorted([*KILOHERTZ, at_us * US])).faults == ("extra-pulses",)


@pytest.mark.parametrize("index", range(4))
def test_faults_among_the_first_pulses_ever(index):
    meter = steady(10, 3 * S)
    assert one_pass(meter[:index] + meter[index + 1 :], 20 * MS, 2 * S).valid == (index == 0)
    assert not one_pass(sorted([*meter, meter[index] + 40 * MS]), 20 * MS, 2 * S).valid


def test_faults_outside_the_pass_are_not_its_own():
    meter = [*KILOHERTZ[:1], *KILOHERTZ[2:44], *KILOHERTZ[46:552], *KILOHERTZ[553:]]
    assert_count(one_pass(sorted([*meter, 47 * MS, 554 * MS])), 1000, 500 * MS)


def rough(name):
    draw = random.Random(2)
    return {
        "alternating": islice(cycle([0.6 * MS, 1.4 * MS]), 700),
        "eccentric": [MS * (1 + 0.3 * math.sin(n * math.tau / 12)) for n in range(700)],
        "jitter": [draw.gauss(MS, 0.07 * MS) for _ in range(700)],
        "speeding-up": [3 * MS * 0.996**n for n in range(800)],
        "slowing-down": [0.3 * MS * 1.004**n for n in range(600)],
    }[name]


@pytest.mark.parametrize("poll_ns", [MS, 100 * MS])
@pytest.mark.parametrize(
    "name", ["alternating", "eccentric", "jitter", "speeding-up", "slowing-down"]
)
def test_a_rough_meter_is_no_fault(name, poll_ns):
    assert one_pass(spaced(rough(name)), poll_ns=poll_ns).faults == ()


@pytest.mark.parametrize("index", range(300, 306))
def test_faults_show_through_an_uneven_rotor(index):
    meter = spaced([MS * (1 + 0.2 * math.sin(n * math.tau / 6)) for n in range(700)])
    assert one_pass(meter[:index] + meter[index + 1 :]).faults == ("missing-pulses",)
    added = sorted([*meter, (meter[index] + meter[index + 1]) // 2])
    assert one_pass(added).faults == ("extra-pulses",)


@pytest.mark.parametrize(
    "meter",
    [[], KILOHERTZ[:300], KILOHERTZ[300:], KILOHERTZ[:100] + KILOHERTZ[400:], KILOHERTZ[600:]],
    ids=["never", "stops", "starts-late", "pauses", "starts-after"],
)
def test_no_flow(meter):
    assert "no-flow" in one_pass(meter).faults


def test_a_stopped_meter_is_reported_without_waiting_for_the_end():
    with bench(KILOHERTZ[:300], closures(50 * MS), closures(550 * MS)) as rig:
        rig.run(570 * MS)
        assert [each.faults for each in rig.passes] == [("no-flow",)]
        assert not rig.capture.flowing()


def test_a_pause_of_exactly_one_wrap_of_30_bits_is_seen():
    meter = KILOHERTZ[:300] + [time + (TICK_NS << 30) for time in KILOHERTZ[300:]]
    assert "no-flow" in one_pass(meter, 50 * MS, meter[-50], poll_ns=S).faults


@pytest.mark.parametrize(("frequency", "duration_ns"), [(100_000, 320 * US), (20, 10 * MS)])
def test_too_few_counts(frequency, duration_ns):
    meter = steady(frequency, 60 * MS + 4 * S // frequency, Fraction(1, 2))
    assert one_pass(meter, 50 * MS, 50 * MS + duration_ns).faults == ("too-few-counts",)
