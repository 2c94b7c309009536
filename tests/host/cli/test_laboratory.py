import io
import shutil
from pathlib import Path

import pytest
from PIL import Image
from pypdf import PdfReader

from provebox.document import Document
from provebox.workflows.filing.reporting import document_bytes
from provebox.workflows.register.laboratory import laboratory_path, load_laboratory
from support.reports import WebPage, text_of

SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 1"><path d="M0 0h4v1z"/></svg>'


def photograph():
    file = io.BytesIO()
    Image.new("CMYK", (2400, 600)).save(file, "JPEG")
    return file.getvalue()


def test_settings_are_kept_and_changed_one_at_a_time(cli):
    cli("laboratory", "--name", "Messlabor Süd", "--address", "1 Quay", "--country", "de")
    cli("laboratory", "--paper", "Letter", "--address", "")
    assert cli("laboratory", "--json").json == {
        "name": "Messlabor Süd",
        "address": None,
        "country": "DE",
        "paper": "letter",
        "logo": False,
        "file": str(laboratory_path()),
    }


@pytest.mark.parametrize("picture", [SVG, photograph()], ids=["svg", "jpeg"])
def test_reports_carry_them_after_the_logo_file_is_gone(cli, write, picture):
    logo = write("logo", picture)
    assert cli("laboratory", "--name", "Quay Lab", "--logo", logo, "--paper", "letter").status == 0
    logo.unlink()
    pdf = document_bytes(Document("T"), ".pdf")
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    assert (page.mediabox.width, page.mediabox.height) == (8.5 * 72, 11 * 72)
    assert [image.image.size for image in page.images] == [(900, 225)]
    assert "Quay Lab" in text_of(pdf, ".pdf")
    attributes = dict(WebPage(document_bytes(Document("T"), ".html")).attributes)
    assert attributes["src"].startswith("data:image/png;base64,")
    assert not cli("laboratory", "--no-logo", "--json").json["logo"]


@pytest.mark.parametrize("picture", [b"", b"words", b"<svg", photograph()[:900]], ids=len)
def test_a_bad_logo_changes_nothing(cli, write, picture):
    done = cli("laboratory", "--name", "Quay Lab", "--logo", write("logo.png", picture))
    assert done.status == 2
    assert "logo.png: not a readable picture" in done.err
    assert load_laboratory().name is None


def test_a_country_is_a_code(cli):
    assert "two-letter" in cli("laboratory", "--country", "Germany").err


@pytest.mark.parametrize("content", ["", "[]", '{"format": 1}'])
def test_damaged_settings_are_named_and_can_be_cleared(cli, content):
    cli("laboratory", "--name", "Quay Lab")
    laboratory_path().write_text(content)
    assert "laboratory.json is damaged" in cli("laboratory").err
    assert cli("laboratory", "--clear").status == 0


def test_format_1_opens(home):
    home.mkdir()
    shutil.copy(Path(__file__).with_name("laboratory-v1.json"), laboratory_path())
    laboratory = load_laboratory()
    assert (laboratory.name, laboratory.country, laboratory.paper) == ("Quay Lab", "US", "letter")
    assert Image.open(io.BytesIO(laboratory.logo_png)).size == (4, 1)
