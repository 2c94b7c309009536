from typing import Literal

import pytest

from provebox.errors import InputError
from provebox.inputs.fields import Volume
from provebox.inputs.job import Job, Section, read_job
from provebox.kinds.prove.job.keys import Atmosphere


class Measure(Section):
    name: str
    volume: Volume
    material: Literal["carbon-steel", "304"] | None = None


class DrawJob(Job):
    measure: list[Measure]


TEXT = '[[measure]]\nname = "Süd"\nvolume = "1 bbl"\n\n[[measure]]\nname = "B"\nvolume = "2 gal"\n'


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace('= "', "= “").replace('"', "”"),
    ],
)
def test_a_job_reads_the_same_however_it_was_saved(write, content):
    job = read_job(write("job.toml", content), DrawJob)
    assert [(m.name, m.volume.to("gal")) for m in job.measure] == [("Süd", 42), ("B", 2)]


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (
            'volume = "2',
            'volum = "2',
            "line 7: measure.2.volum: unknown key; did you mean 'volume'",
        ),
        ('"2 gal"', "2", "line 7: measure.2.volume: 2 has no unit"),
        ('"2 gal"', '"0 gal"', "line 7: measure.2.volume: must be greater than zero"),
        ('"2 gal"', "nan", "line 7: measure.2.volume: nan is not"),
        ('"2 gal"', "2 gal", "line 7, column 12"),
        ('name = "B"\n', "", "line 5: measure.2.name: is missing"),
        ("[[measure]]", "format = 2\nnew_key = 1\n[[measure]]", "line 1: format: .*upgrade"),
        ('"2 gal"', "[" * 5000, "nested too deeply"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_key(write, old, new, says):
    with pytest.raises(InputError, match=rf"job\.toml.*{says}"):
        read_job(write("job.toml", TEXT.replace(old, new, 1)), DrawJob)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.toml: cannot be read"):
        read_job(tmp_path / "gone.toml", DrawJob)


@pytest.mark.parametrize(("typed", "listed"), [('"Carbon Steel"', "carbon-steel"), ("304", "304")])
def test_a_choice_may_be_typed_another_way(write, typed, listed):
    job = read_job(write("job.toml", f"{TEXT}material = {typed}"), DrawJob)
    assert job.measure[1].material == listed


class Liquid(Job):
    vapour_pressure: Atmosphere | None = None
    phase: Literal["liquid", "vapour"] = "liquid"


def test_american_spellings_are_read(write):
    text = 'vapor_pressure = "1 bar"\nphase = "Vapor"\n[report]\nauthorized_by = "Ann"'
    job = read_job(write("job.toml", text), Liquid)
    assert (job.vapour_pressure.si, job.phase, job.report.authorised_by) == (1e5, "vapour", "Ann")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('\nvapor_pressure = "2 bar"', "line 2: vapor_pressure: .* expected 0.5 to 1.15 bar"),
        ('vapour_pressure = "1 bar"\nvapor_pressure = "1 bar"', "line 2: .* the same key"),
    ],
)
def test_a_fault_is_told_in_the_jobs_own_spelling_and_unit(write, text, says):
    with pytest.raises(InputError, match=says):
        read_job(write("job.toml", text), Liquid)
