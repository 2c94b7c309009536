import re
import shlex
from datetime import date, datetime
from pathlib import Path

import pytest
from pydantic import BaseModel, TypeAdapter

from provebox.document import Fields, Plot, Rows
from provebox.evidence import Earlier, Evidence, Summary
from provebox.inputs.grid import parse_grid
from provebox.inputs.job import ReportDetails, TableKeys, parse_job
from provebox.kinds import compute, kind_named
from provebox.kinds.prove.table.columns import SCALE_COLUMNS
from provebox.results import to_json
from provebox.uncertainty.stated import Stated
from provebox.workflows.filing.evaluation import gather
from provebox.workflows.register.templates import templates
from support.provings import job_text, table_of

ROOT = Path(__file__).parents[3]
KINDS = ("prove", "waterdraw", "certify")
NAMES = [name for name in templates() if name.partition("-")[0] in KINDS]
REFERENCES = {"prove": "proving-job", "waterdraw": "waterdraw", "certify": "certify"}


def document_of(table, history=(), **job):
    grid = parse_grid(table.encode(), "runs.csv")
    evidence = Evidence(
        "prove", datetime(2025, 6, 1), "job", job_text(**job), grid, history=history
    )
    return compute(evidence).document()


def block(document, title):
    return next(item for item in document.blocks if item.title.startswith(title))


@pytest.mark.parametrize("name", NAMES)
def test_each_template_passes_on_its_example_table_and_its_result_can_be_stored(write, name):
    kind = name.partition("-")[0]
    job = write("job.toml", templates()[name])
    outcome = compute(gather(kind, job, ROOT / "examples" / f"{name}.csv"))
    assert outcome.result.verdict == "pass"
    stored = TypeAdapter(kind_named(kind).result_type).validate_python(to_json(outcome.result))
    assert stored == outcome.result
    for rows in (item for item in outcome.document().blocks if isinstance(item, Rows)):
        assert {len(row) for row in rows.rows} == {len(rows.headings)}


@pytest.mark.parametrize("name", NAMES)
def test_each_commented_key_of_a_template_exists(name):
    job_type = kind_named(name.partition("-")[0]).job_type
    assert parse_job(re.sub(r"(?m)^# (?=\w+ = )", "", templates()[name]), name, job_type)


@pytest.mark.parametrize("name", NAMES)
def test_each_example_runs_as_its_first_line_says(cli, monkeypatch, name):
    monkeypatch.chdir(ROOT)
    command = Path(f"examples/{name}.toml").read_text("utf-8").splitlines()[0].partition("provebox")
    done = cli(*shlex.split(command[2]), "--no-save")
    assert done.status == 0
    assert len(done.out.splitlines()) < 45


def keys_of(model):
    for name, field in model.model_fields.items():
        yield name
        for inner in (field.annotation, *getattr(field.annotation, "__args__", ())):
            nested = isinstance(inner, type) and issubclass(inner, BaseModel)
            if nested and inner not in (Stated, ReportDetails, TableKeys):
                yield from keys_of(inner)


@pytest.mark.parametrize("kind", KINDS)
def test_the_reference_names_every_key_and_column(kind):
    pages = [f"reference/{REFERENCES[kind]}.md"]
    pages += ["reference/proving-results.md", "methods/proving-uncertainty.md"] * (kind == "prove")
    text = "".join((ROOT / "docs" / page).read_text("utf-8") for page in pages)
    known = kind_named(kind)
    names = {
        *keys_of(known.job_type),
        *known.columns(parse_job(templates()[kind], kind, known.job_type)).names,
        *SCALE_COLUMNS.names * (kind == "prove"),
        *known.result_type.__annotations__,
    }
    missing = {name for name in names if not re.search(rf"`\[*{name}\]*`", text)}
    assert missing <= {"format", "report", "table"}


def test_what_the_job_left_out_is_missing_and_what_it_gave_is_shown():
    checks = {"lease": "WYW-1", "pressure_zero": ["0 psig", "0.1 psig"]}
    document = document_of(table_of(*[10000] * 5), acceptance={"rule": "blm"}, verification=checks)
    items = dict(block(document, "Checks").items)
    assert (items["Lease, CA or PA"], items["Temperature"]) == ("WYW-1", None)
    assert items["Pressure at zero"] == "0 psig / 0.1 psig"
    assert dict(block(document, "Meter").items)["Serial number"] is None


def test_the_appendix_can_be_retraced():
    document = document_of(table_of(*[9900.5] * 5, at="85,247.3,85,247.3"))
    steps = {name: (how, str(value)) for name, how, value in block(document, "Run 1").rows}
    assert steps["CTSp"] == ("(1 + 1.86e-05 × (85 degF − 60 degF))", "1.00047")
    assert steps["CCFp"] == ("1.00047 × 1.00025 × 0.98683 × 1.00165", "0.98917")
    assert steps["GSVp [bbl]"] == ("10 bbl × 0.98917", "9.89170")
    assert steps["ISVm [bbl]"] == ("9.90050 × 0.98846", "9.78625")
    assert steps["Factor"] == ("9.89170 / 9.78625", "1.01078")


def test_plots_of_the_runs_and_the_history():
    history = tuple(
        Earlier(f"R{n}", date(2025, n, 1), Summary(factor))
        for n, factor in ((1, 1.002), (4, 1.001))
    )
    document = document_of(table_of(10020, *[10000] * 5), history)
    runs = {series.style: series for series in block(document, "Runs against").series}
    assert (runs["hollow"].y, runs["points"].x) == ((0.998,), (2, 3, 4, 5, 6))
    assert runs["limit"].y[0] == pytest.approx(0.99975)
    assert [series.y for series in block(document, "Factor history").series] == [
        (1.002, 1.001),
        (1,),
    ]
    assert dict(block(document, "Criteria").items)["Baseline deviation"] == "-0.200 % from 1.0020"


@pytest.mark.parametrize("pulses", [(10000,), (10000, 10020) * 3])
def test_a_failed_proving_shows_its_runs_and_no_factor(pulses):
    document = document_of(table_of(*pulses))
    assert document.headline[0] == ("Meter factor", "none")
    assert len(block(document, "Runs").muted) == len(pulses)
    assert not any(isinstance(b, Fields | Plot) and "variance" in b.title for b in document.blocks)
