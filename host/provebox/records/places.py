"""A record's customer and site. They are in its job, and the index does not hold them."""

from functools import lru_cache

from provebox.errors import InputError
from provebox.inputs.job import parse_toml
from provebox.records.record import job_text_in
from provebox.records.tags import holds_words


@lru_cache(maxsize=1024)
def place_in(job_text: str) -> tuple[str, str]:
    try:
        report = parse_toml(job_text, "").get("report")
    except InputError:
        report = None
    given = report if isinstance(report, dict) else {}
    return str(given.get("customer", "")).strip(), str(given.get("site", "")).strip()


def is_found(wanted: str, tag: object, body: object) -> bool:
    """Parsing is slow, so a job is parsed only if its text, or an escape in it, could match."""
    name, text = tag if isinstance(tag, str) else None, job_text_in(body)
    lines = [line for line in text.split("\n") if "customer" in line or "site" in line]
    plain = "\\" not in text and '"""' not in text and "'''" not in text
    if plain and not holds_words(wanted, name, *lines):
        return False
    return holds_words(wanted, name, *place_in(text))
