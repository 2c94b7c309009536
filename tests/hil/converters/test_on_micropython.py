"""The drivers under real MicroPython: on the emulated RP2040's SPI bus, and on the Unix port."""

import pytest

from provebox.device.analog import input_setup, measure
from provebox.device.boards import read_board
from provebox.loops.reading import read
from provebox_hil.boxes import open_simulated
from provebox_hil.converters import attach
from provebox_hil.emulated.chip import Chip
from provebox_hil.emulated.wiring import Buses
from provebox_hil.generator.scenario import Box, Scenario
from support.analog import setup_of
from support.unix_port import require_unix_port

ONE_PASS = """
import time
from provebox_firmware import board
from provebox_firmware.analog.loops import Loops
loops = Loops(board.load())
def one_pass(length_ms):
    loops.begin_pass()
    started_ms = time.ticks_ms()
    while (result := loops.pass_result()) is None:
        time.sleep_ms(loops.poll())
        if time.ticks_diff(time.ticks_ms(), started_ms) > length_ms:
            loops.end_pass()
    return result
"""


def test_the_ads1220_on_the_emulated_chips_spi_bus():
    def current_mA(name, at_ns):
        step_mA = 40 * (at_ns > step_ns)  # its square is far beyond a small integer
        return {"loop1": 12.345, "loop2": -1, "loop3": 10 + step_mA, "loop4": 70}[name]

    chip, step_ns = Chip.with_firmware(), float("inf")
    bench = attach(Buses(chip), read_board("pico"), current_mA)
    chip.run(ONE_PASS)
    step_ns = chip.now_ns + 250_000_000
    tallies = chip.evaluate("one_pass(480)")

    def reading(name, front_end="ads1220"):
        return read(setup_of(front_end, bench.calibration()["inputs"][name]), tallies[name])

    assert chip.mcu.spi[0].spi_mode == 1
    assert reading("loop1").value == pytest.approx(12.345, abs=0.001)
    assert reading("loop2").value == pytest.approx(-1, abs=0.001)
    assert reading("loop3").noise == pytest.approx(40 / 2**0.5, abs=0.002)
    assert tallies["loop4"] == {"fault": "saturated"}
    assert reading("pt100", "ads1220-pt100").value == pytest.approx(107.7935, abs=0.003)
    bench.set_fault("loops", "register")
    assert chip.evaluate("one_pass(10)")["loop1"] == {"fault": "register"}


@pytest.mark.parametrize("front_end", ["ads1220", "ads1115", "on-chip"])
def test_each_model_under_the_unix_port(front_end):
    require_unix_port()
    scenario = Scenario(box=Box(front_end=front_end))
    with open_simulated(scenario=scenario, micropython=True) as box:
        inputs = box.surroundings
        inputs.control("transmitter", input="loop2", settings={"high": 10, "lag_s": 0})
        inputs.control("apply", input="loop2", value=7.5)
        reading = read(input_setup(box, "loop2"), measure(box, 2)["loop2"])
    assert reading.calibrated
    assert reading.value == pytest.approx(16, abs=reading.expanded)
