"""The columns of a proving's table, and those that a water draw shares with it."""

from dataclasses import replace

from provebox.inputs.table import Column, Columns

DIRECTIONS = {"forward": ("f", "fwd", "out", "lr"), "reverse": ("r", "rev", "back", "return", "rl")}

_OF_LIQUID = "liquid fluid product water average reading actual measured observed value data t p"
_THERMOMETERS = "top middle bottom inlet outlet in out opening closing 1 2 3 4"
_COUNTER = "opening closing"
_COUNT = ["1"]


def temperature(name: str, *forms: str) -> Column:
    may = f"{_OF_LIQUID} thermometer meter"
    return Column(name, "condition", forms, may, ["K"], _THERMOMETERS, slack="0.5 degF")


def pressure(name: str, *forms: str) -> Column:
    may, parts = f"{_OF_LIQUID} gauge meter", "inlet outlet in out opening closing"
    return Column(name, "condition", forms, may, ["Pa"], parts, slack="2 psi")


def neck(name: str, *forms: str, may: str = "") -> Column:
    may = f"{may} scale neck gauge glass sight reading volume level plus over above zero from"
    return Column(name, "reading", forms, may, ["L", "mm"], _COUNTER, counts_up=True)


RUN = Column("run", "label", ["run|trial", "~test|attempt|prove|r"], "id prove", across="number")
DIRECTION = Column("direction", "label", ["direction|leg"], "pass", choices=DIRECTIONS)
PROVER_TEMPERATURE = temperature(
    "prover temperature",
    "prover temperature|@",
    "top|middle|bottom temperature|@",
    "~tube|reference temperature|@",
)
PROVER_PRESSURE = pressure("prover pressure", "prover pressure|@", "~tube|reference pressure")
SHAFT_TEMPERATURE = Column(
    "shaft temperature", "condition", ["shaft temperature|@"], f"prover {_OF_LIQUID}", ["K"]
)
FLOW_RATE = Column(
    "flow rate",
    "minor",
    ["flow", "~rate|q"],
    "rate meter prover average volume mass",
    ["L/s", "kg/s"],
)
LEAVING_OUT = (
    Column(
        "set aside",
        "flag",
        ["set aside", "excluded|exclude|rejected|reject|void|omit|discarded"],
        "run",
    ),
    Column(
        "accepted",
        "flag",
        ["accepted|accept|used|use|valid|include|included|keep|selected", "a r"],
        "run y n yes",
    ),
    Column("status", "label", may="run"),
)
WEIGHTS = (
    Column("weight", "reading", ["weight|mass", "~net"], "net water reading indicated", ["kg"]),
    Column("gross weight", "reading", ["gross", "~full|closing"], "weight mass reading", ["kg"]),
    Column(
        "tare",
        "condition",
        ["tare", "~empty|opening|container|drum|vessel"],
        "weight mass reading",
        ["kg"],
    ),
)
SYNONYMS = {
    "prover temperature": "tp",
    "prover pressure": "pp",
    "shaft temperature": "td",
    "shaft": "detector rod switch_bar bar_switch invar",
    "scale": "over_under over_short plus_minus above_below",
    "opening": "initial before",
    "closing": "final after",
}
HARMLESS = (
    "ctl cpl cts cps ccf ctlm ctlp cplm cplp ctsp cpsp ccfm ccfp ctpl vcf gsv gsvp isv isvm iv ivm "
    "nsv mf imf cmf kf ikf nkf net standard sample hydrometer vapour equilibrium "
    "totaliser throughput k per frequency true"
)

