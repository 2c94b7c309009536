"""The columns of a water draw's table."""

from provebox.inputs.table import Column, Columns
from provebox.proving import columns as shared

_SCALES = "scale|neck|gauge|glass"

COLUMNS = Columns(
    (
        shared.RUN,
        shared.DIRECTION,
        Column("fill", "label", across="number"),
        Column("measure", "label", may="test id name"),
        shared.neck(
            "scale reading",
            "scale|neck",
            "~gauge|glass",
            "~indicated volume|@",
            "~measure reading",
            may="test measure",
        ),
        Column(
            "prover scale reading",
            "condition",
            [f"prover {_SCALES}", "~prover reading"],
            f"{_SCALES.replace('|', ' ')} sight reading level",
            ["L", "mm"],
        ),
        shared.temperature("measure temperature", "measure temperature|@"),
        shared.PROVER_TEMPERATURE,
        shared.PROVER_PRESSURE,
        shared.SHAFT_TEMPERATURE,
        Column("weight", "reading", ["weight|mass", "~net"], "net water reading indicated", ["kg"]),
        Column(
            "gross weight", "reading", ["gross", "~full|closing"], "weight mass reading", ["kg"]
        ),
        Column("tare", "condition", ["tare", "~empty|opening"], "weight mass reading", ["kg"]),
        Column("air temperature", "minor", ["air|ambient temperature|@"], like=["K"]),
        shared.FLOW_RATE,
        *shared.LEAVING_OUT,
    ),
    {
        **shared.SYNONYMS,
        "measure temperature": "ttm",
        "measure": "can test_measure",
        "prover": "tank",
    },
    f"{shared.HARMLESS} ctdw ctstm ctsm bmv bmva bpv base nominal certified adjusted total wd wdz",
)
