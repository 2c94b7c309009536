"""Reading reports back as their readers would."""

import csv
import io
from html.parser import HTMLParser

from openpyxl import load_workbook
from pypdf import PdfReader


def pdf_pages(content):
    pages = PdfReader(io.BytesIO(content)).pages
    return [" ".join(page.extract_text().split()) for page in pages]


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def workbook(content):
    return load_workbook(io.BytesIO(content))


class WebPage(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.pieces = [], [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        if self.tags[-1:] != ["style"]:
            self.pieces.append(data)


def text_of(content, suffix):
    if suffix == ".pdf":
        pieces = pdf_pages(content)
    elif suffix == ".html":
        pieces = WebPage(content).pieces
    elif suffix == ".csv":
        pieces = [cell for row in csv_rows(content) for cell in row]
    else:
        rows = (row for sheet in workbook(content) for row in sheet.values)
        pieces = [str(cell) for row in rows for cell in row if cell is not None]
    return " ".join(" ".join(pieces).split())
