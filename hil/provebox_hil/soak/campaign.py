"""Seeded provings, each with one failure at a random moment, and the checks that follow each."""

import random
from collections import Counter
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Literal

from provebox.device import Aborted, Box, Plan, RawPass, running
from provebox.device.boards import read_board
from provebox.device.link import Link, Patience
from provebox_firmware.protocol import SEQUENCE_SPAN
from provebox_hil.generator.scenario import (
    BoardName,
    Detectors,
    Loop,
    Meter,
    MeterB,
    Prover,
    ProverType,
    Scenario,
)
from provebox_hil.soak.audit import Key, Witness, wrong_passes
from provebox_hil.soak.line import BadLine, Noise
from provebox_hil.virtual.rig import VirtualRig

FAILURES = ("none", "cable-pulled", "host-killed", "box-reset", "power-cut-in-write", "box-hangs")
_Launch = Literal["pulse", "level"]
_PROVERS: tuple[tuple[ProverType, _Launch], ...] = (
    ("unidirectional", "pulse"),
    ("bidirectional", "pulse"),
    ("small-volume", "pulse"),
    ("small-volume", "level"),
    ("master-meter", "pulse"),
)
# What each failure may end a proving with. Anything else is a violation.
_EXCUSES = {
    "none": (),
    "cable-pulled": ("host-silent",),
    "host-killed": (),
    "box-reset": ("box-reset",),
    "power-cut-in-write": ("box-reset",),
    "box-hangs": ("box-reset",),
}
PROVINGS_PER_BOX = 10
_PATIENCE = Patience(reply_s=0, attempts=30, reconnect_s=10, poll_s=0)
SILENCE_S = 3.0
_MASTER_RATIO = 1.37


class HostKilled(BaseException):
    """From here on, nothing that this host does reaches the box."""


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    violations: list[str] = field(default_factory=list)


def run_campaign(
    provings: int, seed: int = 1, micropython: bool = False, board: BoardName = "pico"
) -> Tally:
    tally = Tally()
    has_meter_b = "meter_b" in read_board(board)["pins"]
    provers = [each for each in _PROVERS if has_meter_b or each[0] != "master-meter"]
    for number, first in enumerate(range(0, provings, PROVINGS_PER_BOX)):
        chance = random.Random(f"{seed}/{number}")
        scenario, plan = _set_up(chance, *provers[number % len(provers)])
        scenario = replace(scenario, box=replace(scenario.box, board=board))
        with VirtualRig(scenario, micropython=micropython) as rig:
            site = Site(rig, chance, tally)
            for proving in range(first, min(first + PROVINGS_PER_BOX, provings)):
                failure = FAILURES[proving % len(FAILURES)]
                site.prove(plan, failure)
                label = f"proving {proving} ({plan.prover}, {failure})"
                tally.violations += [f"{label}: {problem}" for problem in site.problems]
                site.problems.clear()
    return tally


def _set_up(chance: random.Random, prover: ProverType, launch: _Launch) -> tuple[Scenario, Plan]:
    lines = chance.choice((1, 2))
    gated = prover == "master-meter"
    scenario = Scenario(
        seed=chance.randrange(1 << 30),
        meter=Meter(frequency_hz=chance.uniform(60, 300)),
        meter_b=MeterB(ratio=_MASTER_RATIO) if gated else None,
        prover=Prover(
            type=prover,
            launch=launch,
            pass_time_s=chance.uniform(0.2, 0.9),
            scatter=0.02,
            return_hits=True,
        ),
        detectors=Detectors(lines=lines, bounces=chance.randrange(4)),
        loops={"loop1": Loop(chance.uniform(4, 20))},
    )
    plan = Plan(
        prover=prover,
        passes=4,
        detectors=lines,
        launch=launch,
        launch_pulse_s=0.1,
        settle_s=0.3,
        blank_s=0.22 if prover == "small-volume" else 0,
        homing_s=1.0,
        use_ready=prover in ("unidirectional", "small-volume"),
        use_end_stops=prover == "bidirectional",
        use_seal=prover == "bidirectional",
        gate_pulses=50,
        host_silence_s=SILENCE_S,
    )
    return scenario, plan


