"""The generator's own firmware, PIO program and DMA chains, on the emulated chip."""

import pytest

from provebox.errors import DeviceError
from provebox_hil.emulated.installing import installed_file_system, repl_of
from provebox_hil.emulated.pico import Pico
from provebox_hil.generator.scenario import Detectors, Meter, MeterB, Prover, Scenario, Spike
from provebox_hil.generator.timeline import Timeline
from provebox_hil.generator_board.driver import FILES, GeneratorBoard, generator_pins

PINS = generator_pins()
MS = 1_000_000
BRIEF = {"pass_time_s": 0.0123, "run_up_s": 0.002, "return_s": 0.003}
SWITCHES = Detectors(dwell_s=0.001, bounces=2, bounce_time_s=2e-4, spikes=(Spike(0.008, 1e-7),))


@pytest.fixture(scope="module")
def generator():
    pico = Pico(installed_file_system(FILES))
    with repl_of(pico) as repl:
        yield pico, GeneratorBoard(repl)


def watch(pico, wires):
    return {wire: pico.watch(PINS[wire]) for wire in wires}


def assert_plays(pico, board, scenario, *, frequency_of_played=False):
    played = board.load(scenario)
    if frequency_of_played:
        meter = Meter(played.frequency_hz, uneven=scenario.meter.uneven)
        scenario = Scenario(meter=meter, meter_b=scenario.meter_b, prover=scenario.prover)
    timeline = Timeline(scenario)
    assert {wire: pico.pin(PINS[wire]) for wire in timeline.wires} == timeline.initial
    seen = watch(pico, timeline.wires)
    board.start()
    assert not board.finished()
    pico.run_for(timeline.duration_ns)
    assert board.finished()
    board.stop()
    origin_ns = seen["detector1"][0][0] - played.passes[0].first_hit_ns
    for wire in timeline.wires:
        wanted = [(ns, level) for ns, name, level in timeline.changes() if name == wire]
        got = seen[wire][: len(wanted)]
        assert [level for _, level in got] == [level for _, level in wanted]
        errors_ns = [a[0] - origin_ns - b[0] for a, b in zip(got, wanted, strict=True)]
        assert max(map(abs, errors_ns)) <= 5  # the nearest 8 ns cycle


def test_a_bounded_table_plays_every_edge_in_its_cycle(generator):
    meter = Meter(7_000, 9_000, 0.02, jitter=0.02, uneven=0.05, dropped_s=(0.005,), added_s=(0.01,))
    prover = Prover("bidirectional", passes=2, **BRIEF)
    assert_plays(*generator, Scenario(3, meter, MeterB(), prover, SWITCHES))


def test_a_repeating_table_goes_round_without_a_seam(generator):
    meter = Meter(100_000 * 1250 / 1251.25, uneven=0.1)
    scenario = Scenario(meter=meter, meter_b=MeterB(), prover=Prover(**BRIEF))
    assert_plays(*generator, scenario, frequency_of_played=True)


def test_each_launch_gives_one_pass(generator):
    pico, board = generator
    scenario = Scenario(prover=Prover(passes=2, **BRIEF), detectors=Detectors(dwell_s=0.001))
    board.load(scenario, on_launch=True)
    seen = watch(pico, ("meter", "detector1", "detector2"))
    board.start()
    for done in range(2):
        pico.run_for(30 * MS)  # a launch that is still held launches nothing more
        pico.set_pin(PINS["launch"], 0)
        pico.run_for(MS)
        assert (len(seen["detector1"]), board.finished()) == (2 * done, False)
        launch_ns = pico.now_ns
        pico.set_pin(PINS["launch"], 1)
        pico.run_for(18 * MS)
        first_ns, second_ns = seen["detector1"][-2][0], seen["detector2"][-2][0]
        assert first_ns - launch_ns == pytest.approx(2 * MS, abs=40)
        assert second_ns - first_ns == 12_300_000
    assert board.finished()
    assert len(seen["meter"]) > 2 * 98  # the meter ran all the while
    board.stop()


def test_a_board_without_the_generator_names_the_remedy():
    with repl_of(Pico()) as repl, pytest.raises(DeviceError, match="device flash --generator"):
        GeneratorBoard(repl)
