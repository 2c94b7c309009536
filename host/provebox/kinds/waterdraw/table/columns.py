"""The columns of a water draw's table."""

from dataclasses import replace

from provebox.inputs.table import Column, Columns
from provebox.kinds.prove.table import columns as shared

_SCALES = "scale|neck|gauge|glass"

COLUMNS = Columns(
    (
        replace(shared.RUN, forms=[*shared.RUN.forms, "~pass"]),
        shared.DIRECTION,
        Column("fill", "label", may="fills", across="number"),
        Column("measure", "label", may="test id name"),
        shared.neck(
            "scale reading",
            "scale|neck|sr",
            "~gauge|glass",
            "~measure reading",
            may="test measure",
        ),
        Column(
            "measure volume",
            "reading",
            ["~indicated|measured|measure volume|@", "~volume"],
            like=["L"],
        ),
        Column(
            "prover scale reading",
            "condition",
            [f"prover {_SCALES}", "~prover reading"],
            f"{_SCALES.replace('|', ' ')} sight reading level",
            ["L", "mm"],
        ),
        shared.temperature("measure temperature", "measure temperature|@", "~standard temperature"),
        shared.PROVER_TEMPERATURE,
        replace(shared.PROVER_PRESSURE, forms=[*shared.PROVER_PRESSURE.forms, "~pressure"]),
        shared.SHAFT_TEMPERATURE,
        *shared.WEIGHTS,
        Column("air temperature", "minor", ["air|ambient temperature|@"], like=["K"]),
        Column(
            "air pressure",
            "condition",
            ["air|ambient|atmospheric|barometric|station pressure|@", "barometer|baro"],
            "reading absolute pressure",
            ["Pa"],
        ),
        shared.FLOW_RATE,
        *shared.LEAVING_OUT,
    ),
    {
        **shared.SYNONYMS,
        "measure temperature": "ttm",
        "measure": "can test_measure measure_test field_standard seraphin tm",
        "prover": "tank master master_meter",
    },
    f"{shared.HARMLESS} ctdw ctstm ctsm bmv bmva bpv base nominal certified adjusted total wd wdz",
)
