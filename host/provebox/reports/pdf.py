"""The PDF. The template is fixed, and all text reaches it as JSON data, never as source."""

import json
from collections.abc import Callable
from importlib.resources import files

from provebox.reports import typesetter
from provebox.reports.layout import arrange
from provebox.reports.report import Report
from provebox.reports.svg import lift_text


def render(report: Report, warn: Callable[[str], None]) -> bytes:
    page = arrange(report)
    for section in (*page["body"], *page["appendix"]):
        for part in section.get("parts", ()):
            if part["type"] == "plot":
                part["svg"], part["labels"] = lift_text(part["svg"])
    text = json.dumps(page, ensure_ascii=False)
    lacking = typesetter.unprintable(sorted({letter for letter in text if not letter.isascii()}))
    if lacking:
        page = json.loads(text.translate({ord(letter): _code(letter) for letter in lacking}))
        listed = " ".join(map(_code, lacking[:6])) + (" and more" if len(lacking) > 6 else "")
        notice = (
            f"No font on this computer has {listed}, so each is printed as its Unicode number. "
            "Install a font for that script and write the report again."
        )
        page["notices"].append(notice)
        warn(notice)
    laboratory = report.laboratory
    page |= {
        "fonts": typesetter.families(),
        "paper": "us-letter" if laboratory.paper == "letter" else "a4",
        "logo": list(laboratory.logo_png or b""),
    }
    template = files("provebox.reports") / "templates" / "report.typ"
    return typesetter.typeset_pdf(template.read_text("utf-8"), page, report.issued)


def _code(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"
