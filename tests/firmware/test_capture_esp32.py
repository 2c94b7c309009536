"""The ESP32 capture driver on the register model. Expected figures come from the edges played."""

import random
from bisect import bisect_right

import pytest

from provebox_hil.generator.scenario import Detectors, Meter, Prover, Scenario, Spike
from provebox_hil.generator.timeline import Timeline
from support.latches import TICK_NS, bench, pause_at_access
from support.pulses import MS, US, S, closures, spaced, steady

BOARDS = ["esp32", "esp32-s3"]
KILOHERTZ = steady("1000.3", 1500 * MS)
PAUSE_NS = 300 * MS
BOUNCE = [0, 100 * US, 300 * US, 350 * US, 900 * US]


def bouncing(*hits_ns):
    return [hit + start + flip for hit in hits_ns for start in (0, 20 * MS) for flip in BOUNCE]


def assert_true(found, rises, first_ns, second_ns):
    opening, closing = bisect_right(rises, first_ns), bisect_right(rises, second_ns)
    assert (found.faults, found.nm) == ((), closing - opening)
    assert found.meter.t1 * TICK_NS == pytest.approx(rises[closing] - rises[opening], abs=TICK_NS)
    assert found.t2 * TICK_NS == pytest.approx(second_ns - first_ns, abs=TICK_NS)


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("active_high", [False, True])
def test_a_round_trip_through_bounce(board, active_high):
    hits = [50 * MS + 3, 450 * MS + 17, 600 * MS + 5, 1100 * MS + 9]
    lines = bouncing(hits[0], hits[3]), bouncing(hits[1], hits[2])
    with bench(KILOHERTZ, *lines, board=board, active_high=active_high) as rig:
        rig.run(1200 * MS, poll_ns=30 * MS)
        out, back = rig.passes
    assert (out.direction, back.direction) == ("forward", "reverse")
    assert_true(out, KILOHERTZ, *hits[:2])
    assert_true(back, KILOHERTZ, *hits[2:])
    assert (out.meter.statistics, out.bounce) == (None, ())  # it claims nothing that it cannot see


@pytest.mark.parametrize("board", BOARDS)
def test_one_line_that_fires_twice_a_pass(board):
    with bench(KILOHERTZ, bouncing(50 * MS, 450 * MS), board=board, detectors=1) as rig:
        rig.run(500 * MS, poll_ns=10 * MS)
        (found,) = rig.passes
    assert_true(found, KILOHERTZ, 50 * MS, 450 * MS)
    assert [event[:2] for event in rig.events[:2]] == [("opened", 1), ("closed", 1)]


@pytest.mark.parametrize("width_ns", [100, 2 * US, 490 * US])
def test_noise_before_and_within_a_pass_is_no_hit(width_ns):
    chatter = [200 * MS + n * 100 * US for n in range(40)]  # active for 2 ms in all
    first = sorted(closures(20 * MS, 300 * MS, dwell_ns=width_ns) + closures(50 * MS))
    second = sorted(closures(150 * MS, dwell_ns=width_ns) + chatter + closures(450 * MS))
    with bench(KILOHERTZ, first, second) as rig:
        rig.run(500 * MS, poll_ns=10 * MS)
        (found,) = rig.passes
    assert_true(found, KILOHERTZ, 50 * MS, 450 * MS)


def test_a_closure_of_a_tenth_of_the_debounce_time_is_a_hit():
    with bench(KILOHERTZ, closures(50 * MS, 450 * MS, dwell_ns=501 * US), detectors=1) as rig:
        rig.run(500 * MS, poll_ns=30 * MS)
        assert_true(*rig.passes, KILOHERTZ, 50 * MS, 450 * MS)


@pytest.mark.parametrize(("line", "spike_ms"), [(0, 52), (1, 57)])
def test_a_spike_that_takes_the_latch_from_a_hit_voids_the_pass(line, spike_ms):
    lines = [closures(58 * MS), closures(450 * MS)]
    lines[line][:0] = closures(spike_ms * MS, dwell_ns=US)
    with bench(KILOHERTZ, *lines) as rig:
        rig.run(50 * MS)
        rig.run(500 * MS, poll_ns=30 * MS)
        assert [(each.faults, each.pulses) for each in rig.passes] == [(("overrun",), None)]


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("paused_at_ms", [30, 60, 150, 440, 455])
def test_a_pause_of_300_ms_over_one_hit_or_none_costs_nothing(board, paused_at_ms):
    rises = steady("99876.5", 780 * MS)
    with bench(rises, bouncing(50 * MS + 7), bouncing(451 * MS), board=board) as rig:
        rig.run(paused_at_ms * MS, poll_ns=10 * MS)
        rig.chip.advance(PAUSE_NS)
        rig.run(770 * MS, poll_ns=10 * MS)
        assert_true(*rig.passes, rises, 50 * MS + 7, 451 * MS)


