"""The columns of a check's table, and those that a type test shares with it."""

from collections.abc import Mapping, Sequence

from provebox.inputs.table import Column, Columns
from provebox.inputs.table.columns import are_round
from provebox.kinds.check.result import Direction, StageName
from provebox.quantities import Quantity, Unit

DIRECTIONS: Mapping[Direction, Sequence[str]] = {
    "up": (
        "u",
        "rising",
        "increasing",
        "ascending",
        "upscale",
        "asc",
        "inc",
        "↑",
        "upward",
        "forward",
    ),
    "down": (
        "d",
        "dn",
        "falling",
        "decreasing",
        "descending",
        "downscale",
        "desc",
        "dec",
        "↓",
        "downward",
        "reverse",
        "return",
    ),
}
STAGES: Mapping[StageName, Sequence[str]] = {
    "as-found": ("found", "af", "before", "initial", "pre", "received"),
    "as-left": (
        "left",
        "al",
        "after",
        "final",
        "post",
        "returned",
        "adjusted",
        "retest",
        "recheck",
    ),
}

_OF_THE_INPUT = "pressure temperature level flow value reading test process signal input point"
_OF_THE_OUTPUT = (
    "output loop measured actual observed indicated reading value signal transmitter analog "
    "analogue uut dut dmm meter measure out test calibration cal adjustment trim"
)
_REFERENCES = (
    "applied|reference|input|standard|calibrator|source|simulated|injected|gauge|deadweight|dwt"
)

DIRECTION = Column("direction", "label", ["direction"], "up down", choices=dict(DIRECTIONS.items()))
HARMLESS = (
    "nominal target setpoint top bottom pv hart dcs plc scada display displayed indicated digital "
    "equivalent static line span percent should"
)


def applied(unit: Unit) -> Column:
    may = f"{_REFERENCES.replace('|', ' ')} {_OF_THE_INPUT} actual true measured in dry thermometer"
    forms = [_REFERENCES, "~pressure|temperature|level|actual|true|bath|block", "~@"]
    return Column("applied", "setting", forms, may, [unit])


def current(*forms: str) -> Column:
    # Ideal outputs are whole percents of 16 mA, by tenths or quarters.
    ideal = are_round(Quantity.of(0.2, "mA"))
    return Column("current", "reading", forms, f"current {_OF_THE_OUTPUT}", ["mA"], is_ideal=ideal)


def columns_for(unit: Unit) -> Columns:
    """`unit` is the range's, which tells the input's columns from the output's."""
    # DKD-R 6-1 numbers each half of a cycle: M1 is the first way up, and M2 the first way down.
    halves = {f"series {n // 2 + 1} {('up', 'down')[n % 2]}": f"m_{n + 1}" for n in range(6)}
    return Columns(
        (
            Column("stage", "label", choices=dict(STAGES.items())),
            Column("series", "label", ["series|cycle|run", "~repeat"], across="number"),
            DIRECTION,
            Column("nominal", "setting", ["~nominal|target|setpoint"], _OF_THE_INPUT, [unit, "%"]),
            current("current|output", "~@", "~measured|actual|reading"),
            applied(unit),
            Column(
                "voltage",
                "reading",
                ["voltage|@"],
                _OF_THE_OUTPUT,
                ["V"],
                is_ideal=are_round(Quantity.of(0.05, "V")),
            ),
            Column(
                "point",
                "minor",
                ["~point|step|span|range|percent", "~@"],
                f"{_OF_THE_INPUT} calibration cal span range",
                [unit, "%"],
            ),
            Column("room temperature", "minor", ["room|ambient temperature|@"], like=["K"]),
            Column("humidity", "minor", ["humidity"], "relative room"),
            Column("elapsed", "minor", ["elapsed"], "time"),
            Column("tag", "label", ["tag"], "id instrument transmitter", titled=True),
        ),
        {**halves, "af": "a_f", "al": "a_l", "setpoint": "point_set"},
        HARMLESS,
        bare="current",
        counter="series",
        plain_comes_first=True,
        subject="tag",
    )
