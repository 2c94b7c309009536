"""The capture firmware on the emulated RP2040, at 125 MHz. It takes a quarter of an hour.

The emulator reads flash with no wait states, so a real Pico's interpreter will be slower.
"""

from fractions import Fraction
from heapq import merge
from typing import Any

from provebox.device import Plan
from provebox.device.boards import read_board
from provebox.device.link import Patience
from provebox.pulses.timed_pass import TimedPass
from provebox_firmware import protocol
from provebox_hil.emulated.capturing import IDLE, PINS, CaptureChip, hits, square_wave
from provebox_hil.emulated.pico import CLOCK_HZ, Pico
from provebox_hil.emulated.rig import attach_converters, started_box
from provebox_hil.emulated.wiring import Buses
from provebox_hil.generator.scenario import Box
from provebox_hil.wires import NS_PER_S

MS = 1_000_000
HOST_POLL_NS = round(Patience().poll_s * NS_PER_S)  # as the host polls a real box
ROUND_NS = 105 * MS  # polls this far apart each read the rings
SWEEP = (
    (1, 30_123_456_789),
    (233, 1_666_667_000),
    (10_007, 101_234_567),
    (99_991, 10_123_457),
    (499_979, 10_123_457),
)
RATES = (
    (1000, 2000 * MS, False),
    (100_000, 2000 * MS, False),  # long enough to take in a garbage collection
    (100_000, 600 * MS, True),
    (500_000, 2000 * MS, False),
    (600_000, 1000 * MS, False),
    (800_000, 1000 * MS, False),
)


