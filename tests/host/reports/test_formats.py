"""Any document, in each format."""

import io
import re
from xml.etree import ElementTree

import pytest
from pypdf import PdfReader

from provebox.document import Document, Fields, Figure, Note, Plot, Rows, Series, digits, figure
from provebox.reports.plots import plot_svg
from provebox.reports.svg import lift_text
from provebox.reports.typesetter import unprintable
from provebox.workflows.filing.reporting import document_bytes
from support.reports import WebPage, csv_rows, pdf_pages, text_of, workbook

SUFFIXES = (".pdf", ".html", ".csv", ".xlsx")
MARKUP = ('#panic("x") *b* $x^$ @a', "<b>A&amp;B</b></style>", "{{ 7*7 }}", "=1+1", r"a\n]")
NAMES = {
    "Latin": "Żółć Nguyễn Øster",
    "Cyrillic": "Иванов",
    "Greek": "Αθήνα",
    "Arabic": "شركة النفط",
    "Hebrew": "בדיקה",
    "CJK": "北京石油ひら한국",
    "Thai": "น้ำมัน",
    "Devanagari": "पेट्रोलियम",
}
NO_GLYPH = "\U0010fff0"  # private use, in the last plane


def everywhere(text):
    """A document with `text` in each place that a user's words can reach."""
    plots = (
        Plot(text, text, text, (Series(text, (1, 2), (1, 2)),)),
        Plot("", "", "", (Series("", (text,), (1,), "bars"),)),
    )
    blocks = (Fields(text, ((text, text),)), Rows(text, (text,), ((text,),)), Note(text, (text,)))
    return Document(text, ((text, text),), (*blocks, *plots))


def table(*cells):
    return Document("T", blocks=(Rows("Runs", ("value",), tuple((cell,) for cell in cells)),))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_markup_stays_text(suffix):
    text = " ".join(MARKUP)
    assert text_of(document_bytes(everywhere(text), suffix), suffix).count(text) >= 8


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_control_characters_become_spaces(suffix):
    content = document_bytes(everywhere("a\x00b\x1bc\u202ed\udc80e"), suffix)
    assert "a b c d e" in text_of(content, suffix)


def test_the_web_page_fetches_nothing_and_gains_no_element():
    page = WebPage(document_bytes(everywhere('</style><script src="x.js"></script>'), ".html"))
    assert page.tags.count("svg") == 2
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    links = [value for name, value in page.attributes if name in ("src", "href")]
    assert links and all(link.startswith("#") for link in links)


def test_a_formula_is_text_in_a_workbook():
    sheet = workbook(document_bytes(table("=1+1", "#N/A", "0012"), ".xlsx"))["Runs"]
    cells = [(cell.value, cell.data_type) for cell in sheet["A"][2:]]
    assert cells == [("=1+1", "s"), ("#N/A", "s"), ("0012", "s")]


def test_a_formula_is_text_in_csv():
    cells = ("=1+1", " @A1", "-2+3", "a;=A1", "FT-101", figure(-0.25, 2))
    rows = csv_rows(document_bytes(table(*cells), ".csv"))
    assert rows[-6:] == [["'=1+1"], ["' @A1"], ["'-2+3"], ["a;'=A1"], ["FT-101"], ["-0.25"]]


def test_a_workbook_keeps_numbers_and_shows_the_printed_digits():
    cells = (figure(1.04293, 4), digits(1234), digits(2.34e-9), Figure(0.0123, "0.012 %"))
    sheet = workbook(document_bytes(table(*cells), ".xlsx"))["Runs"]
    assert [(cell.value, cell.number_format) for cell in sheet["A"][2:]] == [
        (1.04293, "0.0000"),
        (1200, "0"),
        (2.34e-9, "0.0E+00"),
        (0.0123, '0.000" %"'),
    ]


