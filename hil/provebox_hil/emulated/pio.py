"""Gives the emulator's PIO blocks every clock cycle.

rp2040py's run loop gives PIO one instruction per CPU instruction and drops the rest, so here
PIO is taken out of that loop. It is brought up to date before anything can touch it (an input
edge, a register access), and by an alarm when it has something to do itself.

A machine that only counts is moved on by whole turns of its loop. That is exact: it leaves the
registers and the program counter as stepping would, and a test compares the two.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

CYCLE_NS = 8
_ONE_CYCLE = 256  # rp2040py keeps PIO time in 1/256 cycles, like the clock divider
_SLICE_CYCLES = 12  # DMA waits no longer than this to serve a FIFO that a busy machine uses
_FIRST_PROGRAM_REGISTER = 0x48  # INSTR_MEM0; the machines' own registers follow it

# RP2040 datasheet 3.4.2 and 3.4.8.
_JMP, _NOP, _DELAY_BITS = 0b000, 0xA042, 0x1F00
_ALWAYS, _X_ZERO, _X_DEC, _Y_ZERO, _Y_DEC, _PIN = 0, 1, 2, 3, 4, 6
_SIDE_SET_OPTIONAL = 1 << 30
_FIRST_JOIN_BIT = 30


class CountingLoop(NamedTuple):
    """One turn of a loop that changes nothing but X and Y."""

    cycles: int
    x_falls: int
    y_falls: int


def counting_loop(machine: Any, pin_high: bool) -> CountingLoop | None:
    """The loop that the machine is in, for as long as its pin holds and no counter runs out."""
    taken = {
        _ALWAYS: True,
        _X_ZERO: machine.x == 0,
        _X_DEC: machine.x != 0,
        _Y_ZERO: machine.y == 0,
        _Y_DEC: machine.y != 0,
        _PIN: pin_high,
    }
    side_bits = machine.sideset_count
    optional = machine.exec_ctrl & _SIDE_SET_OPTIONAL
    pc, cycles, x_falls, y_falls = machine.pc, 0, 0, 0
    for _ in machine.pio.instructions:
        word = machine.pio.instructions[pc]
        condition = word >> 5 & 7 if word >> 13 == _JMP else None
        sets_side = side_bits and (not optional or word & 0x1000)
        if sets_side or not (condition in taken or word & ~_DELAY_BITS == _NOP):
            return None
        cycles += 1 + (word >> 8 & 0x1F >> side_bits)
        x_falls += condition == _X_DEC
        y_falls += condition == _Y_DEC
        if condition is not None and taken[condition]:
            pc = word & 0x1F
        else:
            pc = machine.wrap_bottom if pc == machine.wrap_top else (pc + 1) & 0x1F
        if pc == machine.pc:
            return CountingLoop(cycles, x_falls, y_falls)
    return None


class PioClock:
    """Keeps both PIO blocks at the chip's time."""

    def __init__(self, mcu: Any, *, skip_counting: bool) -> None:
        self.cycle = 0
        self.stepping = False
        self._mcu = mcu
        self._clock = mcu.clock
        self._gpio = mcu.gpio
        self._skip_counting = skip_counting
        self.running: list[tuple[Any, list[Any]]] = []
        self._behind: list[tuple[Any, list[Any], int]] = []  # each with the cycle that it is at
        self._loops: dict[tuple[Any, int, bool, bool, bool], CountingLoop | None] = {}
        self._joins: dict[Any, int] = {}
        self._alarm = mcu.clock.create_alarm(self._on_alarm)
        pin_banks = (mcu.pads_bank0, mcu.find_peripheral(0x40014000))
        for key, peripheral in list(mcu.peripherals.items()):
            if peripheral in mcu.pio or peripheral in pin_banks:
                mcu.peripherals[key] = _Registers(peripheral, self.catch_up, self._after_access)

    def catch_up(self) -> None:
        """Run every cycle up to and including the present one."""
        if self.stepping:  # a machine moves a pad, so the other block must get this far first
            cycle, behind, self._behind = self.cycle, self._behind, []
            for block, machines, first in behind:
                self._run(block, machines, first, cycle)
            self._behind = [(block, machines, cycle) for block, machines, _ in behind]
            self.cycle = cycle
            return
        target = int(self._clock.nanos) // CYCLE_NS
        if target <= self.cycle:
            return
        self.stepping = True
        self._behind = [(block, machines, self.cycle) for block, machines in self.running]
        while self._behind:  # PIO1 first: it drives a pad that PIO0 reads
            self._run(*self._behind.pop(), target)
        self.cycle = target
        self.stepping = False

    def _run(self, block: Any, machines: list[Any], first: int, target: int) -> None:
        self.cycle = first
        while self.cycle < target:
            if self._skip_counting and target - self.cycle > _SLICE_CYCLES:
                self._skip(block, machines, target)
            self._step(block, min(target, self.cycle + _SLICE_CYCLES))

    def plan(self) -> None:
        """Set the alarm for the next thing that a machine will do. Call it after any change."""
        if self.stepping:
            return
        soonest = None
        for block, machines in self.running:
            for machine in machines:
                if not machine.waiting:
                    turn, turns = self._turns_left(machine)
                    wait = machine.next_due_fp + turn * turns - block.cycle_fp
                    soonest = wait if soonest is None else min(soonest, wait)
        if soonest is None:
            self._alarm.cancel()
        else:
            due_ns = (self.cycle + soonest // _ONE_CYCLE + _SLICE_CYCLES - 1) * CYCLE_NS
            self._alarm.schedule(max(0, due_ns - self._clock.nanos))

    def reconfigured(self) -> None:
        """Programs or machines were changed, by the CPU or by a reset."""
        self._loops.clear()
        self.running = []
        for block in self._mcu.pio:
            block.check_changed_pins()  # rp2040py leaves those of an executed instruction unshown
            block.stopped = True  # keeps rp2040py's own loop off it
            for machine in block.machines:
                self._flush_if_rejoined(machine)
            machines = [machine for machine in block.machines if machine.enabled]
            for machine in machines:
                # A machine that was started in this cycle runs from the next.
                machine.next_due_fp = max(machine.next_due_fp, block.cycle_fp + 1)
            block.recompute_due()
            if machines:
                self.running.append((block, machines))
        self.plan()

    def _flush_if_rejoined(self, machine: Any) -> None:
        """The SDK empties a machine's FIFOs by toggling a join bit, which rp2040py ignores."""
        joins = machine.shift_ctrl >> _FIRST_JOIN_BIT
        if joins != self._joins.get(machine, 0):
            self._joins[machine] = joins
            machine.rx_fifo.reset()
            machine.tx_fifo.reset()
            self._mcu.dma.clear_dreq(machine.dreq_rx)
            self._mcu.dma.set_dreq(machine.dreq_tx)

    def _after_access(self, written_offset: int | None) -> None:
        if written_offset is not None and not 0 < written_offset < _FIRST_PROGRAM_REGISTER:
            self.reconfigured()
        else:
            self.plan()

    def _on_alarm(self) -> None:
        self.catch_up()
        self.plan()

    def _step(self, block: Any, last: int) -> None:
        advance = block.advance
        for self.cycle in range(self.cycle + 1, last + 1):  # noqa: B020 (pin watchers read it)
            advance(1)

    def _skip(self, block: Any, machines: list[Any], target: int) -> None:
        """Move counting machines on, then the block to the cycle before its next instruction."""
        end = block.cycle_fp + (target - self.cycle) * _ONE_CYCLE
        for machine in machines:
            if not machine.waiting:
                turn, turns = self._turns_left(machine)
                if turns and (turns := min(turns, (end - machine.next_due_fp) // turn)) > 0:
                    loop = self._loop(machine)
                    assert loop is not None
                    machine.x -= turns * loop.x_falls
                    machine.y -= turns * loop.y_falls
                    machine.next_due_fp += turns * turn
        block.recompute_due()
        idle = (min(block.next_due_fp - 1, end) - block.cycle_fp) // _ONE_CYCLE
        if idle > 0:
            block.advance(idle)
            self.cycle += idle

    def _turns_left(self, machine: Any) -> tuple[int, int]:
        """The length of a turn, and how many whole turns leave its counters above zero."""
        loop = self._loop(machine) if self._skip_counting else None
        if loop is None:
            return 0, 0
        turns = 1 << 32
        if loop.x_falls:
            turns = (machine.x - 1) // loop.x_falls
        if loop.y_falls:
            turns = min(turns, (machine.y - 1) // loop.y_falls)
        return loop.cycles * machine.div_fp, max(0, turns)

    def _loop(self, machine: Any) -> CountingLoop | None:
        pin = machine.jmp_pin
        pin_high = pin < len(self._gpio) and self._gpio[pin].input_value
        key = (machine, machine.pc, pin_high, not machine.x, not machine.y)
        if key not in self._loops:
            self._loops[key] = counting_loop(machine, pin_high)
        return self._loops[key]


class _Registers:
    """Stands on the bus before a peripheral whose state and PIO's depend on each other."""

    def __init__(
        self, peripheral: Any, before: Callable[[], None], after: Callable[[int | None], None]
    ) -> None:
        self._peripheral, self._before, self._after = peripheral, before, after

    def read_uint32(self, offset: int) -> int:
        self._before()
        value: int = self._peripheral.read_uint32(offset)
        self._after(None)
        return value

    def write_uint32_atomic(self, offset: int, value: int, atomic_type: int) -> None:
        self._before()
        self._peripheral.write_uint32_atomic(offset, value, atomic_type)
        self._after(offset)
