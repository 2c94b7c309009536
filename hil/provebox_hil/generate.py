"""Turn a scenario file into a recording, or into pulses on a generator board."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from provebox.errors import InputError, located
from provebox.results import Result
from provebox_hil.generator.scenario import Scenario
from provebox_hil.generator.scenario_file import read_scenario
from provebox_hil.generator.timeline import PassTruth, Timeline
from provebox_hil.generator_board.driver import open_generator
from provebox_hil.recordings import write_vcd
from provebox_hil.wires import NS_PER_S

MOST_RECORDED_PULSES = 50_000_000  # about 1.5 GB
_POLL_S = 0.1


@dataclass(frozen=True)
class TruePass:
    direction: str
    first_hit_s: float
    pulses: float
    nm: int | None
    t1_s: float | None
    t2_s: float


@dataclass(frozen=True, kw_only=True)
class Generated(Result):
    recording: str | None
    generator: str | None
    seed: int
    wires: tuple[str, ...]
    duration_s: float
    passes: tuple[TruePass, ...]


def generate(
    scenario_path: Path,
    output: Path | None = None,
    seed: int | None = None,
    generator: str | None = None,
    on_launch: bool = False,
) -> Generated:
    """With neither `output` nor `generator`, only the truth is worked out."""
    if on_launch and not generator:
        raise InputError("--on-launch is for a generator board; add --generator PORT")
    if output and output.suffix.lower() != ".vcd":
        raise InputError(f"--output {output}: a recording's name ends in .vcd")
    scenario = read_scenario(scenario_path)
    if seed is not None:
        scenario = replace(scenario, seed=seed)
    with located(str(scenario_path)):
        timeline = Timeline(scenario)
        if output:
            _record(timeline, output)
    truths = _play(scenario, generator, on_launch) if generator else timeline.passes
    return Generated(
        recording=str(output) if output else None,
        generator=generator,
        seed=scenario.seed,
        wires=timeline.wires,
        duration_s=timeline.duration_ns / NS_PER_S,
        passes=tuple(map(_in_seconds, truths)),
    )


def _record(timeline: Timeline, output: Path) -> None:
    pulses = sum(train.position(timeline.duration_ns) for train in timeline.trains)
    if pulses > MOST_RECORDED_PULSES:
        raise InputError(
            f"that is {pulses:,.0f} pulses, and a recording is limited to "
            f"{MOST_RECORDED_PULSES:,}; use fewer or shorter passes"
        )
    write_vcd(output, timeline)


def _play(scenario: Scenario, port: str, on_launch: bool) -> Iterable[PassTruth]:
    with open_generator(port) as board:
        played = board.load(scenario, on_launch=on_launch)
        board.start()
        while not board.finished():
            time.sleep(_POLL_S)
    return played.passes


def _in_seconds(truth: PassTruth) -> TruePass:
    t1_s = None if truth.t1_ns is None else truth.t1_ns / NS_PER_S
    first_hit_s, t2_s = truth.first_hit_ns / NS_PER_S, truth.t2_ns / NS_PER_S
    return TruePass(truth.direction, first_hit_s, truth.pulses, truth.nm, t1_s, t2_s)
