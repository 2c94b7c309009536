"""Every heading that release 0.1.0 knew still names its column."""

from pathlib import Path

import pytest

from provebox.inputs.table.headings import HeadingMatcher
from provebox.kinds import job_of, kind_named
from provebox.workflows.filing.evaluation import gather

JOBS = Path(__file__).parents[2] / "stored" / "format-1" / "jobs"
# Each column, and its other spellings.
RELEASED = {
    "prove": {
        "run": "run id, trial",
        "pass": "",
        "direction": "leg",
        "pulses": "meter pulses, interpolated pulses, pulses count, total pulses, ni",
        "nm": "whole pulses",
        "t1": "",
        "t2": "",
        "meter volume": "indicated volume, meter reading, meter mass, indicated mass",
        "prover temperature": "tp, tank temperature, master temperature, master meter temp",
        "prover pressure": "pp, master pressure, master meter pressure",
        "meter temperature": "tm",
        "meter pressure": "pm",
        "shaft temperature": "td, detector temperature, rod temperature, switch bar temp",
        "prover density": "flowing density",
        "prover pulses": "master pulses, master meter pulses",
        "prover volume": "tank volume, tank reading, master volume, prover mass",
        "scale reading": "",
        "top temperature": "",
        "middle temperature": "",
        "bottom temperature": "",
        "flow rate": "flow",
        "pass time": "flight time",
        "set aside": "excluded, exclude",
    },
    "waterdraw": {
        "run": "run id, trial",
        "direction": "leg",
        "prover temperature": "tp, tank temperature, master temperature, master meter temp",
        "prover pressure": "pp, master pressure, master meter pressure",
        "shaft temperature": "td, detector temperature, rod temperature, switch bar temp",
        "flow rate": "flow",
        "set aside": "excluded, exclude",
        "measure": "test measure, can",
        "scale reading": "scale, neck reading",
        "measure temperature": "test measure temperature, can temperature, ttm",
        "weight": "net weight, mass, net mass",
        "gross weight": "gross",
        "tare": "tare weight",
        "air temperature": "ambient temperature",
    },
    "certify": {
        "frequency": "meter frequency, fm",
        "period": "detector period, pass time",
        "nm": "whole pulses",
        "t1": "",
        "t2": "",
        "displayed pulses": "reported pulses",
    },
    "check": {
        "stage": "",
        "series": "cycle, run",
        "direction": "",
        "nominal": "nominal pressure, nominal value, target, set point",
        "applied": "applied pressure, applied value, reference, reference pressure, input",
        "current": "output current, loop current, measured current, output",
        "voltage": "output voltage, measured voltage",
        "room temperature": "ambient temperature",
        "humidity": "relative humidity, room humidity",
        "elapsed": "elapsed time",
    },
    "typetest": {
        "unit": "serial, transducer",
        "test": "",
        "cycle": "series, run",
        "direction": "",
        "applied": "applied pressure, input",
        "output": "output pressure, indicated",
        "current": "output current",
        "change": "level",
    },
    "drift": {
        "tag": "instrument, tag id, instrument id",
        "date": "calibration date, cal date, day",
        "point": "test point, calibration point, cal point, nominal",
        "as found": "as found error, as found reading, as found span, found, af",
        "as left": "as left error, as left reading, as left span, left, al",
        "span": "",
        "exclude": "excluded, exclusion",
    },
}
# These are read as before, under a column of their own or as a part of one.
MOVED = {
    "interpolated pulses": "interpolated pulses",
    "ni": "interpolated pulses",
    **{f"{level} temperature": "prover temperature" for level in ("top", "middle", "bottom")},
}


@pytest.mark.parametrize("kind", RELEASED)
def test_a_released_heading_names_its_column(kind):
    matcher = HeadingMatcher(kind_named(kind).columns(job_of(gather(kind, JOBS / f"{kind}.toml"))))
    wrong = {}
    for column, others in RELEASED[kind].items():
        for name in filter(None, (column, *others.split(", "))):
            backwards = " ".join(reversed(name.split()))
            for heading in (name, name.upper(), name.replace(" ", ""), backwards):
                found = matcher.match(heading).column
                if (found and found.name) != MOVED.get(name, column):
                    wrong[heading] = found and found.name
    assert wrong == {}