COLUMNS = Columns(
    (
        RUN,
        Column("row number", "label", ["~sequence|seq"]),
        Column("pass", "label", ["pass|stroke|half"], across="number"),
        DIRECTION,
        Column(
            "pulses",
            "reading",
            ["pulses", "~counts|n", "~count opening|closing"],
            "meter count total raw round trip mass n",
            _COUNT,
            parts=_COUNTER,
            counts_up=True,
            slack="2",
        ),
        Column(
            "interpolated pulses",
            "reading",
            ["ni|interpolated|interp"],
            "pulses meter count n",
            _COUNT,
        ),
        Column("nm", "reading", ["nm|whole"], "pulses meter count", _COUNT),
        Column("t1", "condition", ["~t|timer|time 1"], "counts", ["s"]),
        Column("t2", "condition", ["~t|timer|time 2"], "counts", ["s"]),
        Column(
            "meter volume",
            "reading",
            [
                "meter volume|mass|reading|amount|quantity|@",
                "indicated volume|mass",
                "~opening|closing|register|delivered",
            ],
            "meter indicated gross delivered reading register totaliser volume",
            ["L", "kg"],
            _COUNTER,
            counts_up=True,
        ),
        PROVER_TEMPERATURE,
        PROVER_PRESSURE,
        temperature("meter temperature", "meter temperature|@", "~line temperature|@"),
        pressure("meter pressure", "meter pressure|@", "~line pressure|@"),
        SHAFT_TEMPERATURE,
        Column(
            "prover density",
            "condition",
            ["prover|flowing density"],
            "prover flowing average",
            ["RD"],
        ),
        Column(
            "prover pulses",
            "reading",
            ["prover pulses|counts", "~reference pulses|counts"],
            "count total meter",
            _COUNT,
            parts=_COUNTER,
            counts_up=True,
        ),
        Column(
            "prover volume",
            "reading",
            ["prover volume|mass|reading|amount|quantity|@", "~reference mass"],
            "indicated gross observed reading register totaliser volume",
            ["L", "kg", "mm"],
            _COUNTER,
            counts_up=True,
        ),
        neck(
            "scale reading",
            "scale|neck",
            "~gauge|glass",
            may="prover",
        ),
        FLOW_RATE,
        Column("frequency", "minor", ["~frequency|freq"], "meter pulses average", ["Hz"]),
        Column("pass time", "minor", ["pass|flight time", "~run time", "~duration"], like=["s"]),
        *LEAVING_OUT,
        # What an export says of the job. It is only held against the job.
        Column(
            "tag",
            "label",
            ["tag", "meter id", "~meter|stream|arm|serial|product"],
            "meter id name run",
            titled=True,
        ),
        Column("k factor", "minor", ["~nominal k factor", "~nkf"], "meter"),
        Column("master factor", "minor", ["~prover factor"]),
        Column("base volume", "minor", ["~base|nominal volume", "~bpv"], "prover", ["L"]),
        Column("base density", "minor", ["~base density|gravity"], like=["RD"]),
        Column(
            "density",
            "minor",
            ["~density|gravity|api", "~densitometer|rho @"],
            "product liquid api",
            ["RD"],
        ),
    ),
    {
        **SYNONYMS,
        "meter temperature": "tm",
        "meter pressure": "pm",
        "prover": "tank can master master_meter mm",
        "meter": "invoice flowmeter flow_meter line_meter test_meter mut duty turbine",
        "opening": "initial before previous",
        "closing": "final after present",
        "forward": "l_r leg_a",
        "reverse": "r_l leg_b",
        "pass 1": "1_half",
        "pass 2": "2_half",
        "forward pulses": "out_pulses",
        "t 1": "tdfmp pulses_time",
        "t 2": "tdvol detector_time",
    },
    HARMLESS,
    bare="pulses",
    subject="tag",
    whole_row="run",
)

# Against a scale, its reading takes the place of a tank's neck.
_OF_A_SCALE = Column(
    "weight",
    "reading",
    ["weight|weighed", "scale|weighbridge|balance mass|reading|@", "~net"],
    "net prover scale mass reading",
    ["kg"],
    _COUNTER,
    counts_up=True,
)
SCALE_COLUMNS = replace(
    COLUMNS,
    columns=(
        *(column for column in COLUMNS.columns if column.name != "scale reading"),
        _OF_A_SCALE,
        *WEIGHTS[1:],
    ),
)
