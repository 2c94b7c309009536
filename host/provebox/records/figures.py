"""The main figure of each kind of record: its name, and its digits."""

from provebox.document import Figure, digits, figure

_NAMES = {"prove": "meter factor", "check": "as-found error", "waterdraw": "base volume"}


def figure_name(kind: str) -> str:
    return _NAMES.get(kind, "result")


def main_figure(kind: str, value: float | None) -> Figure | None:
    if value is None:
        return None
    if kind == "waterdraw":
        return digits(value, 7)
    return figure(value, 6 if kind == "certify" else 4)
