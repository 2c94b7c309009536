import json
import os
import statistics
import subprocess
from bisect import bisect_right
from itertools import islice, pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import provebox_hil
from provebox.errors import InputError
from provebox_hil.generator.scenario import (
    Detectors,
    Loop,
    Meter,
    MeterB,
    Missed,
    Prover,
    Scenario,
    Spike,
)
from provebox_hil.generator.timeline import Timeline
from support.unix_port import require_unix_port

MS = 1_000_000


def times(timeline, wire, level):
    return [ns for ns, name, value in timeline.changes() if (name, value) == (wire, level)]


def periods(timeline, wire="meter"):
    return [later - earlier for earlier, later in pairwise(times(timeline, wire, 1))]


def test_a_steady_meter_by_hand():
    timeline = Timeline(Scenario(meter=Meter(200, phase=0.25), prover=Prover(pass_time_s=0.5125)))
    assert times(timeline, "meter", 1)[:2] == [1_250_000, 6_250_000]
    assert times(timeline, "meter", 0)[0] == 3_750_000
    assert times(timeline, "detector1", 0) == [100 * MS]
    assert times(timeline, "detector2", 0) == [612_500_000]
    (truth,) = timeline.passes
    assert (truth.pulses, truth.nm, truth.t1_ns) == (pytest.approx(102.5), 103, 515 * MS)


def test_a_ramp_by_hand():
    # 100 Hz to 300 Hz in 1 s is 100 t + 100 t² pulses: 11 by 0.1 s, 200 by 1 s, 230 by 1.1 s.
    meter = Meter(100, ramp_to_hz=300, ramp_time_s=1, phase=0)
    timeline = Timeline(Scenario(meter=meter, prover=Prover(pulses=219)))
    assert timeline.passes[0].second_hit_ns == 1100 * MS
    rises = times(timeline, "meter", 1)
    assert (rises[10], rises[74], rises[199], rises[229]) == (
        100 * MS,
        500 * MS,
        1000 * MS,
        1100 * MS,
    )


def test_uneven_spacing_repeats_each_turn_and_keeps_the_turn():
    spacing = periods(Timeline(Scenario(meter=Meter(uneven=0.1, pulses_per_turn=5))))
    assert spacing[:5] == pytest.approx(spacing[100:105], abs=1)
    assert sum(spacing[:5]) == pytest.approx(5 * MS, abs=1)
    assert max(spacing) - min(spacing) > 0.02 * MS


def test_jitter_has_its_size_and_does_not_add_up():
    rises = times(Timeline(Scenario(meter=Meter(10_000, jitter=0.01, phase=0.5))), "meter", 1)
    errors = [rise - (index + 0.5) * 100_000 for index, rise in enumerate(rises)]
    assert statistics.pstdev(errors) == pytest.approx(1000, rel=0.03)
    assert abs(statistics.mean(errors)) < 40
    assert abs(statistics.correlation(errors[1:], errors[:-1])) < 0.04


def test_dropped_and_added_pulses_change_the_count_but_not_the_truth():
    dropped = Timeline(Scenario(meter=Meter(dropped_s=(0.2, 0.3))))
    added = Timeline(Scenario(meter=Meter(added_s=(0.2,))))
    assert (dropped.passes[0].nm, added.passes[0].nm) == (498, 501)
    assert dropped.passes[0].pulses == added.passes[0].pulses == pytest.approx(500)
    assert periods(dropped).count(2 * MS) == 2


def test_a_meter_that_stops_has_no_closing_edge():
    timeline = Timeline(Scenario(meter=Meter(stops_at_s=0.3)))
    assert len(times(timeline, "meter", 1)) == len(times(timeline, "meter", 0)) == 300
    assert (timeline.passes[0].pulses, timeline.passes[0].nm) == (pytest.approx(200), None)


