"""The columns of a drift history, and the point and values that each of its rows gives."""

import re
from fractions import Fraction

from provebox.inputs.table import Column, Columns, Row, Table
from provebox.inputs.table.cells import is_number
from provebox.inputs.table.shape import Source
from provebox.maths import near_groups
from provebox.quantities import Quantity
from provebox.quantities.numbers import readings, split_number
from provebox.results import Finding

_DIRECTIONS = {
    "up": ("u", "rising", "increasing", "ascending", "upscale"),
    "down": ("d", "dn", "falling", "decreasing", "descending", "downscale"),
}
_STAGES = {"as-found": ("found", "af", "before"), "as-left": ("left", "al", "after")}
_VALUE = "as error reading span value output current trip setpoint measured adjustment trim to"
NO = {"no", "n", "false", "0"}
_SAME_POINT = Fraction(2, 100)

COLUMNS = Columns(
    (
        Column(
            "tag",
            "label",
            ["tag|instrument", "~asset|equipment|device|transmitter|serial|gauge|id|loop|position"],
            "id name tag",
            titled=True,
        ),
        Column(
            "date",
            "label",
            ["date|day", "~calibrated"],
            "calibration cal test performed",
            titled=True,
        ),
        Column(
            "point",
            "label",
            ["point|nominal", "~span|step"],
            "test calibration cal span",
            across="percent",
            named="zero mid span low high",
        ),
        Column(
            "input", "minor", ["~input|applied|reference|target|setpoint"], "pressure value test"
        ),
        Column("direction", "label", choices=_DIRECTIONS),
        Column("as found", "reading", ["found|af", "~before|initial|received"], _VALUE),
        Column("as left", "reading", ["left|al", "~after|final|adjusted|returned"], _VALUE),
        Column("stage", "label", ["stage", "~condition"]),
        Column("reading", "reading", ["~reading|error|output|value"], _VALUE),
        Column("span", "condition", in_percent=False),
        Column("exclude", "flag", ["exclude|excluded|exclusion"]),
    ),
    harmless="reference standard calibrator procedure location area model manufacturer range type",
    titles=("date", "tag"),
)


def is_by_stage(table: Table) -> bool:
    """As found and as left have a row each, not a column each."""
    return table.has("stage") and table.has("reading") and not table.has("as found")


def found_and_left(table: Table, row: Row) -> tuple[Quantity | None, Quantity | None]:
    if is_by_stage(table):
        value = row.quantity("reading")
        return (value, None) if row.choice("stage", _STAGES) == "as-found" else (None, value)
    found, left = (row.quantity(c) if row.has(c) else None for c in ("as found", "as left"))
    return found, left


def marks_for_use(source: Source) -> bool:
    said = {cell.casefold() for cell in source.cells}
    return bool(source.heading.words & {"use", "used", "valid", "include", "keep"} and said & NO)


def names_instruments(source: Source) -> bool:
    """A few codes such as PT-101, each of which comes again."""
    cells = source.cells
    coded = all(re.search(r"\d", cell) and not is_number(cell) for cell in cells)
    return source.heading.column is None and coded and 1 < len(set(cells)) <= len(cells) / 2


def point_names(table: Table) -> tuple[list[str], list[Finding]]:
    """Each row's point. Up pairs with up, or hysteresis would be taken for drift."""
    names, warnings = [""] * len(table.rows), list[Finding]()
    if table.has("point"):
        names = [_point(row) for row in table.rows]
        warnings = _input_beside(table, names)
    elif table.is_filled("input"):
        names, warnings = _by_input(table)
    if table.is_filled("direction"):
        ways = (row.choice("direction", _DIRECTIONS) for row in table.rows)
        names = [f"{name} {way}".strip() for name, way in zip(names, ways, strict=True)]
    return names, warnings


def _point(row: Row) -> str:
    """So that 50, 50.0 and "50 %" are one point."""
    text = " ".join(row.text("point").split())
    number, rest = split_number(text)
    if rest not in ("", "%") or not readings(number):
        return text
    value = row.glance("point")
    return f"{float(value.value if value else min(readings(number).values(), key=abs)):.10g}"


def _varies(table: Table) -> Finding:
    return Finding(
        "input-varies",
        f"'{table.heading('input')}' is not quite the same at each calibration, and its changes "
        "are counted as drift. Give errors in place of readings to leave them out.",
    )


def _input_beside(table: Table, points: list[str]) -> list[Finding]:
    """Readings, unlike errors, follow the input that they were taken at."""
    seen: dict[tuple[str, str], set[Quantity]] = {}
    for row, point in zip(table.rows, points, strict=True):
        value, found = row.glance("input"), row.glance("as found")
        if value and found and not found.unit.measures("ratio"):
            seen.setdefault((point, row.text("tag") if row.has("tag") else ""), set()).add(value)
    return [_varies(table)] * any(len(values) > 1 for values in seen.values())


def _by_input(table: Table) -> tuple[list[str], list[Finding]]:
    values = [row.quantity("input").value for row in table.rows]
    groups = near_groups(values, _SAME_POINT * max(map(abs, values)))
    names = {value: f"{float(group[len(group) // 2]):.10g}" for group in groups for value in group}
    varies = len(groups) < len(names)
    return [names[value] for value in values], [_varies(table)] * varies
