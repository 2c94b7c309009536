"""The plugin as another project meets it."""

import subprocess
import sys

import pytest

THEIR_TEST = """
from provebox_hil.generator.scenario import Meter, Scenario

def test_theirs(rig):
    (raw,) = rig.measure(Scenario(meter=Meter(frequency_hz=250))).passes
    assert round(raw.pulses, 3) == 125

def test_beyond_the_rig(rig):
    rig.measure(Scenario(meter=Meter(frequency_hz=2e6)))
"""


@pytest.fixture
def their_pytest(write, tmp_path):
    write("test_theirs.py", THEIR_TEST)

    def run(*options):
        command = [sys.executable, "-m", "pytest", "-rs", "-p", "no:hypothesispytest", *options]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    return run


def test_the_rig_is_there_without_any_set_up(their_pytest):
    printed = their_pytest().stdout
    assert "1 passed, 1 skipped" in printed
    assert "the virtual rig goes up to 500000 Hz" in printed


def test_a_bench_that_is_not_there_is_skipped_with_the_reason(their_pytest, write, tmp_path):
    assert "no bench is described" in their_pytest("--rig", "bench").stdout
    write("bench.toml", f"box = '{tmp_path / 'a'}'\ngenerator = '{tmp_path / 'b'}'")
    printed = their_pytest("--rig", "bench").stdout
    assert "2 skipped" in printed
    assert "the bench is not attached: there is no port" in printed


def test_a_slip_in_the_bench_file_is_no_skip(their_pytest, write):
    write("bench.toml", "box = 'COM3'\ngenerater = 'COM4'")
    done = their_pytest("--rig", "bench")
    assert done.returncode == 2
    assert "line 2: generater: unknown key; did you mean 'generator'" in done.stdout + done.stderr


def test_loading_it_imports_nothing_else():
    source = "import sys, pytest; had = {*sys.modules}; import provebox_hil.plugin as _\n"
    source += "print(*sorted({*sys.modules} - had))"
    printed = subprocess.check_output([sys.executable, "-c", source], text=True)
    assert printed.split() == ["provebox_hil", "provebox_hil.plugin"]