class WholeBox:
    """All of the firmware, reading four loops and answering a host, as in a proving."""

    def __init__(self, suspended: bytes) -> None:
        self.pico = Pico.resume(suspended)
        attach_converters(Buses(self.pico), read_board("pico"), lambda name, at_ns: 12.0, None)
        self.pico.play((), PINS, IDLE)
        self._reader = protocol.FrameReader(protocol.REPLY, protocol.LONGEST_REPLY)
        self._sequence = 0
        self.request("identify")

    def request(self, name: str, **fields: Any) -> dict[str, Any]:
        self._sequence += 1
        self.pico.usb.send(protocol.encode(protocol.REQUEST, self._sequence, name, fields))
        while not (frames := self._reader.feed(self.pico.usb.take())):
            self.pico.run_until(lambda: self.pico.usb.received)
        return frames[0][2]

    def time_pass(
        self, frequency_hz: int, pass_ns: int, meter_b: bool = False
    ) -> tuple[TimedPass, float]:
        """Return the pass, and the share of the CPU used between its hits."""
        pico, status = self.pico, self.request("status")
        plan = Plan(passes=1, debounce_s=0.001, meter_b=meter_b).settings()
        plan.update(permitted=1, loops=True)
        self.request("start", session="bench", after="", boot=status["boot"], plan=plan)
        first_ns = 150 * MS
        end_ns = first_ns + pass_ns + 100 * MS
        wires = [square_wave("meter", frequency_hz, end_ns), hits(first_ns, first_ns + pass_ns)]
        if meter_b:
            wires.append(
                square_wave("meter_b", frequency_hz, end_ns, NS_PER_S // 4 // frequency_hz)
            )
        pico.play(merge(*wires), PINS)
        pico.run_for(first_ns)
        began_ns, began_cycles = pico.now_ns, pico.busy_cycles
        while pico.now_ns < began_ns + pass_ns - HOST_POLL_NS:
            pico.run_for(HOST_POLL_NS)
            self.request("status")
        cycles = (pico.now_ns - began_ns) * CLOCK_HZ / NS_PER_S
        load = (pico.busy_cycles - began_cycles) / cycles
        while not (entry := self.request("fetch", session="bench")):
            pico.run_for(HOST_POLL_NS)
        return TimedPass.from_report(entry["timing"]), load


def cycles_per_pulse(chip: CaptureChip, **settings: Any) -> float:
    """One poll of 4,000 pulses against one of 1,000, in mid-pass: the fixed costs cancel."""
    cycles, end_ns = [], 4 * ROUND_NS
    for frequency_hz in (10_000, 40_000):
        wires = [square_wave("meter", frequency_hz, end_ns), hits(2 * MS, 2 * end_ns)[:2]]
        if settings:
            lag_ns = NS_PER_S // 4 // frequency_hz
            wires.append(square_wave("meter_b", frequency_hz, end_ns, lag_ns))
        poll_us = ROUND_NS // 1000
        played = chip.capture(merge(*wires), 3 * poll_us, poll_us, debounce_us=1000, **settings)
        began_ns, ended_ns = played.polls_ns[-1]
        cycles.append((ended_ns - began_ns) * CLOCK_HZ / NS_PER_S)
    return (cycles[1] - cycles[0]) / (30_000 * ROUND_NS / NS_PER_S)


def bytes_per_poll(chip: CaptureChip, pulses: int) -> int:
    """What one poll allocates, with the meter's statistics under way."""
    chip.run("capture.start(); gc.collect(); gc.disable()")
    for count in (1000, pulses):
        chip.play(square_wave("meter", 100_000, count * 10_000), PINS)
        chip.run_for(count * 10_000 + ROUND_NS)
        chip.run("used = gc.mem_alloc(); capture.poll(); used = gc.mem_alloc() - used")
    chip.run("capture.stop(); gc.enable()")
    return int(chip.evaluate("used"))


def sweep(chip: CaptureChip) -> None:
    for frequency_hz, pass_ns in SWEEP:
        period_ns = NS_PER_S // frequency_hz
        first_ns = 2 * MS + 2 * period_ns
        end_ns = first_ns + pass_ns + 5 * period_ns + 4 * MS
        wires = square_wave("meter", frequency_hz, end_ns), hits(first_ns, first_ns + pass_ns)
        poll_us = max(5000, period_ns // 2000)
        (timed,) = chip.capture(merge(*wires), end_ns // 1000, poll_us, debounce_us=1000).passes
        assert timed.valid and timed.pulses is not None, timed.faults
        error = timed.pulses / Fraction(frequency_hz * pass_ns, NS_PER_S) - 1
        print(f"  {frequency_hz:>7,} Hz for {pass_ns / NS_PER_S:8.4f} s: {1e6 * error:+.3f} ppm")


def driver_alone() -> None:
    chip = CaptureChip()
    print(f"cycles a pulse, one meter:   {cycles_per_pulse(chip):.0f}")
    print(f"cycles a pair, dual pulse:   {cycles_per_pulse(chip, second='dual'):.0f}")
    for pulses in (2000, 5000):
        print(f"bytes allocated by a poll of {pulses} pulses: {bytes_per_poll(chip, pulses)}")
    print("interpolation error (API MPMS 4.6 allows 100 ppm):")
    sweep(chip)


def whole_firmware() -> None:
    suspended = started_box(Box())
    for frequency_hz, pass_ns, meter_b in RATES:
        box = WholeBox(suspended)
        timed, load = box.time_pass(frequency_hz, pass_ns, meter_b)
        truth = Fraction(frequency_hz * pass_ns, NS_PER_S)
        if timed.valid and timed.pulses is not None:
            outcome = f"held, {1e6 * (timed.pulses / truth - 1):+.3f} ppm"
        else:
            outcome = f"void ({', '.join(timed.faults)})"
        heap = box.request("selftest")["heap_free"]
        name = f"{frequency_hz:,} Hz{', dual' if meter_b else ''}"
        print(f"  {name:>16}: {outcome}; CPU {load:.0%}; {heap:,} bytes of heap free", flush=True)


if __name__ == "__main__":
    driver_alone()
    print("the whole firmware (at 100 kHz: at most 30 % of the CPU, and 40,000 bytes free):")
    whole_firmware()
