"""Spikes near a hit, on both kinds of capture. The truth is where the closures were put."""

import random
from collections import Counter

import pytest
from pytest import approx

from provebox.pulses.diagnostics import diagnose, pass_warnings
from provebox_hil.generator.scenario import Detectors, Meter, Prover, Scenario, Spike
from provebox_hil.generator.timeline import Timeline
from support import latches, pulses
from support.pulses import MS, TICK_NS, US, closures, steady, timed

KILOHERTZ = steady(1000, 600 * MS)
FIRST, SECOND = 50 * MS, 550 * MS
BOUNCE = [0, 40 * US, 90 * US, 300 * US, 700 * US, 20 * MS]


def spikes(hit_ns, *leads_us, width_ns=100):
    return closures(*(hit_ns - round(lead * US) for lead in leads_us), dwell_ns=width_ns)


def warned(found):
    return [each.code for each in pass_warnings(found) if each.code != "pulses-unchecked"]


def on_a_pico(first=(), second=(), **settings):
    """A pass of 500 pulses between clean closures, with these further edges."""
    lines = sorted([*first, *closures(FIRST)]), sorted([*second, *closures(SECOND)])
    if settings.get("detectors") == 1:
        lines = (lines[0] + lines[1],)
    (found,) = timed(KILOHERTZ, *lines, **settings)
    return found


@pytest.mark.parametrize("poll_ns", [700 * US, 100 * MS])
@pytest.mark.parametrize("settings", [{}, {"detectors": 1}, {"active_high": True}], ids=str)
@pytest.mark.parametrize(
    ("leads_us", "width_ns"),
    [
        ([4000], 100),
        ([100], 100),
        ([4990], 2 * US),
        ([12_000, 8000, 4000, 1500], 2 * US),
        ([4000, 3999.7, 3999.4, 3999.1], 100),
    ],
    ids=["one", "close", "wide", "several", "ringing"],
)
def test_the_closure_is_timed_and_not_the_spikes_before_it(leads_us, width_ns, settings, poll_ns):
    for line, hit in (("first", FIRST), ("second", SECOND)):
        noise = {line: spikes(hit, *leads_us, width_ns=width_ns)}
        found = on_a_pico(**noise, poll_ns=poll_ns, **settings)
        assert (found.faults, found.pulses, warned(found)) == ((), 500, ["detector-spike"])


