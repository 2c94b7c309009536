"""The CSV that Saleae Logic exports: a time column, then one column a digital channel."""

import csv
import re
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Decimal, DecimalException
from pathlib import Path
from typing import TextIO

from provebox.errors import InputError
from provebox_hil.recordings.source import (
    LONGEST_LINE,
    LONGEST_NS,
    NS_PER_UNIT,
    Channel,
    Moment,
    time_fault,
)
from provebox_hil.wires import LOOPS

_HEADING = re.compile(r"(.*?)[\s_]*(?:[\[(]\s*([^\[\]()]*?)\s*[\])])?", re.DOTALL)
_TIME_OF_DAY = re.compile(r"(\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:\d\d)?")
_TITLE_LINES = 20
_LEVELS = {"0": 0, "1": 1}


class SaleaeSource:
    def __init__(self, path: Path, file: TextIO) -> None:
        self._path = path
        self._file = file
        self._line = 0
        headings = self._find_header()
        times = [index for index, (name, _) in enumerate(headings) if name.lower() == "time"]
        if len(times) > 1:
            raise self._fault("there is a time column for each channel; export with just one")
        self._width = len(headings)
        self._time_column = times[0]
        unit = headings[times[0]][1].lower()
        if unit not in NS_PER_UNIT:
            raise self._fault("the time column needs its unit, as in 'Time [s]'")
        self._ns_per_unit = NS_PER_UNIT[unit]
        self.channels = [
            Channel(str(index), name, kind="current" if unit.lower() == "ma" else "logic")
            for index, (name, unit) in enumerate(headings)
            if name and index != self._time_column
        ]

    def moments(self, wires: Mapping[str, str]) -> Iterator[Moment]:
        columns = [(int(key), wire) for key, wire in wires.items()]
        origin_ns = None
        now_ns = 0
        values: dict[str, float] = {}
        for row in self._rows(self._lines(), self._delimiter):
            if not any(map(str.strip, row)):
                continue
            if any(row[self._width :]) or len(row) <= max(self._time_column, *dict(columns)):
                raise self._fault(f"{len(row)} cells, but the header has {self._width}")
            stamp_ns = self._time_ns(row[self._time_column].strip())
            if origin_ns is None:
                origin_ns = stamp_ns  # times before the trigger are negative
            time_ns = stamp_ns - origin_ns
            if not now_ns <= time_ns <= LONGEST_NS:
                raise self._fault(time_fault(time_ns))
            if time_ns > now_ns:
                yield now_ns, values
                now_ns, values = time_ns, {}
            for index, wire in columns:
                values[wire] = self._value(wire, row[index].strip())
        yield now_ns, values

    def _find_header(self) -> list[tuple[str, str]]:
        for line in self._lines():
            for self._delimiter in ",;\t":
                cells = next(self._rows(iter([line]), self._delimiter), [])
                matches = (_HEADING.fullmatch(cell.strip()[:200]) for cell in cells)
                headings = [(match[1], match[2] or "") for match in matches if match]
                if len(headings) > 1 and any(name.lower() == "time" for name, _ in headings):
                    return headings
            if self._line > _TITLE_LINES:
                break
        raise InputError(
            f"{self._path}: this is neither a VCD file nor a CSV export with a 'Time [s]' column"
        )

    def _time_ns(self, text: str) -> int:
        if match := _TIME_OF_DAY.fullmatch(text):
            try:
                second = datetime.fromisoformat(match[1] + (match[3] or "Z")).astimezone(UTC)
            except ValueError:
                raise self._fault(f"{text[:40]!r} is not a time") from None
            exact_ns = (int(second.timestamp()) + Decimal(match[2] or 0)) * NS_PER_UNIT["s"]
        else:
            exact_ns = self._number(text, "a time") * self._ns_per_unit
        return int(exact_ns.to_integral_value(ROUND_HALF_UP))

    def _value(self, wire: str, text: str) -> float:
        if wire in LOOPS:
            return float(self._number(text, f"a current for {wire}"))
        if text in _LEVELS:
            return _LEVELS[text]
        level = self._number(text, f"a level for {wire}")
        if level not in (0, 1):
            raise self._fault(f"{wire} is {text[:20]!r}, not 0 or 1; export the digital channels")
        return int(level)

    def _number(self, text: str, meaning: str) -> Decimal:
        try:
            # These numbers are never grouped, so a comma in a cell is a decimal comma.
            number = Decimal(text.replace(",", ".").replace("−", "-"))
            if number.is_finite() and number.adjusted() < 20:
                return number
        except DecimalException:
            pass
        raise self._fault(f"{text[:40]!r} is not {meaning}")

    def _rows(self, lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
        try:
            yield from csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise self._fault(f"this is not CSV ({error})") from None

    def _lines(self) -> Iterator[str]:
        while line := self._file.readline(LONGEST_LINE):
            self._line += 1
            yield line

    def _fault(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}")
