"""The columns of a proving's table, and those that a water draw shares with it."""

from provebox.inputs.table import Column, Columns

DIRECTIONS = {"forward": ("f", "fwd", "out"), "reverse": ("r", "rev", "back", "return")}

_OF_LIQUID = "liquid fluid product water average reading actual measured observed value"
_THERMOMETERS = "top middle bottom inlet outlet in out opening closing 1 2 3 4"
_COUNTER = "opening closing"
_COUNT = ["1"]


def temperature(name: str, *forms: str) -> Column:
    may = f"{_OF_LIQUID} thermometer"
    return Column(name, "condition", forms, may, ["K"], _THERMOMETERS, slack="0.5 degF")


def pressure(name: str, *forms: str) -> Column:
    may, parts = f"{_OF_LIQUID} gauge", "inlet outlet in out opening closing"
    return Column(name, "condition", forms, may, ["Pa"], parts, slack="2 psi")


def neck(name: str, *forms: str, may: str = "") -> Column:
    may = f"{may} scale neck gauge glass sight reading volume level plus minus zero from over under"
    return Column(name, "reading", forms, may, ["L", "mm"], _COUNTER, counts_up=True)


RUN = Column("run", "label", ["run|trial", "~test"], "id", across="number")
DIRECTION = Column("direction", "label", ["direction|leg"], "pass", choices=DIRECTIONS)
PROVER_TEMPERATURE = temperature(
    "prover temperature",
    "prover temperature|@",
    "top|middle|bottom temperature|@",
)
PROVER_PRESSURE = pressure("prover pressure", "prover pressure|@")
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
    Column("set aside", "flag", ["set aside", "excluded|exclude|rejected|reject|void|omit"], "run"),
    Column(
        "accepted", "flag", ["accepted|accept|used|use|valid|include|included|keep"], "run y n yes"
    ),
    Column("status", "label", may="run"),
)
SYNONYMS = {
    "prover temperature": "tp",
    "prover pressure": "pp",
    "shaft temperature": "td",
    "shaft": "detector rod switch_bar invar",
}
HARMLESS = (
    "ctl cpl cts cps ccf ctlm ctlp cplm cplp ctsp cpsp ccfm ccfp ctpl vcf gsv gsvp isv isvm iv ivm "
    "nsv mf imf cmf kf ikf nkf net standard sample hydrometer vapour equilibrium "
    "totaliser throughput k per frequency"
)

COLUMNS = Columns(
    (
        RUN,
        Column("pass", "label", across="number"),
        DIRECTION,
        Column(
            "pulses",
            "reading",
            ["pulses", "~counts"],
            "meter count total raw round trip",
            _COUNT,
            parts=_COUNTER,
            counts_up=True,
            slack="2",
        ),
        Column("interpolated pulses", "reading", ["ni|interpolated"], "pulses meter count", _COUNT),
        Column("nm", "reading", ["nm|whole"], "pulses meter count", _COUNT),
        Column("t1", "condition", ["~t|timer 1"], like=["s"]),
        Column("t2", "condition", ["~t|timer 2"], like=["s"]),
        Column(
            "meter volume",
            "reading",
            [
                "meter volume|mass|reading|amount|quantity|@",
                "indicated volume|mass",
                "~opening|closing",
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
            ["prover pulses|counts"],
            "count total",
            _COUNT,
            parts=_COUNTER,
            counts_up=True,
        ),
        Column(
            "prover volume",
            "reading",
            ["prover volume|mass|reading|amount|quantity|@"],
            "indicated gross observed reading register totaliser volume",
            ["L", "kg", "mm"],
            _COUNTER,
            counts_up=True,
        ),
        neck(
            "scale reading",
            "scale|neck",
            "~gauge|glass",
            "~over under",
            "~plus minus",
            may="prover",
        ),
        FLOW_RATE,
        Column("pass time", "minor", ["pass|flight time", "~run time", "~duration"], like=["s"]),
        *LEAVING_OUT,
        # What an export says of the job. It is only held against the job.
        Column("tag", "label", ["tag", "~meter id"], "meter id", titled=True),
        Column("k factor", "minor", ["~nominal k factor", "~nkf"], "meter"),
        Column("base volume", "minor", ["~base|nominal volume", "~bpv"], "prover", ["L"]),
        Column("base density", "minor", ["~base density|gravity"], like=["RD"]),
        Column("density", "minor", ["~density|gravity|api"], "product liquid api", ["RD"]),
    ),
    {
        **SYNONYMS,
        "meter temperature": "tm",
        "meter pressure": "pm",
        "prover": "tank can master master_meter",
        "meter": "invoice",
    },
    HARMLESS,
    bare="pulses",
    subject="tag",
    whole_row="run",
)