def test_bounce_after_a_spike_is_timed_from_its_own_first_edge():
    first = spikes(FIRST, 4000) + [FIRST + flip for flip in BOUNCE]
    (found,) = timed(KILOHERTZ, first, closures(SECOND))
    assert (found.faults, found.pulses) == ((), 500)
    assert found.bounce[0] == (1, 2, 700 * US // TICK_NS)
    assert found.hits == ((1, 0, 4 * MS // TICK_NS), (2, 0, 0))


@pytest.mark.parametrize("after_us", [600, 3000, 19_000, 20_100, 24_000])
def test_a_spike_within_a_closure_or_after_it_changes_nothing(after_us):
    found = on_a_pico(spikes(FIRST, -after_us), spikes(SECOND, -after_us), detectors=1)
    assert (found.faults, found.pulses, warned(found)) == ((), 500, [])


def test_spikes_without_end_hide_no_hit():
    noise = closures(*range(MS, 1500 * MS, 3 * MS), dwell_ns=100)
    line = sorted(noise + closures(FIRST, 1250 * MS))
    (found,) = timed(steady(1000, 1500 * MS), line, detectors=1)
    assert (found.faults, found.pulses) == ((), 1200)


@pytest.mark.parametrize(
    ("width_ns", "lead_us", "faults"),
    [
        (2 * US, 49, ()),  # 50 us is 0.01 % of the pass
        (2 * US, 51, ("doubtful-hit",)),
        (2 * US, 900, ("doubtful-hit",)),
        (10 * US, 900, ("doubtful-hit",)),
        (30 * US, 4000, ("doubtful-hit",)),
        (200 * US, 4000, ("doubtful-hit",)),
    ],
)
def test_what_could_be_a_spike_or_bounce_voids_the_pass_if_it_matters(width_ns, lead_us, faults):
    found = on_a_pico(second=spikes(SECOND, lead_us, width_ns=width_ns))
    assert found.faults == faults
    assert diagnose(found).hit_doubt_pct == approx(100 * lead_us / 500_000, rel=0.01)


def test_the_doubts_of_both_hits_add_up():
    noise = (spikes(hit, 30, width_ns=US) for hit in (FIRST, SECOND))
    assert on_a_pico(*noise).faults == ("doubtful-hit",)


@pytest.mark.parametrize(("width_us", "lead_us"), [(20, 300), (450, 4000), (600, 4000)])
def test_noise_that_is_just_like_bounce_is_warned_of_as_bounce(width_us, lead_us):
    found = on_a_pico(spikes(FIRST, lead_us, width_ns=width_us * US))
    assert (found.faults, warned(found)) == ((), ["detector-bounce"])


def on_an_esp32(line, polls_ms):
    with latches.bench(KILOHERTZ, line, detectors=1) as rig:
        for poll_ms in polls_ms:
            rig.run(poll_ms * MS, poll_ns=40 * MS)
        rig.run(590 * MS)
        return rig.finish()


def test_an_esp32_that_is_polled_between_a_spike_and_the_closure_times_the_closure():
    (found,) = on_an_esp32(spikes(FIRST, 4000) + closures(FIRST, SECOND), [48])
    assert (found.faults, found.pulses, warned(found)) == ((), 500, ["detector-spike"])


@pytest.mark.parametrize("poll_ms", [52, 80], ids=["while-closed", "after-the-release"])
def test_an_esp32_that_is_not_says_how_far_out_it_may_be(poll_ms):
    (found,) = on_an_esp32(spikes(FIRST, 3000) + closures(FIRST, SECOND), [45, poll_ms])
    assert warned(found) == ["hits-unchecked"]
    assert 3 / 503 - 1e-6 < found.hit_doubt < 4.1 / 503


def test_an_esp32_has_no_doubt_of_clean_closures():
    (found,) = on_an_esp32(closures(FIRST, SECOND), [])
    assert (found.pulses, found.hit_doubt, warned(found)) == (500, 0, [])


def test_spikes_that_keep_an_esp32s_line_busy_do_not_make_one_pass_of_two():
    noise = closures(*range(71 * MS, 299 * MS, 2 * MS), dwell_ns=100)
    with latches.bench(
        KILOHERTZ, closures(FIRST) + noise + closures(300 * MS, SECOND), detectors=1
    ) as rig:
        rig.run(590 * MS, poll_ns=MS)
        assert [each.faults for each in rig.finish()] == [("overrun",)]


def noisy_timeline(draw):
    """Up to four spikes of 50 ns to 400 us, in the 12 ms before either hit or after its release."""
    pass_time_s, noise = draw.uniform(0.1, 0.2), []
    for detector, hit_s in ((1, 0.03), (2, 0.03 + pass_time_s)):
        edge_s = hit_s
        for _ in range(draw.randrange(3)):
            width_s = 10 ** draw.uniform(-7.3, draw.choice([-6, -3.4]))
            edge_s -= width_s + 10 ** draw.uniform(-5.5, -2.25)
            noise.append(Spike(edge_s, width_s, detector))
        if draw.random() < 0.3:
            noise.append(Spike(hit_s + draw.uniform(0.022, 0.03), detector=detector))
    detectors = Detectors(
        lines=draw.choice([1, 2]), bounces=draw.choice([0, 0, 0, 1, 4]), spikes=tuple(noise)
    )
    prover = Prover(pass_time_s=pass_time_s, run_up_s=0.03, return_s=0.04)
    meter = Meter(draw.uniform(500, 2000), phase=draw.random())
    return Timeline(Scenario(draw.randrange(2**32), meter, prover=prover, detectors=detectors))


def outcome(bench, seed):
    draw = random.Random(seed)
    timeline, wires = noisy_timeline(draw), {}
    for time_ns, wire, level in timeline.changes():
        if wire != "meter" or level:
            wires.setdefault(wire.replace("detector1", "detector"), []).append(time_ns)
    lines = wires["detector"], wires.get("detector2", ())
    with bench(wires["meter"], *lines, detectors=timeline.scenario.detectors.lines) as rig:
        rig.run(timeline.duration_ns, draw.randrange(2 * MS, 12 * MS))
        found, *later = rig.finish()
    if any(each.valid for each in later):
        return "wrong"
    if not found.valid:
        return "void"
    error = abs(found.pulses / timeline.passes[0].pulses - 1)
    if error <= 1e-4:
        return "true"
    # A warning must own to the whole error.
    owned = found.hit_doubt + sum(hit.ticks for hit in found.bounce) / found.t2
    said = {"detector-bounce", "hits-unchecked"} & set(warned(found))
    return "warned" if said and owned * 1.1 > error else "wrong"


@pytest.mark.parametrize(
    ("bench", "least_true"), [(pulses.bench, 40), (latches.bench, 15)], ids=["pico", "esp32"]
)
def test_whatever_the_spikes_a_pass_is_true_or_says_that_it_may_not_be(bench, least_true):
    outcomes = {seed: outcome(bench, seed) for seed in range(120)}
    assert [seed for seed, found in outcomes.items() if found == "wrong"] == []
    assert Counter(outcomes.values())["true"] >= least_true
