"""The likely cause of runs that disagree, from tables in which one thing was made to go wrong."""

import pytest

from support.draws import DRAW
from support.provings import job_text


@pytest.fixture
def cause(cli, write):
    def run(rows, heading="", **changes):
        head = f"run,scale reading [mL],flow rate,tp [degC],ttm [degC],pp [kPa]{heading}"
        files = (
            write("job.toml", job_text(DRAW, **changes)),
            "--fills",
            write("fills.csv", "\n".join([head, *rows])),
        )
        return cli("waterdraw", *files, "--json", "--no-save").json["likely_cause"]["code"]

    return run


def rows(scales, flows=(40, 20, 40), degC=(15, 15, 15)):
    return [
        f"{n},{mL},{flow},{t},{t},0"
        for n, (mL, flow, t) in enumerate(zip(scales, flows, degC, strict=True), 1)
    ]


@pytest.mark.parametrize(
    "table, code",
    [
        (rows((10, 20, 10.5)), "leak"),
        (rows((1, 10, 10.5)), "first-run"),
        (rows((10, 10.5, 20)), "one-run"),
        (rows((10, 14, 18), degC=(15, 16, 17)), "temperature-drift"),
        (rows((10, 14, 18)), "scatter"),
    ],
)
def test_the_cause_is_named(cause, table, code):
    assert cause(table) == code


def test_one_direction_alone_points_at_a_detector(cause):
    table = [
        f"{row},{way}" for way, mL in (("f", (10, 10, 10)), ("r", (10, 16, 22))) for row in rows(mL)
    ]
    assert cause(sorted(table), ",direction", prover={"type": "bidirectional"}) == "detector"