def test_meter_b_is_a_second_pickoff_or_a_master_meter():
    pickoff = Timeline(Scenario(meter=Meter(uneven=0.05), meter_b=MeterB(lag=0.25)))
    pairs = zip(times(pickoff, "meter", 1), times(pickoff, "meter_b", 1), strict=False)
    assert all(abs(b - a - 250_000) <= 1 for a, b in pairs)
    assert set(periods(Timeline(Scenario(meter_b=MeterB(ratio=2.5))), "meter_b")) == {400_000}


def test_detectors_bounce_spike_miss_and_reverse():
    detectors = Detectors(bounces=2, spikes=(Spike(0.3, detector=2),), missed=(Missed(2, 1),))
    timeline = Timeline(Scenario(prover=Prover("bidirectional", passes=2), detectors=detectors))
    closings = times(timeline, "detector1", 0)
    assert [ns // MS for ns in closings] == [100, 100, 100, 120, 120]
    assert times(timeline, "detector2", 1)[0] == 300 * MS + 2000
    assert timeline.passes[1].direction == "reverse"
    assert timeline.passes[1].first_hit_ns in times(timeline, "detector2", 0)


def test_a_loop_ramps_and_then_holds():
    timeline = Timeline(Scenario(loops={"loop2": Loop(4, ramp_to_mA=8, ramp_time_s=0.02)}))
    assert timeline.initial["loop2"] == 4
    steps = [change for change in timeline.changes() if change[1] == "loop2"]
    assert steps == [(10 * MS, "loop2", 6), (20 * MS, "loop2", 8)]


def test_one_line_that_is_still_closed_cannot_fire():
    with pytest.raises(InputError, match=r"detector fires at 0\.11 s while it is still active"):
        Timeline(Scenario(prover=Prover(pass_time_s=0.01), detectors=Detectors(lines=1)))


@settings(max_examples=60)
@given(
    seed=st.integers(0, 2**32 - 1),
    meter=st.builds(
        Meter,
        frequency_hz=st.floats(5, 300),
        ramp_to_hz=st.none() | st.floats(5, 300),
        ramp_time_s=st.floats(0.01, 2),
        phase=st.floats(0, 1),
        duty=st.floats(0.1, 0.9),
        jitter=st.floats(0, 0.05),
        uneven=st.floats(0, 0.2),
        dropped_s=st.tuples(st.floats(0, 0.4)),
        added_s=st.tuples(st.floats(0, 0.4)),
    ),
    lag=st.floats(0, 1),
)
def test_any_scenario_gives_ordered_edges_that_match_its_truth(seed, meter, lag):
    timeline = Timeline(Scenario(seed, meter, MeterB(lag), Prover(passes=2, scatter=0.01)))
    changes = list(timeline.changes())
    assert [change[0] for change in changes] == sorted(change[0] for change in changes)
    for wire in timeline.wires:
        own = [(0, timeline.initial[wire]), *((c[0], c[2]) for c in changes if c[1] == wire)]
        assert all(a[0] < b[0] and a[1] != b[1] for a, b in pairwise(own))
    rises = times(timeline, "meter", 1)
    for truth in timeline.passes:
        first, last = (bisect_right(rises, ns) for ns in (truth.first_hit_ns, truth.second_hit_ns))
        assert (truth.nm, truth.t1_ns) == (last - first, rises[last] - rises[first])
    middle = len(rises) // 2
    assert list(islice(timeline.trains[0].rises(rises[middle]), 2)) == rises[middle : middle + 2]


def test_micropython_makes_the_same_pulses():
    scenario = Scenario(5, Meter(ramp_to_hz=1500, jitter=0.03, uneven=0.1, added_s=(0.01,)))
    source = (
        "import json\nfrom provebox_hil.generator.pulses import PulseTrain\n"
        f"rises = PulseTrain(json.loads({json.dumps(scenario.settings()['meter'])!r}), 5).rises()\n"
        "print([next(rises) for _ in range(200)])"
    )
    path = {"MICROPYPATH": str(Path(provebox_hil.__file__).parent.parent)}
    printed = subprocess.check_output([require_unix_port(), "-c", source], env=os.environ | path)
    assert json.loads(printed) == times(Timeline(scenario), "meter", 1)[:200]