def test_sheet_names_suit_excel():
    titles = ("Runs [a/b]?", "x" * 40, "X" * 40, "History", "")
    document = Document("T", blocks=tuple(Rows(title, ("a",), ()) for title in titles))
    names = workbook(document_bytes(document, ".xlsx")).sheetnames
    assert names == ["Summary", "Runs a b", "x" * 31, "X" * 27 + " 2", "History 2", "Table"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_missing_and_unused_are_said(suffix):
    rows = Rows("Runs", ("run",), (("first",), ("second",)), muted=(0,))
    document = Document("T", blocks=(Fields("", (("Serial", None),)), rows))
    text = text_of(document_bytes(document, suffix), suffix)
    assert "Serial not recorded" in text
    assert text.count("not used") == 1
    assert "SIMULATED" not in text


def test_each_page_is_numbered_and_marked_and_the_end_is_said():
    long = table(*(figure(n, 0) for n in range(150)))
    pages = pdf_pages(document_bytes(long, ".pdf", simulated=True))
    assert len(pages) >= 3
    for number, page in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in page
        assert "SIMULATED" in page and "value" in page
        assert ("End of report" in page) == (number == len(pages))


def test_each_simulated_row_is_marked_in_a_spreadsheet():
    document = table("a", "b")
    rows = [("a", "SIMULATED"), ("b", "SIMULATED")]
    assert csv_rows(document_bytes(document, ".csv", simulated=True))[-2:] == list(map(list, rows))
    assert (
        list(workbook(document_bytes(document, ".xlsx", simulated=True))["Runs"].values)[2:] == rows
    )


def test_a_wide_table_is_cut_into_parts_and_loses_no_figure():
    figures = [figure(100 + n / 1000, 3) for n in range(40)]
    rows = Rows("Wide", ("run", *(f"c{n}" for n in range(40))), (("first", *figures),))
    (page,) = pdf_pages(document_bytes(Document("T", blocks=(rows,)), ".pdf"))
    assert re.findall(r"100\.\d+", page) == [str(number) for number in figures]
    assert page.count("first") == page.count("Wide") > 1


@pytest.mark.parametrize("place", ["field", "cell", "note"])
def test_text_longer_than_a_page_is_not_cut_off(place):
    text = "word " * 4000 + "last"
    block = {
        "field": Fields("", (("Notes", text),)),
        "cell": Rows("", ("a",), ((text,),)),
        "note": Note("", (text,)),
    }[place]
    pages = pdf_pages(document_bytes(Document("T", blocks=(block,)), ".pdf"))
    assert sum(page.count("word") for page in pages) == 4000
    assert max(page.count("word") for page in pages) < 3000


@pytest.mark.parametrize("script", NAMES)
def test_a_name_is_set_with_real_glyphs(script, capsys):
    name = NAMES[script]
    if script in ("CJK", "Thai", "Devanagari") and unprintable(name):
        pytest.skip(f"no {script} font: install fonts-noto-core and fonts-wqy-microhei")
    content = document_bytes(everywhere(name), ".pdf")
    # Typst writes PDF/A only if every character has a glyph.
    assert b"pdfaid:part" in PdfReader(io.BytesIO(content)).root_object["/Metadata"].get_data()
    assert "U+" not in text_of(content, ".pdf")
    assert capsys.readouterr().err == ""


def test_a_character_that_no_font_has_is_named(capsys):
    plot = Plot("", "", "", (Series("", (f"é{NO_GLYPH}z",), (1,), "bars"),))
    text = text_of(document_bytes(Document("T", blocks=(plot,)), ".pdf"), ".pdf")
    assert "é[U+10FFF0]z" in text
    assert "No font on this computer has [U+10FFF0]," in text
    assert "U+10FFF0" in capsys.readouterr().err


def test_a_plot_shows_its_limits_and_whole_figures():
    series = (
        Series("runs", (1, 2, 3), (1.04290, 1.04291, 1.04292), "points", (1e-5,) * 3),
        Series("limit", (), (1.0433,), "limit"),
        Series("limit", (), (1.0425,), "limit"),
    )
    svg = plot_svg(Plot("Runs", "run", "factor", series))
    labels = [label["text"] for label in lift_text(svg)[1]]
    ticks = [float(label) for label in labels if label.startswith("1.04")]
    assert min(ticks) <= 1.0426 and max(ticks) >= 1.0432
    assert labels.count("limit") == 1
    assert not any("style" in element.attrib for element in ElementTree.fromstring(svg).iter())


@pytest.mark.parametrize(
    "series",
    [
        (),
        (Series("", (), ()),),
        (Series("", ("2026-03-01",), (1.0,)), Series("limit", (), (2.0,), "limit")),
        (Series("", (1.0, 2.0), (5, 5), "bars"),),
        (Series("", ("low", "high"), (1.0, float("nan")), "points"),),
    ],
)
def test_a_plot_with_little_to_show_is_still_drawn(series):
    labels = lift_text(plot_svg(Plot("", "across", "up", series)))[1]
    assert {"across", "up"} <= {label["text"] for label in labels}


def test_units_get_their_symbols_and_names_do_not():
    cells = ("60 degF", "848 kg/m3", "1.9e-05 /degC", "m3", "degFarm 2 m3x")
    text = text_of(document_bytes(table(*cells), ".pdf"), ".pdf")
    assert "60 °F 848 kg/m³ 1.9e-05 /°C m3 degFarm 2 m3x" in text
