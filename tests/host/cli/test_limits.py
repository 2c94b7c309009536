"""Past a limit, a command refuses clearly, within a cap on memory and on CPU time."""

import os
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from support.provings import job_text

resource = pytest.importorskip("resource", reason="this system cannot cap a process")


def capped(*words):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (600 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    return subprocess.run(
        [sys.executable, "-m", "provebox", *map(str, words)],
        capture_output=True,
        text=True,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=cap,
    )


def unpacks_to_two_gigabytes(path):
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w", force_zip64=True) as member,
    ):
        for _ in range(200):
            member.write(b" " * 10**7)


def one_cell_in_the_far_corner(path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "pulses", 1
    book.save(path)


def endless_rows(path):
    path.write_bytes(b"pulses\n" + b"1\n" * 9_000_000)


@pytest.mark.parametrize(
    "make", [unpacks_to_two_gigabytes, one_cell_in_the_far_corner, endless_rows]
)
def test_an_enormous_table(write, tmp_path, make):
    make(tmp_path / "runs.xlsx")
    done = capped("prove", write("job.toml", job_text()), "--runs", tmp_path / "runs.xlsx")
    assert done.returncode == 2
    assert "runs.xlsx" in done.stderr
    assert "limit of" in done.stderr


@pytest.mark.parametrize("line", ["{}a = 1", "[{}a]", "b = {{ {}a = 1 }}"])
@pytest.mark.parametrize("part", ["a.", '"a" . ', "“#”."])
def test_an_enormous_dotted_key(cli, write, line, part):
    done = cli("budget", write("job.toml", "model = 'a'\n" + line.format(part * 5000)))
    assert done.status == 2
    assert "job.toml, line 2: a key is past the limit" in done.err


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_dots_in_text_and_comments_are_no_key(cli, write, quotes):
    dots = "a." * 99
    job = f"model = 'a' # {dots}\ninputs.a = {{ value = 1, standard = 1 }}\n"
    job += f"report.notes = {quotes}{dots}{quotes}"
    assert cli("budget", write("job.toml", job)).status == 0


@pytest.mark.parametrize(
    ("model", "options", "says"),
    [("a * 9**9**9", (), "no finite real value"), ("a", ("--trials", 10**12), "10,000,000 trials")],
)
def test_an_enormous_calculation(write, model, options, says):
    job = write("job.toml", f"model = '{model}'\n[inputs]\na = {{ value = 1, standard = 1 }}")
    done = capped("budget", job, *options)
    assert done.returncode == 2
    assert says in done.stderr
