import os
import subprocess
import sys

import pytest

import provebox
from provebox.cli import output
from provebox.cli.main import COMMANDS
from provebox.document import Document, Figure, Rows
from provebox.inputs.job import read_job
from provebox.kinds import KIND_NAMES, kind_named
from provebox.workflows.register.templates import templates


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, capsys, command):
    with pytest.raises(SystemExit) as stop:
        cli(command, "--help")
    assert stop.value.code == 0
    assert f"usage: provebox {command}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (("proove",), "did you mean 'prove'"),
        (("budget",), "JOB"),
        (("budget", "gone.toml"), "gone.toml: cannot be read"),
        (("budget", "x.toml", "--report", "x.docx"), "must end in .pdf"),
        (("records", "show", "nothing"), "no record 'nothing'"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(cli, words, says):
    done = cli(*words, "--json")
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert says in done.err


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["interpolate", "--nm", "388", "--t1", "166523", "--t2", "166666"],
        ["vcf", "--commodity", "crude", "--base-density", "30 API", "--temperature", "80 degF"],
    ],
)
def test_quick_commands_import_nothing_heavy_and_survive_a_narrow_code_page(words):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "provebox", *words],
        capture_output=True,
        text=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "provebox.cli.main" in imported
    assert not imported & {"numpy", "scipy", "GTC", "pydantic", "matplotlib"}


@pytest.mark.parametrize("name", templates())
def test_every_template_is_a_valid_job_and_overwrites_nothing(cli, tmp_path, name):
    path = tmp_path / "job.toml"
    assert cli("new", name, path).status == 0
    assert read_job(path, kind_named(name.partition("-")[0]).job_type).format == 1
    assert "exists already" in cli("new", name, path).err


def test_every_kind_has_a_template():
    assert {name.partition("-")[0] for name in templates()} == set(KIND_NAMES)


@pytest.mark.parametrize("width", range(40, 130, 7))
def test_no_number_is_cut_on_a_narrow_terminal(capsys, monkeypatch, width):
    monkeypatch.setattr(output, "_PIPE_WIDTH", width)
    figures = [Figure(n, f"{n}2.40345") for n in range(1, 10)]
    row = ("[red]loop\x1b[2J", "157.516 psig of a long text", *figures)
    headings = ("input", "value", *(f"largest {n} [mA]" for n in range(9)))
    output.print_document(Document("", blocks=(Rows("", headings, (row,)),)))
    printed = capsys.readouterr().out
    assert {"157.516", "[red]loop", *map(str, figures)} <= set(printed.split())
    assert max(map(len, printed.splitlines())) <= width
    assert "\x1b" not in printed


def test_the_python_api_gives_what_json_prints_and_saves_nothing(cli, write, home):
    job = write("job.toml", "model = '2 * a'\n[inputs]\na = { value = 3, standard = 0.5 }")
    result = provebox.evaluate("budget", job)
    assert (result["uncertainty"]["value"], result["uncertainty"]["standard"]) == (6, 1)
    assert result == cli("budget", job, "--json").json
    assert not home.exists()
    with pytest.raises(provebox.InputError, match="unknown kind"):
        provebox.evaluate("budgets", job)
