"""A simulated water draw may become a certificate, but no real work ever takes it."""

import pytest

import provebox
from support.draws import DRAW
from support.provings import CONDITIONS, codes, job_text
from support.register import GRAVITY, METER, enter, setting

RUNS = f"pulses,{CONDITIONS}\n" + "2001,60,0,60,0\n" * 3
TYPED = setting(
    prover_temperature="60 degF",
    meter_temperature="60 degF",
    prover_pressure="0 psig",
    meter_pressure="0 psig",
)


@pytest.fixture
def certified(cli, write):
    job = write("draw.toml", job_text(DRAW, base_temperature="60 degF", prover={"serial": "P-1"}))
    assert cli("waterdraw", job, "--port", "virtual").status == 0
    assert "only simulated work takes" in cli("register", "certify", "last").out
    return enter("meter", METER.replace("1000 /bbl", "100 /L"))


def test_real_work_refuses_it_and_a_rehearsal_takes_it(certified, cli, write):
    runs = write("runs.csv", RUNS)
    assert "but for a simulated one" in cli("prove", "FT-1", "--runs", runs, *GRAVITY).err
    job = write("job.toml", certified.read_text().replace('"crude"', '"water"'))
    with pytest.raises(provebox.InputError, match="simulated"):
        provebox.evaluate("prove", job, runs)
    assert cli("prove", "FT-1", "--port", "virtual", *GRAVITY, *TYPED).status == 0


def test_it_is_named_even_if_its_mark_is_taken_off(certified, cli, write, home):
    (path,) = (home / "register" / "provers").iterdir()
    path.write_text(path.read_text().replace("simulated = true", ""))
    done = cli("prove", "FT-1", "--runs", write("runs.csv", RUNS), *GRAVITY, "--json")
    assert "superseded-volume" in codes(done)
