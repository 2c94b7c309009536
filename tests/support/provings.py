"""Jobs and tables for the proving tests, written as a user would write them."""

import pytest
import tomlkit

CONDITIONS = (
    "prover temperature [degF],prover pressure [psig],"
    "meter temperature [degF],meter pressure [psig]"
)
AT_BASE = "60,0,60,0"

# At base conditions nothing is corrected, so a run of N pulses has the factor 10,000/N.
PLAIN = {
    "meter": {"tag": "FT-1", "k_factor": "1000 /bbl"},
    "prover": {
        "base_volume": "10 bbl",
        "inside_diameter": "12 in",
        "wall_thickness": "0.4 in",
        "material": "carbon-steel",
    },
    "fluid": {"commodity": "refined", "base_density": "0.7943 RD"},
}

# The job of a real ball-prover proving.
FIELD_JOB = {
    "meter": {"k_factor": "200 /gal", "previous_factor": 1.0429},
    "prover": {
        "base_volume": "0.955332 bbl",
        "inside_diameter": "6.065 in",
        "wall_thickness": "0.28 in",
        "material": 304,
    },
    "fluid": {"base_density": "37.7 API"},
    "acceptance": {"runs": 3},
}


def merged(base, changes):
    """`base` with `changes` laid over it; None removes a key."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(base.get(key, {}), dict):
            value = merged(base.get(key, {}), value)
        result[key] = value
    return {key: value for key, value in result.items() if value is not None}


# Three runs of 500 nominal pulses, with every condition typed.
LIVE = merged(
    PLAIN,
    {
        "prover": {"base_volume": "0.5 bbl"},
        "acceptance": {"runs": 3},
        "steadiness": {"hold": "1 s"},
        "conditions": {
            "prover_temperature": "60 degF",
            "meter_temperature": "60 degF",
            "prover_pressure": "0 psig",
            "meter_pressure": "0 psig",
        },
    },
)


def job_text(base=PLAIN, **changes):
    return tomlkit.dumps(merged(base, changes))


def table_of(*pulses, at=AT_BASE):
    return "\n".join([f"pulses,{CONDITIONS}", *(f"{count},{at}" for count in pulses)])


def codes(done, kind="warnings"):
    return [finding["code"] for finding in done.json[kind]]


@pytest.fixture
def prove(cli, write):
    def run(table, *flags, **changes):
        files = write("job.toml", job_text(**changes)), "--runs", write("runs.csv", table)
        return cli("prove", *files, *(flags or ("--json", "--no-save")))

    return run