@pytest.mark.parametrize("detectors", [1, 2])
def test_a_pause_over_both_hits_voids_the_pass(detectors):
    lines = (
        (closures(50 * MS, 250 * MS), ()) if detectors == 1 else map(closures, (50 * MS, 250 * MS))
    )
    with bench(KILOHERTZ, *lines, detectors=detectors) as rig:
        rig.run(40 * MS)
        rig.chip.advance(PAUSE_NS)
        rig.run(400 * MS)
        assert [(each.faults, each.pulses) for each in rig.passes] == [(("overrun",), None)]
        assert not rig.capture.armed


@pytest.mark.parametrize("detectors", [1, 2])
@pytest.mark.parametrize(
    ("polled_at_ms", "pause_ms"),
    [(49, 300), (51, 300), (51, 205), (77, 180), (249, 300), (251, 300)],
)
def test_a_pause_between_any_two_register_accesses_never_changes_a_number(
    detectors, polled_at_ms, pause_ms
):
    """The polls before each hit, after each, and after the first one's release.

    The shorter pauses end while the second switch is closed, so that it trips the latch late.
    """
    starts = [n * 700 * MS for n in range(64)]
    first, second = ([start + ms * MS for start in starts] for ms in (50, 250))
    lines = [sorted(first + second)] if detectors == 1 else [first, second]
    rises, valid = steady("100.3", 45 * S), 0
    with bench(rises, *(closures(*hits) for hits in lines), detectors=detectors) as rig:
        for access, start in enumerate(starts):
            rig.capture.arm()
            rig.run(start + (polled_at_ms - 9) * MS, poll_ns=120 * MS)
            rig.chip.advance(start + polled_at_ms * MS - rig.chip.now_ns)
            pause_at_access(rig.chip, access, pause_ms * MS)
            rig.events += rig.capture.poll()
            pause_at_access(rig.chip, None, 0)
            rig.events += rig.capture.poll()
            rig.run(start + 690 * MS, poll_ns=150 * MS)
            (found,), rig.events = rig.finish(), []
            if found.valid:
                valid += 1
                assert_true(found, rises, first[access], second[access])
            else:
                assert (found.faults, found.pulses) == (("overrun",), None)
    # The last pauses come after the poll's last access, and so never happen.
    assert valid == len(starts) if polled_at_ms > 200 else 0 < valid < len(starts)


@pytest.mark.parametrize("board", BOARDS)
def test_a_meter_edge_at_the_very_instant_of_a_hit(board):
    """The edge may go to either side of the hit, but to the same side for Nm as for T1."""
    rises = spaced([100 * US] * 700)
    counts = set()
    for offset_ns in range(-60, 70, 10):
        hits = rises[100] + offset_ns, rises[500] - offset_ns
        with bench(rises, closures(hits[0]), closures(hits[1]), board=board) as rig:
            rig.run(65 * MS)
            (found,) = rig.passes
        assert found.valid
        assert found.meter.t1 == found.nm * 8000
        assert found.pulses == pytest.approx((hits[1] - hits[0]) / (100 * US), abs=1 / 8000)
        counts.add(found.nm)
    assert counts == {399, 400, 401}


@pytest.mark.parametrize("board", BOARDS)
def test_the_counters_and_the_timers_wrap_within_a_pass(board):
    def near_the_wrap(chip):
        chip.parts["esp32"].mcpwm[0].first_count = 2**32 - 8_000_000  # in 0.1 s
        chip.parts["esp32"].mcpwm[1].first_count = 2**31 - 12_000_000  # where mem32's sign turns

    rises = steady(500_000, 260 * MS)  # three laps of a counter
    with bench(
        rises, closures(20 * MS), closures(240 * MS), board=board, prepare=near_the_wrap
    ) as rig:
        rig.run(258 * MS, poll_ns=20 * MS)
        assert_true(*rig.passes, rises, 20 * MS, 240 * MS)


