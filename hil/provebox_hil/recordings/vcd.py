"""Value change dumps (IEEE 1364 clause 18), as logic analysers and simulators write them.

pyvcd's tokenizer takes three times as long over a file (bench/recordings.py).
"""

import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TextIO

from provebox.errors import InputError, StorageError
from provebox_hil.recordings.source import (
    LONGEST_LINE,
    LONGEST_NS,
    MOST_CHANNELS,
    NS_PER_UNIT,
    Channel,
    Moment,
    time_fault,
)
from provebox_hil.signal import Signal
from provebox_hil.wires import LOOPS

# With VHDL's weak levels. An unknown state (None) says nothing, so the last level holds.
_LEVELS = {**dict.fromkeys("0lL", 0), **dict.fromkeys("1hH", 1), **dict.fromkeys("xXzZuUwW-")}
_AROUND_VALUES = {"$dumpvars", "$dumpall", "$dumpon", "$dumpoff", "$end"}
_MOST_WORDS = 1000


class VcdSource:
    def __init__(self, path: Path, file: TextIO) -> None:
        self.channels: list[Channel] = []
        self._path = path
        self._line = 1
        self._words = self._split(file)
        self._ns_per_step = self._read_header()

    def moments(self, wires: Mapping[str, str]) -> Iterator[Moment]:
        declared = {channel.key for channel in self.channels}
        logic = {key: wire for key, wire in wires.items() if wire not in LOOPS}
        twice_ns, steps = 2 * self._ns_per_step.numerator, self._ns_per_step.denominator
        origin = None
        now_ns = last_step = 0
        values: dict[str, float] = {}
        for word in self._words:
            first, rest = word[0], word[1:]
            if first == "#":
                step = self._step(rest)
                if origin is None:
                    origin = 0 if values else step
                time_ns = ((step - origin) * twice_ns + steps) // (2 * steps)
                if step < last_step or time_ns > LONGEST_NS:
                    raise self._fault(time_fault(time_ns))
                if time_ns > now_ns:
                    yield now_ns, values
                    now_ns, values = time_ns, {}
                last_step = step
            elif first in _LEVELS and rest in logic:
                if (level := _LEVELS[first]) is not None:
                    values[logic[rest]] = level
            elif first not in _LEVELS or rest not in declared:
                self._read_other(word, declared, wires, values)
                if origin is None and word == "$dumpvars":
                    origin = 0
        yield now_ns, values

    def _step(self, digits: str) -> int:
        try:
            return int(digits)
        except ValueError:
            raise self._fault(f"'#{digits[:20]}' is not a time in whole steps") from None

    def _read_other(
        self, word: str, declared: set[str], wires: Mapping[str, str], values: dict[str, float]
    ) -> None:
        """Commands, and values that are a word apart from their identifier."""
        if word.startswith("$"):
            if word not in _AROUND_VALUES:
                self._until_end(word)
            return
        kind, text = word[0].lower(), word[1:]
        if kind not in "brs" and word not in _LEVELS:
            known = word[0] in _LEVELS
            cause = "changes a signal that no $var declares" if known else "is not a value change"
            raise self._fault(f"{word[:20]!r} {cause}")
        key = next(self._words, "")
        if key not in declared:
            raise self._fault(f"{word[:20]!r} is for no declared signal; is the file cut short?")
        if key in wires:
            value = self._value(wires[key], kind, text or word)
            if value is not None:
                values[wires[key]] = value

    def _value(self, wire: str, kind: str, text: str) -> float | None:
        if wire not in LOOPS:
            if text not in _LEVELS:
                raise self._fault(f"{wire} is {text[:20]!r}, but a logic wire is 0 or 1")
            return _LEVELS[text]
        try:
            current_mA = float(text) if kind == "r" else math.inf
        except ValueError:
            current_mA = math.inf
        if math.isinf(current_mA):
            raise self._fault(f"{wire} is {text[:20]!r}, but a loop is a real number of mA")
        return None if math.isnan(current_mA) else current_mA

    def _read_header(self) -> Fraction:
        scopes: list[str] = []
        ns_per_step = None
        for command in self._words:
            if not command.startswith("$"):
                if self.channels:
                    raise self._fault(f"found {command[:20]!r} before $enddefinitions")
                continue  # sigrok-cli puts a line of its own first
            words = self._until_end(command)
            if command == "$timescale":
                ns_per_step = self._timescale("".join(words))
            elif command == "$scope":
                scopes.append(words[-1] if words else "")
            elif command == "$upscope":
                del scopes[-1:]
            elif command == "$var":
                self._declare(words, ".".join(scopes[-20:]))
            elif command == "$enddefinitions":
                if ns_per_step is None:
                    raise self._fault("the header has no $timescale, so the times have no unit")
                return ns_per_step
        raise self._fault("the file ends before $enddefinitions; it is cut short or is not VCD")

    def _timescale(self, text: str) -> Fraction:
        match = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?)(\D+)", text.lower())
        if not match or match[2] not in NS_PER_UNIT or not float(match[1]):
            raise self._fault(f"$timescale {text[:20]!r} is not a time such as '1 ns'")
        return Fraction(Decimal(match[1]) * NS_PER_UNIT[match[2]])

    def _declare(self, words: list[str], scope: str) -> None:
        if len(words) < 4:
            raise self._fault("a $var needs a type, a width, an identifier and a name")
        if len(self.channels) >= MOST_CHANNELS:
            raise self._fault(f"over {MOST_CHANNELS:,} signals; dump only the prover's")
        kind, width, key, *name = words
        if kind.startswith("real") or kind == "shortreal":
            kind = "current"
        else:
            kind = "logic" if width == "1" else f"{width} bits wide"
        plain = " ".join(name).removeprefix("\\").replace(" [", "[").removesuffix("[0:0]")
        self.channels.append(Channel(key, plain, scope, kind))

    def _until_end(self, command: str) -> list[str]:
        line, words = self._line, list[str]()
        for word in self._words:
            if word == "$end":
                return words
            if word == "$var" and command != "$comment":
                break
            if len(words) < _MOST_WORDS:
                words.append(word)
        self._line = line
        raise self._fault(f"{command[:20]} has no $end")

    def _split(self, file: TextIO) -> Iterator[str]:
        unfinished = ""
        while text := file.readline(LONGEST_LINE):
            words = (unfinished + text).split()
            unfinished = "" if text[-1].isspace() else words.pop()
            if len(unfinished) > LONGEST_LINE:
                raise self._fault("this is not a text file")
            yield from words
            self._line += text[-1] == "\n"
        if unfinished:
            yield unfinished

    def _fault(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}")


def write_vcd(path: Path, signal: Signal) -> None:
    """A file that is already at `path` stays as it is until the new one is whole."""
    from vcd import VCDWriter

    partial = path.parent / f"{path.name}.part"
    try:
        with partial.open("w", encoding="ascii", newline="\n") as file:
            writer = VCDWriter(file, timescale="1 ns", date="", check_values=False)
            variables = {
                wire: writer.register_var(
                    "prover",
                    wire,
                    "real" if wire in LOOPS else "wire",
                    size=64 if wire in LOOPS else 1,
                    init=signal.initial[wire],
                )
                for wire in signal.wires
            }
            for time_ns, wire, value in signal.changes():
                writer.change(variables[wire], time_ns, value)
            writer.close(signal.duration_ns)
        partial.replace(path)
    except OSError as error:
        raise StorageError(f"{path}: cannot write it ({error.strerror})") from None
    finally:
        if partial.is_file():
            partial.unlink()
