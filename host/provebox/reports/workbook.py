"""The XLSX report. A figure keeps its full value, and shows the digits that the PDF prints."""

import io
import re

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from provebox.reports.report import SIMULATED, Report
from provebox.reports.sheets import Entry, Number, Sheet, sheets_of

_NAVY = "14467A"
_LONGEST_NAME = 31  # Excel's limit
_WIDEST_COLUMN = 70
_HEADING_ROW = 2
_TEXT_ALIGNMENT = Alignment(vertical="top", wrap_text=True)


def render(report: Report, *, tables_only: bool = False) -> bytes:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "provebox"
    for sheet in sheets_of(report)[tables_only:]:
        page = workbook.create_sheet(_name(sheet.name, workbook.sheetnames))
        _fill(page, sheet)
        _set_up_printing(page, report)
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _name(title: str, taken: list[str]) -> str:
    stem = " ".join(re.sub(r"[\\/*?:\[\]'\U00010000-\U0010ffff]", " ", title).split()) or "Table"
    reserved = {"history", *(name.lower() for name in taken)}  # Excel keeps History for itself
    name, count = stem[:_LONGEST_NAME], 1
    while name.lower() in reserved:
        count += 1
        name = f"{stem[: _LONGEST_NAME - 4]} {count}"
    return name


def _fill(page: Worksheet, sheet: Sheet) -> None:
    _put(page, 1, 1, sheet.title).font = Font(bold=True, size=13, color=_NAVY)
    page["A1"].alignment = Alignment()
    for column, heading in enumerate(sheet.headings, start=1):
        cell = _put(page, _HEADING_ROW, column, heading)
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", _NAVY)
        entries = [row[column - 1] for row in sheet.rows]
        for row, entry in enumerate(entries, start=_HEADING_ROW + 1):
            _put(page, row, column, entry)
        texts = [e.shown + e.unit if isinstance(e, Number) else e for e in entries]
        width = max(map(len, (*texts, *heading.split(), "12345678"))) + 3
        page.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN)
    page.freeze_panes = f"A{_HEADING_ROW + 1}"


def _put(page: Worksheet, row: int, column: int, entry: Entry) -> Cell:
    cell = page.cell(row, column)
    assert isinstance(cell, Cell)
    if isinstance(entry, Number):
        cell.value, cell.number_format = _number(entry)
    elif entry:
        cell.value = entry
        cell.data_type = "s"  # openpyxl takes a leading "=" for a formula
        cell.quotePrefix = entry[0] in "=+-@"  # and so would Excel, once the cell is edited
        cell.alignment = _TEXT_ALIGNMENT
    return cell


def _number(number: Number) -> tuple[float, str]:
    mantissa, _, exponent = number.shown.partition("e")
    decimals = len(mantissa.partition(".")[2])
    pattern = f"{0:.{decimals}f}" + ("E+00" if exponent else "")
    unit = '"' + number.unit.replace('"', "") + '"' if number.unit else ""
    # No format rounds to tens, and the sheet must show what the report shows.
    half_step = 0.500001 * 10.0 ** (int(exponent or 0) - decimals)
    shows_alike = abs(number.value - float(number.shown)) <= half_step
    return number.value if shows_alike else float(number.shown), pattern + unit


def _set_up_printing(page: Worksheet, report: Report) -> None:
    letter = report.laboratory.paper == "letter"
    page.page_setup.paperSize = 1 if letter else 9
    page.page_setup.orientation = "landscape"
    page.page_setup.fitToHeight = 0
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.print_title_rows = f"1:{_HEADING_ROW}"
    assert page.oddFooter is not None
    page.oddFooter.left.text = report.number and f"Report number {report.number}"
    page.oddFooter.center.text = SIMULATED if report.simulated else None
    page.oddFooter.right.text = "Page &P of &N"
