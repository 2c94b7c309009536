"""Put the box's firmware, or the pulse generator, on a board that runs MicroPython."""

import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from provebox.device.boards import board_names, read_board
from provebox.device.compiling import Target, box_files, compiled
from provebox.device.connect import SIMULATED_PORTS
from provebox.device.errors import BoxRefused
from provebox.device.flashing import Progress, install
from provebox.device.link import Link, Patience
from provebox.device.ports import PortOpener, find_port
from provebox.device.repl import LinkBroke, NoRepl, Repl
from provebox.document import Document
from provebox.errors import DeviceError, InputError
from provebox.results import Result
from provebox.workflows.register.boxes import Done, note_box

BLANK_BOARD = (
    "A blank board needs MicroPython first, from micropython.org/download: hold BOOTSEL while "
    "plugging in a Pico and copy the .uf2 to its drive, or write an ESP32's .bin with esptool"
)
_PROMPT_TIMEOUT_S = 3.0
_RESTART_S = 1.0
_REAPPEAR_S = 15.0
_ATTEMPTS = 3
_GENERATOR_CHIPS = ("rp2040", "rp2350")

Program = tuple[dict[str, Path], Callable[[Repl], object]]  # its files, and what starts it


@dataclass(frozen=True, kw_only=True)
class Flashed(Result):
    port: str
    role: str  # "box" or "generator"
    board: str
    micropython: str
    files: int
    written: tuple[str, ...]


def flash(
    port: str | None,
    board: str | None = None,
    *,
    generator: Program | None = None,
    progress: Progress | None = None,
) -> Flashed:
    """Only files that differ are written. The calibration and the journal are not touched."""
    if port in SIMULATED_PORTS:
        raise InputError(f"the {port} box installs its firmware by itself; name a serial port")
    if board is not None:
        read_board(board)
    try:
        name = port or find_port()
    except DeviceError as error:
        raise DeviceError(f"{error}.\n{BLANK_BOARD}") from None
    opener = PortOpener(name)
    serial = opener()
    for attempts_left in reversed(range(_ATTEMPTS)):
        try:
            with Repl.over(serial, name, _PROMPT_TIMEOUT_S) as repl:
                flashed = _install(repl, board, generator, progress)
            break
        except NoRepl as error:
            if not attempts_left:
                raise DeviceError(
                    f"{error}; unplug the board, plug it in and try again.\n{BLANK_BOARD}"
                ) from None
            _ask_for_restart(name, opener)
        except LinkBroke:  # a watchdog that outlived the firmware has reset the board
            if not attempts_left:
                raise
        serial = _reopen(opener)
    if not generator:
        with closing(Link(name, opener, Patience(reply_s=2, attempts=10))) as link:  # it answers
            note_box(link.identity, simulated=False, flash=Done(date.today()))
    return flashed


def present(result: Flashed) -> Document:
    headline = (
        ("Port", result.port),
        ("Board", f"{result.board}, MicroPython {result.micropython}"),
        ("Files", f"{result.files} verified, {len(result.written)} of them written now"),
    )
    return Document(f"Flashed the {result.role}", headline)


def _install(
    repl: Repl, asked: str | None, generator: Program | None, progress: Progress | None
) -> Flashed:
    repl.run("from sys import implementation as i")
    machine, version, mpy = repl.evaluate(
        "(getattr(i, '_machine', ''), i.version[:3], getattr(i, '_mpy', 0))"
    )
    board = choose_board(machine, version, asked)
    if generator and board["chip"] not in _GENERATOR_CHIPS:
        raise InputError(f"the generator needs a Pico's PIO; this is a {board['title']}")
    sources, start = generator or (box_files(board["name"]), Repl.start_main)
    files = compiled(sources, Target.from_word(mpy))
    written = install(repl, files, progress)
    start(repl)
    return Flashed(
        port=repl.name,
        role="generator" if generator else "box",
        board=board["name"],
        micropython=".".join(map(str, version)),
        files=len(files),
        written=tuple(written),
    )


def choose_board(machine: str, version: tuple[int, ...], asked: str | None) -> dict[str, Any]:
    """`machine` is MicroPython's own description, such as "Raspberry Pi Pico with RP2040"."""
    chip = machine.rpartition(" ")[2].lower().replace("-", "").removesuffix("riscv")
    boards = [read_board(name) for name in ([asked] if asked else board_names())]
    fitting = [board for board in boards if board["chip"] == chip]
    if asked and not fitting:
        raise InputError(f"--board {asked} has an {boards[0]['chip']}, but this is a {machine}")
    names = ", ".join(board["name"] for board in fitting or boards)
    if not fitting:
        raise InputError(f"this is a {machine}, and there is no board file for its chip: {names}")
    if len(fitting) > 1:
        raise InputError(f"this {machine} could be any of {names}; say which with --board")
    needs = fitting[0]["micropython"]
    if version < tuple(map(int, needs["minimum"].split("."))):
        raise DeviceError(
            f"the board has MicroPython {'.'.join(map(str, version))} and needs "
            f"{needs['minimum']} or later; get it at micropython.org/download/{needs['board']}"
        )
    return fitting[0]


def _ask_for_restart(name: str, opener: PortOpener) -> None:
    """After its first run a box ignores Ctrl-C and has its watchdog on, until it is reset."""
    try:
        with closing(Link(name, opener, Patience(attempts=3, reconnect_s=0))) as link:
            link.send("restart")
    except BoxRefused as refusal:
        raise DeviceError(f"{name}: not flashed, as {refusal}") from None
    except DeviceError:
        pass  # no firmware of ours; the prompt gets another chance


def _reopen(opener: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + _REAPPEAR_S
    while True:
        time.sleep(_RESTART_S)
        if time.monotonic() > deadline:
            return opener()
        with suppress(DeviceError):
            return opener()
