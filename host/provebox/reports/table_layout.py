"""Fitting a table to the page: first smaller type, then parts that repeat the first column."""

import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import pairwise

from provebox.document import Figure, Rows
from provebox.evidence import Json
from provebox.reports.text import plain, width_em, with_symbols

_SIZES_PT = (8.0, 7.5, 7.0)
_MM_PER_PT = 25.4 / 72
_PADDING_EM = 0.9
_INDENT_EM = 0.6  # keeps words clear of the figures on their left
_LONGEST_WORD_EM = 14  # the templates break a longer word
_LONGEST_CELL_EM = 45
_MOST_STRETCH = 2.5  # beyond this the eye loses the row


@dataclass(frozen=True)
class _Column:
    index: int
    name: str
    unit: str
    numeric: bool
    indented: bool
    least_em: float
    natural_em: float


def natural_width_mm(table: Rows) -> float:
    return sum(column.natural_em for column in _columns(table)) * _SIZES_PT[0] * _MM_PER_PT


def table_parts(table: Rows, width_mm: float) -> Iterator[Json]:
    columns = _columns(table)
    least_em = sum(column.least_em for column in columns)
    fitting = [size for size in _SIZES_PT if least_em * size * _MM_PER_PT <= width_mm]
    size_pt = (fitting or _SIZES_PT)[0]
    em_mm = size_pt * _MM_PER_PT
    for number, part in enumerate(_split(columns, width_mm / em_mm)):
        widths_mm = [width * em_mm for width in _widths_em(part, width_mm / em_mm)]
        yield {
            "type": "table",
            "title": plain(table.title) + (" (continued)" if number else ""),
            "size_pt": size_pt,
            "width_mm": sum(widths_mm),
            "columns": [
                {**asdict(column), "mm": mm} for column, mm in zip(part, widths_mm, strict=True)
            ],
            "rows": [
                {
                    "cells": [with_symbols(plain(row[column.index])) for column in part],
                    "muted": index in table.muted,
                    "subheading": len(row) > 2 and not any(row[1:]),
                }
                for index, row in enumerate(table.rows)
            ],
        }


def _columns(table: Rows) -> list[_Column]:
    columns: list[_Column] = []
    for index, heading in enumerate(with_symbols(plain(heading)) for heading in table.headings):
        match = re.fullmatch(r"(.*?)\s*\[(.*)\]", heading)
        name, unit = match.groups() if match else (heading, "")
        cells = [row[index] for row in table.rows]
        texts = {plain(cell) for cell in cells}
        figures = {cell.text for cell in cells if isinstance(cell, Figure)}
        words = [*figures, *(word for text in (name, unit, *texts) for word in text.split())]
        least = min(max(map(width_em, words), default=1), _LONGEST_WORD_EM)
        natural = min(max(map(width_em, texts), default=1), _LONGEST_CELL_EM)
        natural = max(natural, least, width_em(name) * 0.6)
        # The first column's padding also holds the mark of a row that was not used.
        padding = _PADDING_EM + (0.7 if index == 0 and table.muted else 0)
        indented = not figures and bool(columns) and columns[-1].numeric
        padding += _INDENT_EM * indented
        columns.append(
            _Column(index, name, unit, bool(figures), indented, least + padding, natural + padding)
        )
    return columns


def _split(columns: list[_Column], width_em: float) -> list[list[_Column]]:
    """As few parts as fit, with about as many columns each."""
    first, others = columns[:1], columns[1:]
    for count in range(1, len(others) + 1):
        ends = [len(others) * number // count for number in range(count + 1)]
        parts = [first + others[start:end] for start, end in pairwise(ends)]
        if all(sum(column.least_em for column in part) <= width_em for part in parts):
            return parts
    return [columns]


def _widths_em(columns: list[_Column], width_em: float) -> list[float]:
    least = sum(column.least_em for column in columns)
    natural = sum(column.natural_em for column in columns)
    if natural <= width_em or natural == least:
        stretch = min(width_em / natural, _MOST_STRETCH) if columns else 1
        return [column.natural_em * stretch for column in columns]
    share = (width_em - least) / (natural - least)
    return [c.least_em + share * (c.natural_em - c.least_em) for c in columns]
