"""Calibration sheets as technicians keep them."""

from pathlib import Path

import pytest
from pytest import approx

from provebox.errors import InputError
from support.sheets import CHECK, account, codes, result_of

EXAMPLES = Path(__file__).parents[3] / "examples"
# As found it is 1.5 % high at the top; as left, 0.125 %.
POINTS = [(0, 4, 4.08, 4.01), (100, 12, 12.16, 12.01), (200, 20, 20.24, 20.02)]


def check(table, job=CHECK, **choices):
    return result_of("check", job, table, **choices)


def rows(form):
    return "".join(form.format(*point, share=point[0] // 2) + "\n" for point in POINTS)


STAGES = {
    "side by side": "Applied (kPa),Output (mA),As found (mA),As left (mA)\n" + rows("{},{},{},{}"),
    "with their errors": "% span,Input kPa,Ideal mA,AF mA,AF error %,AL mA,AL error %,Result\n"
    + rows("{share},{},{},{},1.5,{},0.1,PASS"),
    "under merged cells": "Input (kPa),As Found,,As Left,\n,mA,Error,mA,Error\n"
    + rows("{0},{2},1,{3},0"),
    "under centred titles": ",Before,,,After,\n"
    "Input (kPa),Output (mA),Error,Input (kPa),Output (mA),Error\n" + rows("{0},{2},1,{0},{3},0"),
    "blocks": "As-found data\nInput (kPa),Output (mA)\n"
    + rows("{0},{2}")
    + "\nAS LEFT (after a zero trim)\nOutput (mA),Input (kPa)\n"
    + rows("{3},{0}"),
    "titles under one header": "Input (kPa),Output (mA)\nAS FOUND\n"
    + rows("{0},{2}")
    + "AS LEFT\n"
    + rows("{0},{3}"),
    "a column with no heading": ",Input (kPa),Output (mA)\n"
    + rows("As found,{0},{2}")
    + rows("As left,{0},{3}"),
    "a stage written once": "Stage,Input (kPa),mA\nAs received"
    + rows(",{0},{2}")
    + "As returned"
    + rows(",{0},{3}"),
    "an input for each": "Input (kPa),As found (mA),Input (kPa),As left (mA)\n"
    + rows("{0},{2},{0},{3}"),
    "output, then after a trim": "Input,Unit,Output (mA),After trim (mA)\n"
    + rows("{0},kPa,{2},{3}"),
    "points as columns": "Applied (kPa),0,100,200\nAs found (mA),4.08,12.16,20.24\n"
    "As left (mA),4.01,12.01,20.02",
    "in percent, with no unit on the readings": "Test point (%),As found,As left\n"
    + rows("{share},{2},{3}"),
}


@pytest.mark.parametrize("shape", STAGES)
def test_every_shape_gives_both_stages(shape):
    result = check(STAGES[shape])
    assert (result.verdict, result.worst_reading_pct) == ("pass", approx(0.125))
    assert (result.as_found.verdict, result.as_found.worst_reading_pct) == ("fail", approx(1.5))


@pytest.mark.parametrize(
    "table",
    [
        "Input (kPa),As found (mA),As left (mA)\n" + rows("{0},{2},"),
        "AS FOUND\nInput (kPa),mA\n" + rows("{0},{2}") + "AS LEFT\nInput (kPa),mA\n" + rows("{0},"),
        "Input (kPa),Output (mA),Measured (mA)\n" + rows("{0},{1},{2}"),
        "Input (kPa),Output (mA),As found (mA)\n" + rows("{0},{1},{2}"),
        "Input (kPa),Reading (mA),Soll (mA),Display (kPa),Supply (V)\n"
        + rows("{0},{2},{1},{0}.4,24"),
        "Point,Input (kPa),Output (mA)\nMin,0,4.08\nMid,100,12.16\nMax,200,20.24\n"
        "Max error,,0.24\n",
        "Input [kPa];Output [mA]\n0;4.080\n100;12.160\n200;20.240\n",
    ],
)
def test_the_readings_are_judged_and_nothing_else(table):
    result = check(table)
    assert (result.verdict, result.stage, result.worst_reading_pct) == (
        "fail",
        "as-found",
        approx(1.5),
    )
    assert len(result.readings) == 3


def test_ideal_values_beside_an_unknown_column_never_pass():
    table = "Input (kPa),Output (mA),Fluke 789 (mA)\n" + rows("{0},{1},{2}")
    with pytest.raises(InputError, match=r"'Fluke 789 \(mA\)' was not read.*--column"):
        check(table)
    mapped = check(table, columns={"Fluke 789": "current"})
    assert (mapped.worst_reading_pct, account(mapped)["Output (mA)"]) == (approx(1.5), None)
    assert "ideal-readings" in codes(check(table, columns={"Fluke 789": "ignore"}).warnings)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Druck (kPa)", "{0}.9"),
        ("Corrected pressure (kPa)", "{0}.9"),
        ("Zero offset (kPa)", "1.5"),
        ("Calibrator (mA)", "{2}"),
    ],
)
def test_a_second_value_or_a_correction_is_not_dropped(heading, cell):
    with pytest.raises(InputError, match="--column") as refusal:
        check(f"Input (kPa),Output (mA),{heading}\n" + rows("{0},{3}," + cell))
    assert heading in str(refusal.value)


