"""Calibration histories as they are kept. Each instrument gains 0.1, 0.2 and 0.3 % a year."""

import pytest
from pytest import approx

from provebox.errors import InputError
from support.sheets import codes, result_of

VISITS = list(zip(range(2020, 2024), (0, 0.1, 0.3, 0.6), strict=True))


def rows(form):
    return "".join(
        form.format(day=f"{year}-03-01", error=error, mA=f"{12 + 0.16 * error:.3f}") + "\n"
        for year, error in VISITS
    )


def drift(table, job='span = "16 mA"'):
    return result_of("drift", job, table)


SHAPES = {
    "no as-left column": ("Date,As found (%)\n" + rows("{day},{error}"), 1, 3),
    "by asset": (
        "Asset,Date,Found (%)\n" + rows("A-1,{day},{error}") + rows("A-2,{day},{error}"),
        1,
        6,
    ),
    "blocks by tag": (
        "".join(f"{tag}\nDate,Found (%)\n" + rows("{day},{error}") for tag in ("PT-1", "PT-2")),
        1,
        6,
    ),
    "by input": (
        "Date,Input (psi),As found (mA)\n" + rows("{day},0,{mA}") + rows("{day},50,{mA}"),
        2,
        3,
    ),
    "points side by side": (
        "Date,As found 0% (mA),As found 50% (mA)\n" + rows("{day},{mA},{mA}"),
        2,
        3,
    ),
    "named points": (
        "Date,Zero as found (mA),Span as found (mA)\n" + rows("{day},{mA},{mA}"),
        2,
        3,
    ),
    "both ways": (
        "Date,Direction,Found (%)\n" + rows("{day},up,{error}") + rows("{day},down,{error}"),
        2,
        3,
    ),
    "a row to a stage": (
        "Date,Stage,Error (%)\n" + rows("{day},as left,{error}\n{day},as found,{error}"),
        1,
        3,
    ),
    "dates as columns": (
        "Date,2020-03-01,2021-03-01,2022-03-01,2023-03-01\n"
        "As found (%),0,0.1,0.3,0.6\nAs left (%),0,0.1,0.3,0.6",
        1,
        3,
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_drift(shape):
    table, points, samples = SHAPES[shape]
    found = [(point.count, point.mean_pct) for point in drift(table).points]
    assert found == [(samples, approx(0.2))] * points


def test_an_unknown_column_that_tells_instruments_apart_stops_the_table():
    table = "Kreis,Date,Found (%)\n" + rows("L-1,{day},{error}") + rows("L-2,{day},{error}")
    with pytest.raises(InputError, match=r"'Kreis' was not read.*'tag'"):
        drift(table)


def test_a_switch_has_no_span():
    table = "Date,As found (psi)\n2020-03-01,80\n2021-03-01,80.1\n2022-03-01,80\n2023-03-01,80\n"
    result = drift(table, 'tolerance = "2 psi"')
    # s = 0.1 psi, and the 95/95 factor for three samples is 9.9 (ISO 16269-6).
    assert (result.verdict, result.bound, result.unit) == ("pass", approx(0.99, abs=0.02), "psi")
    assert "no-span" in codes(result.warnings)
    assert drift(table, 'tolerance = "0.5 psi"').verdict == "fail"
