"""The HTML report: one file, with no script and nothing to fetch."""

from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined

from provebox.reports.layout import arrange
from provebox.reports.report import Report
from provebox.reports.svg import FONT_FAMILY

_TEMPLATES = Environment(
    loader=PackageLoader("provebox.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render(report: Report) -> bytes:
    page, laboratory = arrange(report), report.laboratory
    footer = [page["running_title"]]
    if report.number:
        footer.append(f"Report number {report.number}")
    html = _TEMPLATES.get_template("report.html").render(
        page,
        font_family=FONT_FAMILY,
        paper=laboratory.paper,
        logo=b64encode(laboratory.logo_png or b"").decode(),
        footer=_css_string(" · ".join(footer)),
    )
    return html.encode()


def _css_string(text: str) -> str:
    """HTML escaping means nothing in a style sheet, so all but letters and digits are coded."""
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):x} " for letter in text)
