"""From two boards to a passing run, with emulated Picos behind pseudo-terminals."""

import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from provebox.workflows.filing.evaluation import evidence_of
from provebox_hil.certify import certify_live
from provebox_hil.generator_board.driver import generator_pins
from support.pty_bench import PtyBench

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")
SUITE = Path(__file__).with_name("suite")


def test_a_flashed_generator_takes_the_box_through_the_suite(cli, write, monkeypatch):
    with closing(PtyBench()) as bench:
        bench.lend_clock(monkeypatch)
        done = cli("device", "flash", "--generator", "--port", bench.generator.port, "--json")
        assert (done.status, done.json["written"]) == (0, ["provebox_generator.mpy"])
        scenario = write("s.toml", '[prover]\npulses = 12.5\nrun_up = "1 ms"\nreturn = "1 ms"')
        hits = bench.generator.pico.watch(generator_pins()["detector2"])
        done = cli("generate", scenario, "--generator", bench.generator.port, "--json")
        assert done.json["passes"][0]["pulses"] == pytest.approx(12.5)
        assert [level for _, level in hits] == [1, 0, 1]
        evidence, sweep = evidence_of("certify", "", "certify"), [(99_991.0, 0.0101)]
        certified = certify_live(evidence, bench.box.port, bench.generator.port, sweep, save=False)
        assert certified.result.verdict == "pass"
        assert certified.result.points[0].pulses == pytest.approx(99_991 * 0.0101, rel=1e-5)
        ports = f"box = {bench.box.port!r}\ngenerator = {bench.generator.port!r}\n"
        path = write("bench.toml", ports + 'longest_pass = "20 ms"')
        chosen = "test_frequency[100000] or test_pass_length[600] or missing-pulses or each_launch"
        options = ["--rig", "bench", "--bench", path, "-k", chosen, "-p", "support.slow_host"]
        run = subprocess.run(
            [sys.executable, "-m", "pytest", SUITE, *options],
            capture_output=True,
            text=True,
            timeout=900,
        )
    assert "3 passed, 1 skipped" in run.stdout, run.stdout + run.stderr
    assert "longest_pass is 0.02 s" in run.stdout