class Site:
    """One box and its prover, and the disk of the computers that come and go."""

    excuses: Mapping[str, tuple[str, ...]] = _EXCUSES

    def __init__(self, rig: VirtualRig, chance: random.Random, tally: Tally) -> None:
        self._rig = rig
        self._chance = chance
        self._counts = tally.counts
        self._witness = Witness(rig.folder)
        self._noises = [Noise(chance, 0.12, tally.counts) for _ in range(2)]
        self._stored: dict[Key, RawPass] = {}
        self._audited: set[Key] = set()
        self._wrong: set[str] = set()
        self._failure = "none"
        self._writes_to_failure = 0
        self._host_dead = False
        self.problems: list[str] = []
        with closing(self._connect()) as link:
            self._calibration = Box(link).identity.analog

    def prove(self, plan: Plan, failure: str) -> None:
        try:
            with closing(self._connect()) as link:
                self._failure, self._writes_to_failure = failure, self._chance.randrange(1, 36)
                ending = self._take_passes(Box(link), plan)
        except HostKilled:
            ending = "host-killed"
        except Aborted as abort:
            ending = abort.reason
            # A bad enough line keeps the box from hearing the host at all.
            if ending not in (*self.excuses[failure], "host-silent"):
                self.problems.append(str(abort))
        self._counts[f"provings ended: {ending}"] += 1
        self._failure, self._host_dead = "none", False
        self._rig.call("flash_fault")
        if ending == "host-killed" and self._chance.random() < 0.5:
            self._rig.call("reset", after_s=self._chance.uniform(0, 2))
        self._rig.run_for(SILENCE_S + 0.1)
        if outputs := self._rig.call("observe")["outputs"]:
            self.problems.append(f"left on: {', '.join(outputs)}")
        self._rig.run_for(2)
        self._recover()
        self._audit()

    def _take_passes(self, box: Box, plan: Plan) -> str:
        may_launch = self._chance.choice((None, lambda _: self._chance.random() < 0.8))
        taken = 0
        with running(box, replace(plan, loops=self._chance.random() < 0.5), may_launch) as run:
            for raw in run:
                if self._failure == "host-killed" and self._chance.random() < 0.1:
                    self._host_dead = True  # it has the pass, but dies before storing it
                    raise HostKilled
                if (raw.session, raw.index) in self._stored:
                    self.problems.append(f"pass {raw.index} came twice")
                self._stored[raw.session, raw.index] = raw
                taken += 1
        if taken != plan.passes:
            self.problems.append(f"{taken} passes came, not {plan.passes}")
        return "complete"

    def _recover(self) -> None:
        self._witness.read_flash()
        with closing(self._connect()) as link:
            box = Box(link)
            for raw in box.recover():
                key = (raw.session, raw.index)
                self._counts["passes recovered from the journal"] += key not in self._stored
                if self._stored.setdefault(key, raw) != raw:
                    self.problems.append(f"pass {key} came back changed")
            if box.identity.analog != self._calibration:
                self.problems.append("the calibration changed")

    def _audit(self) -> None:
        observed = self._rig.call("observe")
        if lost := self._witness.seen - self._stored.keys():
            self.problems.append(f"lost: {sorted(lost)}")
            self._witness.seen -= lost
        if "both valve outputs were on" in observed["mishaps"]:
            self.problems.append("both valve outputs were on")
        truth, writes_ns = self._rig.call("truth"), observed["flash_writes_ns"]
        wrong = set(wrong_passes(self._stored, truth, writes_ns, _MASTER_RATIO))
        self.problems += sorted(wrong - self._wrong)
        self._wrong = wrong
        self._counts["passes checked"] += len(self._stored.keys() - self._audited)
        self._audited |= self._stored.keys()

    def _connect(self) -> Link:
        return Link("soak", self._plug_in, _PATIENCE, self._chance.randrange(SEQUENCE_SPAN))

    def _plug_in(self) -> BadLine:
        to_box, to_host = self._noises
        return BadLine(self._rig, to_box, to_host, self._before_write, self._witness.overhear)

    def _before_write(self, line: BadLine) -> None:
        self._writes_to_failure -= 1
        if self._writes_to_failure == 0 and self._failure != "none":
            self._counts[f"failures: {self._failure}"] += 1
            self._fail(line)
        if self._host_dead:
            raise HostKilled

    def _fail(self, line: BadLine) -> None:
        if self._failure == "host-killed":
            self._host_dead = True
        elif self._failure == "cable-pulled":
            line.close()
            self._rig.run_for(self._chance.uniform(0, 2 * SILENCE_S))
            raise OSError("the cable is out")
        elif self._failure == "box-reset":
            self._rig.call("reset", after_s=self._chance.uniform(0, 0.25))
        elif self._failure == "power-cut-in-write":
            self._rig.call("flash_fault", cut_after_bytes=self._chance.randrange(1500))
        else:
            self._rig.call("hang", seconds=5)
