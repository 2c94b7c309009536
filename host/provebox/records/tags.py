"""One tag, however it was typed."""

import sqlite3
import unicodedata

# Pasted from a page or a sheet, these come along unseen.
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))
# Turkish has "İ" for the capital of "i", and "I" for that of "ı".
_TURKISH = str.maketrans("İı", "ii")


def tag_key(tag: str | None) -> str:
    """Equal for tags that differ only in case, outer or doubled spaces, or Unicode's form."""
    text = tag or ""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_INVISIBLE)).translate(_TURKISH)
        text = unicodedata.normalize("NFKC", text.casefold())
    return " ".join(text.lower().split())


def spellings(database: sqlite3.Connection, tag: str) -> list[str]:
    """How the records have this tag. It reads the index alone, and old files need no change."""
    wanted = tag_key(tag)
    stored = database.execute("SELECT DISTINCT tag FROM records WHERE typeof(tag) = 'text'")
    return [spelling for (spelling,) in stored if tag_key(spelling) == wanted]