def test_a_failed_point_that_was_not_read_again_is_named():
    table = STAGES["side by side"]
    assert "as-left-incomplete" not in codes(check(table).warnings)
    assert "as-left-incomplete" in codes(check(table.replace("12.01", "")).warnings)


@pytest.mark.parametrize(
    "table",
    [
        "Input (kPa),Rising (mA),Falling (mA)\n0,4.00,4.01\n100,12.00,12.04\n200,20.01,\n",
        "Input (kPa),mA\n0,4.00\n100,12.00\n200,20.01\n100,12.04\n0,4.01\n",
        "Input (kPa),mA\n0,4.00\n100,12.00\n200,20.01\n200,20.01\n100,12.04\n0,4.01\n",
        # 12.032 and 12.024 mA are the same errors, 0.4 kPa above the point and 0.2 below it.
        "Input (kPa),mA\n0,4.00\n100.4,12.032\n200,20.01\n99.8,12.024\n0,4.01\n",
    ],
)
def test_up_and_down_are_told_apart(table):
    result = check(table)
    assert [point.nominal for point in result.points] == [0, 100, 200]
    assert result.hysteresis_pct == approx(0.25)


def test_a_table_that_starts_again_from_zero_is_a_second_series():
    result = check("Input (kPa),mA\n" + rows("{0},{3}") + rows("{0},{2}"))
    assert [(r.series, r.direction) for r in result.readings] == [(1, "up")] * 3 + [(2, "up")] * 3


@pytest.mark.parametrize("headings", ["Up 1 (mA),Down 1 (mA),Up 2 (mA)", "M1 (mA),M2 (mA),M3 (mA)"])
def test_series_stand_side_by_side(headings):
    result = check(f"Input (kPa),{headings}\n0,4.01,4.02,4.01\n200,20.01,20.01,20.05")
    assert (result.hysteresis_pct, result.repeatability_pct) == approx((0.0625, 0.25))


def test_a_long_leg_needs_no_nominal_column():
    # 5 m of water, less the air beside it, is (1000 - 1.2) × 9.80665 × 5 = 48.974 kPa.
    job = CHECK + '[head]\nheight = "5 m"\ndensity = "1000 kg/m3"\ngravity = "9.80665 m/s2"'
    result = check("Input (kPa),mA\n0,7.918\n150,19.918", job)
    assert (result.verdict, result.worst_reading_pct) == ("pass", approx(0, abs=0.001))


def test_one_transmitter_is_picked_from_a_sheet_of_several():
    table = "Tag,Input (kPa),mA\nPT-1,0,4.01\n,200,20.02\nPT-2,0,4.08\n,200,20.24\n"
    assert check(table, CHECK + 'tag = "pt-2"').worst_reading_pct == approx(1.5)
    assert check(table, select=("PT-1",)).worst_reading_pct == approx(0.125)
    with pytest.raises(InputError, match="several jobs"):
        check(table)


def test_a_unit_that_only_matches_itself():
    job = CHECK.replace("kPa", "NTU")
    assert check("Standard (NTU),Output (mA)\n" + rows("{0},{2}"), job).worst_reading_pct == approx(
        1.5
    )


def test_a_type_test_needs_no_direction_or_cycle():
    job, table = ((EXAMPLES / f"typetest.{end}").read_text("utf-8") for end in ("toml", "csv"))
    cells = [line.split(",") for line in table.splitlines()]
    bare = "\n".join(",".join(row[:4] + row[5:]) for row in cells)
    told, inferred = (result_of("typetest", job, text) for text in (table, bare))
    assert (inferred.units, inferred.influences) == (told.units, told.influences)
