# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator, misc"
"""The generator board's MicroPython, installed as `provebox_generator`.

Each wire has a PIO machine that DMA feeds from a table, so no edge waits for the CPU. The host
calls these functions through the raw REPL; tables.py makes the words.
"""

import binascii

import machine
import rp2
import uctypes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1
CAPACITY_WORDS = 32_000

_PIO0 = 0x50200000
_CTRL_SET = _PIO0 + 0x2000
_CTRL_CLEAR = _PIO0 + 0x3000
_TX_FIFO = _PIO0 + 0x10
_READ_ADDRESS_TRIGGER = 15  # CHx_AL3_READ_ADDR_TRIG, in words
_WIRES = 4

_memory = bytearray(4 * CAPACITY_WORDS)
_restart_addresses = bytearray(4 * _WIRES)
_channels: "list[Any]" = [rp2.DMA() for _ in range(2 * _WIRES)]  # the stubs lack its registers
_tracks: "list[tuple[rp2.StateMachine, rp2.DMA, bool]]" = []


def _player():
    # A word lasts its count plus six cycles.
    pull()
    out(y, 1)
    jmp(not_y, "play")
    wait(0, pin, 0)
    wait(1, pin, 0)
    label("play")
    out(pins, 1)
    out(x, 30)
    label("hold")
    jmp(x_dec, "hold")


# One for each first level, so that taking over a pin makes no edge.
_PLAYERS = [
    rp2.asm_pio(out_init=level, out_shiftdir=rp2.PIO.SHIFT_RIGHT)(_player)
    for level in (rp2.PIO.OUT_LOW, rp2.PIO.OUT_HIGH)
]


def describe() -> "dict[str, int]":
    return {"version": VERSION, "clock_hz": machine.freq(), "capacity_words": CAPACITY_WORDS}


def store(offset_words: int, encoded: bytes) -> None:
    block = binascii.a2b_base64(encoded)
    memoryview(_memory)[4 * offset_words : 4 * offset_words + len(block)] = block


def checksum(words: int) -> int:
    return int(binascii.crc32(memoryview(_memory)[: 4 * words]))


def add_track(
    gpio: int, level: int, launch_gpio: int, lead: "list[int]", table: "list[int]", repeats: bool
) -> None:
    """Set a wire to its first level. It will play `lead`, then `table`: (offset, length)."""
    index = len(_tracks)
    launch = machine.Pin(launch_gpio, machine.Pin.IN, machine.Pin.PULL_DOWN)
    player = rp2.StateMachine(index, _PLAYERS[level], out_base=machine.Pin(gpio), in_base=launch)
    for word in lead:
        player.put(word)
    feeder, rewinder = _channels[2 * index], _channels[2 * index + 1]
    address = uctypes.addressof(_memory) + 4 * table[0]
    if repeats:
        _restart_addresses[4 * index : 4 * index + 4] = address.to_bytes(4, "little")
        rewinder.config(
            read=uctypes.addressof(_restart_addresses) + 4 * index,
            write=feeder.registers[_READ_ADDRESS_TRIGGER:],
            count=1,
            ctrl=rewinder.pack_ctrl(inc_read=False, inc_write=False, chain_to=rewinder.channel),
        )
    after = rewinder if repeats else feeder  # a channel chained to itself stops
    control = feeder.pack_ctrl(inc_write=False, treq_sel=index, chain_to=after.channel)
    feeder.config(
        read=address, write=_TX_FIFO + 4 * index, count=table[1], ctrl=control, trigger=True
    )
    _tracks.append((player, feeder, repeats))


def start() -> None:
    """Start every wire in the same cycle."""
    machines = (1 << len(_tracks)) - 1
    machine.mem32[_CTRL_SET] = machines << 8 | machines


def finished() -> bool:
    """True once every table that does not repeat is at its last word."""
    return all(
        repeats or not (feeder.active() or player.tx_fifo()) for player, feeder, repeats in _tracks
    )


def stop() -> None:
    """Leave the wires at the levels that they have."""
    for channel in _channels:
        channel.ctrl = 0  # before the abort, or a chain could start again (RP2350-E5)
    for channel in _channels:
        channel.active(0)
    machine.mem32[_CTRL_CLEAR] = (1 << _WIRES) - 1
    _tracks.clear()


stop()  # DMA outlives a soft reset before MicroPython 1.27
