from itertools import cycle, islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from provebox.errors import InputError
from provebox_hil.generator.scenario import Detectors, Loop, Meter, Prover, Scenario, Spike
from provebox_hil.generator.timeline import Timeline
from provebox_hil.generator_board.tables import playlist

CLOCK_HZ = 125_000_000
CAPACITY = 32_000


def edges_of(track, most_words=10_000):
    """(cycle, level) of each change, by the PIO program's own sum: a word's count plus six."""
    words = [
        *track.lead,
        *(islice(cycle(track.words), most_words) if track.repeats else track.words),
    ]
    now, level, edges = 0, track.level, []
    for word in words:
        if word >> 1 & 1 != level:
            level ^= 1
            edges.append((now, level))
        now += (word >> 2) + 6
    return edges


@settings(max_examples=40)
@given(
    st.floats(101, 500_000),
    st.floats(0, 1),
    st.sampled_from([0, 0.1]),
    st.sampled_from([CLOCK_HZ, 150_000_000]),
)
def test_a_repeating_table_never_drifts_from_its_truth(frequency_hz, phase, uneven, clock_hz):
    meter = Meter(frequency_hz, phase=phase, uneven=uneven)
    played = playlist(Scenario(meter=meter, prover=Prover(pass_time_s=600)), clock_hz, CAPACITY)
    assert played.frequency_hz == pytest.approx(frequency_hz, rel=frequency_hz / clock_hz / 1024)
    assert played.passes[0].pulses == pytest.approx(600 * played.frequency_hz, rel=1e-10)
    as_played = Timeline(Scenario(meter=Meter(played.frequency_hz, phase=phase, uneven=uneven)))
    edges = edges_of(played.tracks[0])
    errors = [
        abs(edge[0] - true[0] * clock_hz / 1e9)
        for edge, true in zip(edges, as_played.trains[0].changes(), strict=False)
    ]
    assert len(errors) > 9000
    assert max(errors[1:]) < 0.66  # half a cycle, and twice the rounding to a nanosecond


def test_a_ten_minute_pass_is_split_into_words_that_fit():
    played = playlist(Scenario(prover=Prover(pass_time_s=600)), CLOCK_HZ, CAPACITY)
    _, first, second = played.tracks
    assert max(first.words + second.words) < 2**32
    assert edges_of(second)[0][0] - edges_of(first)[0][0] == 600 * CLOCK_HZ


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(meter=Meter(100_000, ramp_to_hz=90_000)), "must be steady"),
        (Scenario(loops={"loop1": Loop(4)}), "no current outputs"),
        (Scenario(detectors=Detectors(spikes=(Spike(0.01, 2e-8),))), "twice within 6 clock"),
        (Scenario(prover=Prover(passes=100), detectors=Detectors(bounces=50)), "holds 32,000"),
    ],
)
def test_what_the_board_cannot_play_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        playlist(scenario, CLOCK_HZ, CAPACITY)
