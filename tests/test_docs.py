"""The docs' commands run, and their links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import provebox

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("boards/**/*.md")])


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def commands_in(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("provebox ")]


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [page for page in PAGES if commands_in(page)], ids=name_of)
def test_the_commands_run(cli, tmp_path, monkeypatch, page):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for words in commands_in(page):
        target = None
        if ">" in words:
            *words, _, target = words
        done = cli(*words)
        assert done.status == 0, f"provebox {shlex.join(words)}\n{done.err}{done.out}"
        if target:
            Path(target).write_text(done.out, "utf-8")


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_in(target), link


def test_every_page_is_in_the_index():
    index = (ROOT / "docs" / "README.md").read_text("utf-8")
    pages = [page.relative_to(ROOT / "docs").as_posix() for page in ROOT.glob("docs/*/*.md")]
    assert [page for page in pages if f"({page})" not in index] == []


def test_the_tests_that_the_docs_cite_exist():
    pages = "".join(page.read_text("utf-8") for page in PAGES)
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    cited = set(re.findall(r"`(test_\w+)`", pages)) - {"test_equipment"}  # a channel's term
    assert cited
    assert cited <= set(re.findall(r"def (test_\w+)", sources))


def test_the_python_example_runs_and_the_page_lists_the_whole_api(monkeypatch, capsys):
    page = (ROOT / "docs/reference/python.md").read_text("utf-8")
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("1.001")
    assert [name for name in provebox.__all__ if f"| `{name}" not in page] == []