def test_a_pass_longer_than_two_wraps_of_the_timer():
    rises = steady("10.01", 122 * S)
    with bench(rises, closures(S + 3), closures(121 * S)) as rig:
        rig.run(122 * S, poll_ns=S // 2)
        assert_true(*rig.passes, rises, S + 3, 121 * S)


@pytest.mark.parametrize(
    ("frequency_hz", "poll_ms"),
    [(327_670, 100), (250_000, 300), (2_000_000, 20)],
    ids=["exactly-a-lap", "paused", "too-fast"],
)
def test_laps_of_a_counter_that_go_unseen_void_the_pass(frequency_hz, poll_ms):
    rises = steady(frequency_hz, (3 * poll_ms + 5) * MS)
    hits = closures(poll_ms * MS // 2, dwell_ns=MS), closures(5 * poll_ms * MS // 2, dwell_ns=MS)
    with bench(rises, *hits) as rig:
        rig.run(3 * poll_ms * MS, poll_ns=poll_ms * MS)
        assert [(each.faults, each.pulses) for each in rig.finish()] == [(("overrun",), None)]


def test_a_stall_of_a_whole_wrap_of_the_timer_does_not_go_unseen():
    with bench(steady(100, 55 * S), closures(50 * MS), closures(54 * S)) as rig:
        rig.run(100 * MS)
        rig.chip.advance(round(2**32 * TICK_NS))
        rig.run(55 * S, poll_ns=100 * MS)
        assert [each.faults for each in rig.passes] == [("overrun",)]


@pytest.mark.parametrize(("spike_ms", "faults"), [(440, ()), (490, ("overrun",))])
def test_a_spike_in_the_same_meter_period_as_a_hit_voids_the_pass(spike_ms, faults):
    rises = steady(5, 3 * S)  # at 274, 474 and 674 ms
    second = closures(spike_ms * MS, dwell_ns=US) + closures(2500 * MS)
    with bench(rises, closures(540 * MS), second) as rig:
        rig.run(2900 * MS, poll_ns=20 * MS)
        (found,) = rig.passes
    assert (found.faults, found.nm) == (faults, 0 if faults else 10)


@pytest.mark.parametrize(
    "rises",
    [KILOHERTZ[:200], KILOHERTZ[:200] + KILOHERTZ[300:], KILOHERTZ[200:], []],
    ids=["stops", "pauses", "starts-late", "never-starts"],
)
def test_a_meter_that_stands_still_voids_the_pass(rises):
    with bench(rises, closures(50 * MS), closures(450 * MS)) as rig:
        rig.run(500 * MS, poll_ns=10 * MS)
        assert [each.faults for each in rig.finish()] == [("no-flow",)]


def test_a_missing_flip_flop_is_named():
    def unplug(chip):
        chip.parts["esp32"].flip_flop_fitted = False

    with bench(KILOHERTZ, closures(50 * MS), prepare=unplug) as rig:  # noqa: SIM117
        with pytest.raises(OSError, match="check the flip-flop"):
            rig.run(100 * MS)


def test_a_processor_too_slow_for_the_timers_is_refused():
    with bench(KILOHERTZ) as rig:
        rig.chip.clock_hz = 40_000_000
        with pytest.raises(Exception, match="80 MHz or more"):
            rig.capture.start()


def random_scenario(draw):
    frequency_hz, lines = 10 ** draw.uniform(1.5, 4), draw.choice([1, 2])
    return Scenario(
        seed=draw.randrange(2**32),
        meter=Meter(frequency_hz, phase=draw.random(), jitter=0.01, uneven=0.1, duty=0.3),
        prover=Prover("bidirectional", 2, draw.uniform(0.3, 0.5), run_up_s=0.2, return_s=0.15),
        detectors=Detectors(
            lines=lines,
            edge=draw.choice(["falling", "rising"]),
            bounces=draw.randrange(5),
            spikes=(Spike(draw.uniform(0.01, 0.19)), Spike(draw.uniform(0.23, 0.49), detector=2)),
        ),
    )


def test_whatever_the_meter_and_the_pauses_a_pass_is_true_or_void():
    valid = played = 0
    for seed in range(30):
        draw = random.Random(seed)
        timeline = Timeline(random_scenario(draw))
        detectors, wires = timeline.scenario.detectors, {}
        for time_ns, wire, level in timeline.changes():
            if wire != "meter" or level:
                wires.setdefault(wire.replace("detector1", "detector"), []).append(time_ns)
        with bench(
            wires["meter"],
            wires["detector"],
            wires.get("detector2", ()),
            board=draw.choice(BOARDS),
            detectors=detectors.lines,
            active_high=detectors.edge == "rising",
        ) as rig:
            pause_at_access(rig.chip, draw.randrange(2500), PAUSE_NS)
            while rig.chip.now_ns < timeline.duration_ns:
                rig.run(rig.chip.now_ns + draw.randrange(MS, 30 * MS), 30 * MS)
            found = rig.finish()
        played += len(timeline.passes)
        for each, truth in zip(found, timeline.passes, strict=False):
            if each.valid:
                valid += 1
                assert each.nm == truth.nm, seed
                assert each.meter.t1 * TICK_NS == pytest.approx(truth.t1_ns, abs=TICK_NS), seed
                assert each.t2 * TICK_NS == pytest.approx(truth.t2_ns, abs=TICK_NS), seed
        assert len(found) == 2 or not found[-1].valid, seed
    assert valid > played / 2
