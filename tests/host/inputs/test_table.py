import io
import zipfile
from datetime import date
from fractions import Fraction

import openpyxl
import pytest

from provebox.errors import InputError
from provebox.inputs import grid
from provebox.inputs.table import Column, Columns, Table

COLUMNS = Columns(
    (
        Column("run", "label"),
        Column("pulses", "reading"),
        Column("prover temperature", "condition"),
        Column("date", "label"),
    )
)
CLEAN = "run,pulses,prover temperature [°F]\n1,7698.609,55.6\n2,7697.074,54.5\n"
VALUES = [(Fraction("7698.609"), Fraction("55.6")), (Fraction("7697.074"), Fraction("54.5"))]


def table(content):
    data = content if isinstance(content, bytes) else content.encode()
    return Table(grid.parse_grid(data, "runs.csv"), COLUMNS)


def values(content):
    return [
        (row.number("pulses"), row.quantity("prover temperature", "temperature").to("degF"))
        for row in table(content).rows
    ]


def workbook(*sheets, percent=None):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if percent:
            sheet[percent].number_format = "0.00%"
    book.save(stream)
    return stream.getvalue()


def ods(rows_xml):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
            f"{rows_xml}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def ods_row(*cells, attributes=""):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    body = "".join((text if isinstance(cell, str) else number).format(cell) for cell in cells)
    return f"<table:table-row {attributes}>{body}</table:table-row>"


ROWS = [["run", "pulses", "prover temperature [°F]"], [1, 7698.609, 55.6], [2, 7697.074, 54.5]]
BODY = CLEAN.partition("\n")[2]
SAVED_AS = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850")
    },
    "cyrillic title": ("Поверка счётчика на узле учёта\n" + CLEAN).encode("cp1251"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "both separators": CLEAN.replace(",", ";").replace(".", ",").replace("769", "7.69"),
    "quoted thousands": CLEAN.replace("7698.609", '"7,698.609"'),
    "sep hint": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Proving, 3 May\n,,\n" + CLEAN.replace("\n", "\n\n"),
    "summary": CLEAN + "Average,7697.8,55.05\nChecked on site\n",
    "repeated header": CLEAN.replace("\n2,", "\nrun,pulses,prover temperature [°F]\n2,"),
    "abbreviations": "Run No.,PULSES,Prv. Temp (deg F)\n" + BODY,
    "unit as a suffix": "run,pulses,prover_temperature_degF\n" + BODY,
    "words swapped": 'run,pulses,"Temperature, prover (F)"\n' + BODY,
    "unit row": "run,pulses,prover temperature\n,,°F\n" + BODY,
    "units in cells": "pulses,ProverTemperature\n7698.609,55.6 °F\n7697.074,54.5 °F\n",
    "a rule under the header": CLEAN.replace("]\n", "]\n-,-,-\n"),
    "full-width digits": CLEAN.replace("55.6", "５５．６"),
    "xlsx": workbook([["notes"]], [["Proving"], [], *ROWS]),
    "ods": ods("".join(ods_row(*row) for row in ROWS)),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(form):
    assert values(SAVED_AS[form]) == VALUES


HEADER = "run;pulses;prover temperature [degF]\n"
REFUSED = {
    "line 2, 'pulses': '7.698' could be": HEADER + "1;7.698;55\n",
    "line 2, 'pulses': '7,698' could be": HEADER + "1;7,698;55\n",
    "line 3: 'prover temperature' is empty": CLEAN.replace("54.5", ""),
    "line 3: 4 cells under 3": CLEAN.replace("54.5", "54,5"),
    "no unit": CLEAN.replace(" [°F]", ""),
    "unknown unit 'furlong'": CLEAN.replace("°F", "furlong"),
    "plain number": CLEAN.replace("pulses", "pulses [kg]"),
    "both the column 'pulses'": CLEAN.replace("run", "Pulse"),
    "is it 'prover temperature'": CLEAN.replace("temperature", "temprature"),
    "'#DIV/0!' is not a number": "pulses,prover temperature [F]\n1,2\n#DIV/0!,2\n",
    "line 3: a byte is not utf-8": "é ü ö ä\n".encode() + CLEAN.encode().replace(b"55.6", b"\xff"),
    "quotation marks": CLEAN.replace("55.6", '"55.6'),
    "no rows": HEADER,
    "no header row": "",
    "not a text file": b"%PDF\0" + b"x" * 99,
    "each hold a table": workbook(ROWS, ROWS),
    "not a readable": workbook(ROWS)[:300],
    "spans more than": ods(ods_row(1, 2, attributes='table:number-rows-repeated="999999999"')),
    "past the limit of 100,000 rows": HEADER + "1;2;3\n" * grid.MAX_ROWS,
}


@pytest.mark.parametrize("says", REFUSED)
def test_a_doubtful_table_is_refused_by_name(says):
    with pytest.raises(InputError, match=says) as refusal:
        values(REFUSED[says])
    assert str(refusal.value).startswith("runs.csv")


def test_other_numbers_settle_an_ambiguous_one():
    assert values(HEADER + "1;7.698;55,5\n") == [(7698, Fraction("55.5"))]
    assert values(HEADER + "1;7,698;55,5\n") == [(Fraction("7.698"), Fraction("55.5"))]


def test_a_workbooks_own_number_is_never_ambiguous():
    assert values(workbook([ROWS[0], [1, 7.698, "55,5"]])) == [
        (Fraction("7.698"), Fraction("55.5"))
    ]


def test_a_cell_shown_as_a_percentage_keeps_its_meaning():
    (row,) = table(workbook([["pulses [%]"], [0.0025]], percent="A2")).rows
    assert row.quantity("pulses").to("%") == Fraction("0.25")


def test_a_full_row_that_only_looks_like_a_summary_is_kept():
    assert values(CLEAN.replace("\n1,", "\nmax flow,")) == VALUES


def test_a_skipped_row_is_named():
    (skipped,) = table(SAVED_AS["summary"]).warnings()
    assert skipped.message.endswith("runs.csv, line 4, line 5.")


@pytest.mark.parametrize(
    "cells",
    [
        ("2026-03-04", "2026-03-25T10:00:00"),
        ("04.03.2026", "25.03.26"),
        ("04/03/2026", "25/03/2026"),
        ("3/4/2026 9:15 AM", "3/25/2026"),
        ("4 Mar 2026", "March 25th 2026"),
        ("04-Mar-26", "20260325"),
    ],
)
def test_dates(cells):
    rows = table("date\n" + "\n".join(cells)).rows
    assert [row.date("date") for row in rows] == [date(2026, 3, 4), date(2026, 3, 25)]


def test_the_order_of_day_and_month_is_never_guessed():
    with pytest.raises(InputError, match="2026-03-04 or 2026-04-03"):
        table("date\n04/03/2026\n05/03/2026").rows[0].date("date")


@pytest.mark.parametrize("cell", ["5.6-", "5.6 −"])
def test_a_trailing_minus_is_refused_and_never_dropped(cell):
    (row,) = table(f"run,pulses,prover temperature [%]\n1,2,{cell}\n").rows
    with pytest.raises(InputError, match="is not a number"):
        row.quantity("prover temperature")
