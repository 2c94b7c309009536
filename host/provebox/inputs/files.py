"""Reading a file's bytes, and its text in whatever encoding it was saved."""

import codecs
import locale
import re
from contextlib import suppress
from pathlib import Path

from provebox.errors import InputError

MEGABYTE = 10**6

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gbk", "cp949", "big5"]


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    check_size(data, str(path), limit_bytes)
    return data


def check_size(data: bytes, name: str, limit_bytes: int) -> None:
    if len(data) > limit_bytes:
        raise InputError(f"{name}: larger than the limit of {limit_bytes // MEGABYTE} MB")


def decode(data: bytes, name: str) -> str:
    """The text, with every line ending as a line feed."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: a byte is not {error.encoding} text; save the file as UTF-8"
        ) from None
    text = re.sub(r"\r*\n|\r", "\n", text).replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name}: not a text file")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        lenient = data.decode("utf-8", "replace")
        damaged = lenient.count("\ufffd")
        if len(lenient) - len(lenient.encode("ascii", "ignore")) < 3 * damaged:
            return _code_page(data)
    return "utf-8"  # if with a stray byte, which is then named


def _code_page(data: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can garble only a name."""
    if re.search(rb"[ \[(\d]\xf8[CF]\b", data):  # the degree sign under DOS
        return "cp850"
    if re.search(rb"[ \[(\d]\xa1[CF]\b", data):  # and on an old Mac
        return "mac_roman"
    if re.search(rb"[\x80-\xff]{3}", data):  # Western text has few accents in a row
        from charset_normalizer import from_bytes

        with suppress(UnicodeDecodeError, LookupError):  # the laptop's own is the likeliest
            if (own := locale.getencoding()) != "cp1252" and data.decode(own):
                return own
        if best := from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return "cp1252"
