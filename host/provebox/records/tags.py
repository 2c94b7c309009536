"""One tag, however it was typed."""

import re
import sqlite3
import unicodedata

# Pasted from a page or a sheet, these come along unseen.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
# Turkish has "İ" for the capital of "i", and "I" for that of "ı".
_TURKISH = str.maketrans("İı", "ii")
_NOT_LETTERS = re.compile(r"[\W_]+")


def tag_key(tag: str | None) -> str:
    """Equal for tags that differ only in case, outer or doubled spaces, or Unicode's form."""
    text = tag or ""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).translate(_TURKISH)
        text = unicodedata.normalize("NFKC", text.casefold())
    return " ".join(text.lower().split())


def search_key(text: str) -> str:
    """As `tag_key`, and without hyphens or spaces, so that "ft110" finds "FT-110"."""
    return _NOT_LETTERS.sub("", tag_key(text))


def holds_words(wanted: str, *texts: str | None) -> bool:
    """Whether each word of `wanted` is a part of one of the texts."""
    keys = [search_key(text) for text in texts if text]
    return all(any(word in key for key in keys) for word in map(search_key, wanted.split()))


def spellings(database: sqlite3.Connection, tag: str) -> list[str]:
    """How the records have this tag. It reads the index alone, and old files need no change."""
    wanted = tag_key(tag)
    stored = database.execute("SELECT DISTINCT tag FROM records WHERE typeof(tag) = 'text'")
    return [spelling for (spelling,) in stored if tag_key(spelling) == wanted]
