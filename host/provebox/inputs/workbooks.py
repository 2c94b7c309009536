"""XLSX, XLS and ODS cells as text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import Any
from xml.parsers import expat

from provebox.errors import InputError
from provebox.inputs.files import MEGABYTE
from provebox.quantities.numbers import readings

MAX_UNPACKED_BYTES = 100 * MEGABYTE
_MAX_SHEET_ROWS = 1_048_576  # Excel's own limit

Rows = list[tuple[int, list[str]]]


def read_sheets(data: bytes, name: str, max_cells: int) -> list[tuple[str, Rows]]:
    try:
        if not data.startswith(b"PK"):
            return list(_with_calamine(data))
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_unpacked_size(archive)
            if "content.xml" in archive.namelist():
                return list(_with_calamine(data, _scan_ods(archive, max_cells)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that hold no values
            return list(_with_openpyxl(data, max_cells))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:  # the parsers raise all sorts on a damaged file
        raise InputError(
            f"{name}: not a readable XLSX, XLS or ODS workbook ({str(error)[:80]}); "
            "remove any password, or save it as CSV"
        ) from None


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    """Counted by unpacking, since the sizes that an archive declares can be false."""
    too_large = InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB")
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large
    for member in archive.infolist():
        with archive.open(member) as stream:  # stops at the declared size, then fails its CRC
            while stream.read(MEGABYTE):
                pass


def _too_many(max_cells: int) -> InputError:
    return InputError(f"a sheet spans more than the limit of {max_cells:,} cells")


def _with_openpyxl(data: bytes, max_cells: int) -> Iterator[tuple[str, Rows]]:
    """openpyxl streams, and tells a cell shown as 25 % from one that holds 0.25."""
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    cell_count = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some writers state them wrongly
        rows = []
        for number, cells in enumerate(sheet.iter_rows(), start=1):
            cell_count += len(cells)
            if cell_count > max_cells or number > _MAX_SHEET_ROWS:
                raise _too_many(max_cells)
            if cells:
                rows.append((number, [_text(c.value, _shows_percent(c)) for c in cells]))
        yield sheet.title, rows


def _shows_percent(cell: Any) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")


def _scan_ods(archive: zipfile.ZipFile, max_cells: int) -> set[tuple[int, int, int]]:
    """The (sheet, row, column) of each percentage, after checking the sheets' extent.

    A few bytes can repeat a cell a billion times, and calamine would build them all.
    """
    percentages: set[tuple[int, int, int]] = set()
    sheet, row, column, repeats, width = -1, 0, 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal sheet, row, column, repeats, width
        if tag == "table:table":
            sheet, row, repeats, width = sheet + 1, 0, 0, 0
        elif tag == "table:table-row":
            row, column = row + repeats, 0
            repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = column
            column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                width = max(width, column)
                if (row + repeats) * width > max_cells:
                    raise _too_many(max_cells)
            if attributes.get("office:value-type") == "percentage":
                percentages.update(
                    (sheet, r, c) for r in range(row, row + repeats) for c in range(first, column)
                )

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open("content.xml") as content:
        parser.ParseFile(content)
    return percentages


def _with_calamine(
    data: bytes, percentages: set[tuple[int, int, int]] | None = None
) -> Iterator[tuple[str, Rows]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    marked = percentages or set()
    for index, sheet in enumerate(book.sheets_metadata):
        if sheet.visible == SheetVisibleEnum.Visible:
            values = book.get_sheet_by_index(index).to_python(skip_empty_area=False)
            rows = [
                (r + 1, [_text(value, (index, r, c) in marked) for c, value in enumerate(cells)])
                for r, cells in enumerate(values)
            ]
            yield sheet.name, rows


def _text(value: object, percent: bool) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    text = f"{value * (100 if percent else 1):.15g}"  # the digits that a spreadsheet shows
    if len(set(readings(text).values())) > 1:
        text += "0"  # 7.6980 cannot be taken for 7698
    return f"{text} %" if percent else text
