"""The CSV report: the sheets one under another, with an empty line between them."""

import csv
import io
import re

from provebox.reports.report import Report
from provebox.reports.sheets import Entry, Number, sheets_of

# Where a spreadsheet could see a cell begin: it splits at semicolons in much of the world.
_FORMULA_START = re.compile(r"(^|[;\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?(e[+-]?\d+)?")


def render(report: Report) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    for index, sheet in enumerate(sheets_of(report)):
        if index:
            writer.writerow(())
        rows = ((sheet.title,), sheet.headings, *sheet.rows)
        writer.writerows([_field(entry) for entry in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page


def _field(entry: Entry) -> str:
    text = entry.shown + entry.unit if isinstance(entry, Number) else entry
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)
