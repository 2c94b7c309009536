"""Run tables and fill tables as people keep them."""

import pytest
from pytest import approx

from provebox.errors import InputError
from support.sheets import DRAW, PIPE, TANK, account, codes, outcome_of, result_of, workbook

AT = "Tp (F),Tm (F),Pp (psig),Pm (psig)"
BASE = "60,60,0,0"
PULSES = [9980, 9982, 9981]  # a factor of 1.0019
ROWS = "".join(f"{n},{count},{BASE}\n" for n, count in enumerate(PULSES, start=1))
PLAIN = f"Run,Pulses,{AT}\n{ROWS}"
ACROSS = ",".join(
    f"run{n}_ni,run{n}_tp_f,run{n}_tm_f,run{n}_pp_psig,run{n}_pm_psig" for n in "1234"
)
IN_A_ROW = ",".join(f"{count},{BASE}" for count in PULSES) + ",,,,,"
EXPORT = (
    f"meter_id,date,{ACROSS}\nFT-0,2026-01-04{',' * 20}\n"
    f"FT-1,2026-01-05 08:15,{IN_A_ROW}\nFT-2,2026-01-06 09:00,{IN_A_ROW.replace('998', '997')}\n"
)
BIDIRECTIONAL = PIPE + 'type = "bidirectional"\n'


def prove(table, job=PIPE, **choices):
    return result_of("prove", job, table, **choices)


def with_column(heading, *cells, table=PLAIN):
    return "\n".join(
        map(",".join, zip(table.splitlines(), (heading, *map(str, cells)), strict=True))
    )


SHAPES = {
    "other words": "Trial,Meter counts,Prv temp °F,Line temp °F,Prover (psig),MTRPRESS PSIG\n"
    + ROWS,
    "runs as columns": "Item,Unit,Run 1,Run 2,Run 3,Average\nPulses,,9980,9982,9981,9981\n"
    + "".join(
        f"{name},{unit},{v},{v},{v},{v}\n"
        for name, unit, v in [
            ("Tp", "F", 60),
            ("Tm", "F", 60),
            ("Pp", "psig", 0),
            ("Pm", "psig", 0),
        ]
    ),
    "a proving to a row": f"{ACROSS}\n{IN_A_ROW}",
    "groups above": ",,Prover,,Meter,\nRun,Pulses,Temp,Press,Temp,Press\n,,F,psig,F,psig\n"
    + ROWS.replace(BASE, "60,0,60,0"),
    "a block to a run": "".join(
        f"Run {n}\nPulses,{AT}\n{p},{BASE}\n\n" for n, p in enumerate(PULSES, 1)
    ),
    "opening and closing": f"Opening pulses,Closing pulses,{AT}\n"
    + "".join(f"{500 * p},{501 * p},{BASE}\n" for p in PULSES),
    "a form above and below": f"Site:,Example\nFlow rate,600\n\n{PLAIN}Average,9981,{BASE}\n"
    "CTSp:,1.00000,MF:,1.0019\nTechnician,A. N. Other\n",
    "a mean in another language": f"{PLAIN}Keskiarvo,9981,{BASE}\n",
    "a mean with no label": f"{PLAIN},9981,{BASE}\n",
    "a footer of figures": f"{PLAIN}Meter factor,1.0019\nSeal,44871\n",
    "blank runs on a form": f"{PLAIN}4,,,,,\n5,,,,,\n",
    "out of order": f"Run,Pulses,{AT}\n" + "\n".join(ROWS.splitlines()[n] for n in (2, 0, 1)),
    "the filled sheet of two": workbook(Blank=f"Run,Pulses,{AT}\n1\n2", Filled=PLAIN),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_runs(shape):
    result = prove(SHAPES[shape])
    assert [run.pulses for run in result.runs] == PULSES
    assert (result.verdict, result.meter_factor) == ("pass", 1.0019)


@pytest.mark.parametrize(
    "table",
    [
        f"Fwd,Rev,Total pulses,{AT}\n" + "".join(f"5000,{p - 5000},{p},{BASE}\n" for p in PULSES),
        f"Run,Pulses,{AT}\nFORWARD\n"
        + "".join(f"{n},5000,{BASE}\n" for n in "123")
        + "REVERSE\n"
        + ROWS.replace(",998", ",498"),
        f"Run,Leg,Pulses,{AT}\n"
        + "".join(
            f"{n},F,5000,{BASE}\n,R,{p - 5000},{BASE}\n" for n, p in enumerate(PULSES, start=1)
        ),
        f"Forward pulses,Pulses,{AT}\n" + "".join(f"5000,{p},{BASE}\n" for p in PULSES),
    ],
)
def test_the_legs_of_a_round_trip_are_added(table):
    assert [run.pulses for run in prove(table, BIDIRECTIONAL).runs] == PULSES


def test_legs_are_refused_for_a_prover_that_has_none():
    with pytest.raises(InputError, match="several passes"):
        prove(f"Forward pulses,Reverse pulses,{AT}\n5000,4980,{BASE}")


@pytest.mark.parametrize("select", ["ft-1", "2026-01-05", "meter_id=FT-1", "line 3"])
def test_one_proving_is_picked_from_an_export(select):
    result = prove(EXPORT, select=(select,))
    assert (result.meter_factor, "rows-selected" in codes(result.warnings)) == (1.0019, True)


def test_the_jobs_tag_picks_it_and_otherwise_the_choices_are_named():
    tagged = PIPE.replace("[meter]", '[meter]\ntag = "FT-2"')
    assert prove(EXPORT, tagged).meter_factor == round(10000 / 9971, 4)
    assert "job-differs" in codes(prove(EXPORT, tagged, select=("FT-1",)).warnings)
    with pytest.raises(InputError, match=r"--select.*line 3 \(FT-1, 2026-01-05.*line 4 \(FT-2"):
        prove(EXPORT)


def test_a_sheet_is_picked_by_name_or_number(cli, write):
    book = write("book.xlsx", workbook(May=PLAIN, June=PLAIN.replace("998", "997")))
    words = ("prove", write("job.toml", PIPE), "--runs", book, "--json")
    assert "'May' and 'June' each hold a table; pick one with --sheet" in cli(*words).err
    assert cli(*words, "--sheet", "may").json["meter_factor"] == 1.0019
    assert cli(*words, "--sheet", "2").json["meter_factor"] == 1.0029
    assert "did you mean 'June'" in cli(*words, "--sheet", "Juen").err


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Ambient (F)", 41),
        ("Sample temp (F)", 72),
        ("CTLm", 1.0),
        ("IMF", 1.0019),
        ("Pulses per bbl", 998.1),
        ("Frequency (Hz)", 1200),
        ("Flow rate", 600),
        ("Start", "09:15"),
        ("GSV (bbl)", 10.0),
        ("Meter temp (C)", 15.56),
        ("Remarks", "steady"),
    ],
)
def test_a_harmless_column_is_only_listed(heading, cell):
    result = prove(with_column(heading, cell, cell, cell))
    assert (result.meter_factor, codes(result.warnings)) == (1.0019, ["too-few-pulses"])
    assert account(result)[heading] is None
    assert account(result)["Tp (F)"] == "prover temperature"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Impulse", (9970, 9971, 9972)),
        ("Prover temp B (F)", (70, 70, 70)),
        ("Prover outlet temp (F)", (70, 70, 70)),
        ("Meter pressure (kPa)", (500, 500, 500)),
        ("Counted?", ("yes", "no", "yes")),
        ("t1 (s)", (1, 1, 1)),
        ("Thermometer correction (F)", (2, 2, 2)),
        ("Corrected prover temp (F)", (62, 62, 62)),
        ("Fractional pulses", (0.2, 0.9, 0.4)),
    ],
)
def test_a_competing_column_stops_the_table_until_it_is_settled(heading, cells):
    table = with_column(heading, *cells)
    with pytest.raises(InputError, match=r"sheet.csv.*--column.*ignore") as refusal:
        prove(table)
    assert heading in str(refusal.value)
    assert prove(table, columns={heading: "ignore"}).meter_factor == 1.0019


def test_a_mapping_wins_from_the_job_or_the_command_and_the_record_keeps_it(cli, write):
    table = write("runs.csv", with_column("Impulse", 9970, 9972, 9971))
    in_job = write("mapped.toml", PIPE + '[table.columns]\nImpulse = "pulses"\nGone = "ignore"\n')
    mapped = cli("prove", in_job, "--runs", table, "--json").json
    assert (mapped["meter_factor"], mapped["warnings"][-1]["code"]) == (1.0029, "unused-key")
    words = ("prove", write("job.toml", PIPE), "--runs", table, "--json", "--column")
    for mapping in ("impulse=pulses", "G=pulses"):
        used = cli(*words, mapping).json
        assert (used["meter_factor"], used["columns"][-1]["mapped"]) == (1.0029, True)
    assert "did you mean 'Impulse'" in cli(*words, "Impluse=pulses").err
    assert "HEADING=COLUMN" in cli(*words, "pulses=Impulse").err
    assert "did you mean 'pulses'" in cli(*words, "Impulse=pulsez").err
    assert cli("records", "verify", "--json").json["verdict"] == "pass"


def test_a_table_in_another_language_can_be_mapped_whole():
    table = "Lauf;Impulse;Rohr;Zähler;Druck 1;Druck 2\n" + ROWS.replace(",", ";")
    meanings = ("run", "pulses", "tp [F]", "tm [F]", "pp [psig]", "pm [psig]")
    assert prove(table, columns=dict(zip("ABCDEF", meanings, strict=True))).meter_factor == 1.0019


def test_a_report_says_what_was_not_used():
    blocks = outcome_of("prove", PIPE, with_column("Weather", *"abc")).document().blocks
    assert [b.paragraphs for b in blocks if b.title == "Columns of the table"] == [
        ("Not used: Weather.",)
    ]


@pytest.mark.parametrize(
    ("heading", "marks"),
    [
        ("Accepted", ("Y", "Y", "Y", "N")),
        ("Use", ("x", "x", "x", "")),
        ("Flag", ("", "", "", "REJ")),
        ("Rejected", ("", "", "", "yes")),
        ("Status", ("OK", "OK", "OK", "Aborted")),
    ],
)
def test_a_run_that_was_not_accepted_is_not_used(heading, marks):
    table = with_column(heading, *reversed(marks), table=PLAIN + f"4,9981,{BASE}")
    assert [run.used for run in prove(table).runs] == [False, True, True, True]


def test_timers_interpolate_a_count_that_is_headed_pulses():
    table = with_column("T1 (s),T2 (s)", *["2.0000,2.0001"] * 3)
    assert [run.pulses for run in prove(table).runs] == approx(
        [p * 1.00005 for p in PULSES], abs=1e-3
    )


def test_a_last_run_is_not_taken_for_a_summary_by_its_label():
    runs = prove(PLAIN.replace("3,9981", "Max flow,9983")).runs
    assert [run.pulses for run in runs] == [9980, 9982, 9983]


@pytest.mark.parametrize("acceptance", ["runs = 3", 'rule = "api-4.8"'])
def test_missing_numbers_are_not_consecutive_runs(acceptance):
    table = PLAIN.replace("\n3,", "\n5,").replace("9980", "9981").replace("9982", "9981")
    result = prove(table, PIPE.replace("runs = 3", acceptance))
    assert (result.verdict, "runs-missing" in codes(result.warnings)) == ("invalid", True)


def test_the_runs_of_two_meters_are_never_taken_for_one():
    table = with_column("Stream", *"AAABBB", table=PLAIN + ROWS.replace("998", "997"))
    with pytest.raises(InputError, match="several jobs"):
        prove(table)
    assert prove(table, select=("Stream=B",)).meter_factor == 1.0029


def test_a_name_that_is_also_a_unit_can_be_mapped():
    table = with_column("X,Y", *["2000000,2000100"] * 3)
    assert prove(table, columns={"X": "t1", "Y": "t2"}).runs[0].pulses == approx(9980.499)


def test_a_repeated_number_is_refused():
    with pytest.raises(InputError, match="line 4: run 1 comes again, after line 2"):
        prove(PLAIN.replace("\n3,", "\n1,"))


def test_a_factor_that_no_meter_has_is_invalid_unless_the_job_allows_it():
    job = PIPE.replace("1000 /bbl", "0.001 /bbl")
    result = prove(PLAIN, job)
    assert (result.verdict, codes(result.reasons)) == ("invalid", ["implausible-factor"])
    assert any("bbl per pulse" in warning.message for warning in result.warnings)
    allowed = PIPE.replace("1000 /", "2000 /").replace(
        "runs = 3", "runs = 3\nfactor_range = [1.9, 2.1]"
    )
    assert (prove(PLAIN, allowed).verdict, prove(PLAIN, allowed).meter_factor) == ("pass", 2.0038)


MASS = PIPE.replace("1000 /bbl", "7.4 /kg")  # 35 API is 849.0 kg/m3 at 60 °F


@pytest.mark.parametrize(
    ("job", "table", "code"),
    [
        (PIPE, PLAIN.replace(BASE, "60,60,0,620"), "pressure-difference"),
        (PIPE, with_column("Flow", 600, 680, 640), "flow-rate"),
        (PIPE, with_column("Flow (bbl/h),Pass time (s)", *["600,30"] * 3), "flow-rate"),
        (PIPE, with_column("Density (kg/m3)", 820, 820, 820), "density-difference"),
        (MASS, with_column("Prover density (kg/m3)", 853, 853, 853), "density-difference"),
        (PIPE, with_column("Notes", "", "rejected: air", ""), "run-remark"),
        (PIPE, PLAIN.replace("Run", "#").replace("\n3,", "\n5,"), "runs-missing"),
        (PIPE, with_column("BPV (bbl)", 10.02, 10.02, 10.02), "job-differs"),
        (PIPE, PLAIN.replace("9980", "9981.123").replace("9982", "9981.123"), "identical-runs"),
        (PIPE + '[conditions]\nmeter_pressure = "5 psig"', PLAIN, "unused-key"),
        (PIPE.replace("[meter]", '[meter]\nposition = "upstream"'), PLAIN, "unused-key"),
        (PIPE + 'scale_factor = "1 mL/mm"', PLAIN, "unused-key"),
    ],
)
def test_what_contradicts_the_rest_is_warned_of(job, table, code):
    assert code in codes(prove(table, job).warnings)
    assert code not in codes(prove(PLAIN).warnings)


def test_a_density_that_agrees_with_the_job_is_not_warned_of():
    table = with_column("Density (kg/m3)", 849.1, 849.1, 849.1)
    assert "density-difference" not in codes(prove(table, MASS).warnings + prove(table).warnings)


def test_a_range_is_told_in_the_tables_own_unit():
    with pytest.raises(InputError, match=r"160 degC.* degC"):
        prove(PLAIN.replace("(F)", "(C)").replace(BASE, "160,160,0,0"))


METER = "Meter (gal),Meter temp (F)"
NECKS = {  # each is 501 gal: 231 in3 is a gallon
    "whole": ("Tank reading (gal),Tank temp (F)", "501,60", ""),
    "neck": ("Neck (in3),Tank temp (F)", "231,60", ""),
    "neck under the tank's name": ("Tank reading (in3),Tank temp (F)", "231,60", ""),
    "whole under the neck's name": ("Scale reading (gal),Tank temp (F)", "501,60", ""),
    "size and neck": ("Tank volume (gal),Over/under (in3),Tank temp (F)", "500,231,60", ""),
    "sum and neck": ("Tank volume (gal),Scale (in3),Tank temp (F)", "501,231,60", ""),
    "millimetres": (
        "Scale (mm),Tank temp (F)",
        "120,60",
        'scale_factor = "0.05 gal/mm"\nscale_zero = "100 mm"',
    ),
    "three thermometers": ("Tank (gal),Upper (F),Centre (F),Lower (F)", "501,62,60,58", ""),
    "numbered thermometers": ("Tank (gal),Tank temp 1 (F),Tank temp 2 (F)", "501,61,59", ""),
    "thermometers in one cell": ("Tank (gal),Prover temps top/mid/bot (F)", "501,62 / 60 / 58", ""),
}


@pytest.mark.parametrize("form", NECKS)
def test_a_tank_is_read_however_its_neck_was(form):
    headings, cells, keys = NECKS[form]
    table = f"{METER},{headings}\n" + f"500,60,{cells}\n" * 2
    assert prove(table, TANK + keys).meter_factor == 1.002


def test_a_register_is_read_from_its_opening_and_closing():
    table = "Meter start (gal),Meter end (gal),Tm (F),Tank (gal),Tank (F)\n"
    assert prove(table + "100,600,60,501,60\n600,1100,60,501,60", TANK).meter_factor == 1.002


@pytest.mark.parametrize(
    ("headings", "cells", "says"),
    [
        ("Tank (gal),Top (F),Bottom (F),Well (F)", "501,60,60,66", "'Well .F.' was not read"),
        ("Tank (gal),Top (F),Tank temp (F),Bottom (F)", "501,60,66,60", "but by 'Top"),
        ("Tank (gal),Tank (F),Correction (in3)", "500,60,231", "'Correction .in3.' was not read"),
        ("Tank (gal),Tank (F),Scale (in3)", "503,60,231", "neither the job's base_volume"),
        ("Scale (in3),Tank (F),Over/under", "231,60,under", "'Over/under' was not read"),
        ("Tank (gal),Tank (F),Prover error (in3)", "500,60,231", "'Prover error"),
        ("Scale (mm),Tank (F)", "20,60", "scale_factor"),
        ("Tank (gal),Tank (F),Tank (psig)", "501,60,120", "meter pressure is needed"),
    ],
)
def test_a_tank_that_is_not_understood_is_refused(headings, cells, says):
    with pytest.raises(InputError, match=says):
        prove(f"{METER},{headings}\n" + f"500,60,{cells}\n" * 2, TANK)


def test_a_closed_tank_is_stretched_by_its_pressure():
    table = f"{METER},Pm (psig),Tank (gal),Tank (F),Tank (psig)\n" + "500,60,140,501,60,140\n" * 2
    walled = prove(table, TANK + 'inside_diameter = "40 in"\nwall_thickness = "0.5 in"')
    assert walled.runs[0].cpsp == approx(1 + 140 * 40 / (28e6 * 0.5))
    assert "no-pressure-correction" in codes(prove(table, TANK).warnings)


def draw(headings, cells, measure="", keys=""):
    rows = "".join(f"{run},60,60,{cells}\n" for run in (1, 2))
    table = f"Run,Can temp (F),Prover temp (F),{headings}\n{rows}"
    return result_of("waterdraw", DRAW.format(measure=measure) + keys, table)


@pytest.mark.parametrize(
    ("headings", "cells", "measure", "keys", "gallons"),
    [
        ("Scale (in3)", "23.1", "", "", 50.1),
        ("Indicated volume (gal)", "50.1", "", "", 50.1),
        ("Neck (mm)", "10", 'scale_factor = "0.01 gal/mm"', "", 50.1),
        ("Scale (gal)", "50.3", 'scale_zero = "50.2 gal"', "", 50.1),
        ("Scale (in3),Prover neck (in3)", "23.1,46.2", "", "", 49.9),
        ("Prover scale (gal)", "50.2", "", 'scale_zero = "50 gal"', 49.8),
        ("Fill 1 scale (in3),Fill 2 scale (in3)", "23.1,-46.2", "", "", 99.9),
    ],
)
def test_a_draw_is_read_however_its_necks_were(headings, cells, measure, keys, gallons):
    assert draw(headings, cells, measure, keys).base_volume == approx(gallons)


def test_a_tanks_own_neck_is_in_the_budget():
    line = draw("Prover neck (in3)", "10").uncertainty.budget["prover_scale_reading"]
    assert line.contribution == approx(50 * 5e-5 / 3**0.5 / 2**0.5, rel=1e-2)


FILLS = "Run,Scale (in3),Can temp (F),Prover temp (F)\n1,1,60,60\n2,2,60,60\n"
JOB = DRAW.format(measure="")


def test_a_draw_is_doubted_where_its_readings_cannot_all_be_true():
    warm = result_of("waterdraw", JOB, FILLS.replace("60,60", "60,70"))
    assert "temperature-difference" in codes(warm.warnings)
    assert result_of("waterdraw", JOB, FILLS.replace("\n2,", "\n4,")).verdict == "invalid"
    with pytest.raises(InputError, match="line 4: a copy of line 2"):
        result_of("waterdraw", JOB, FILLS + FILLS.partition("\n")[2])


@pytest.mark.parametrize(
    ("heading", "cell"), [("No. of fills", 3), ("Water added (mL)", 20), ("Sign", "-")]
)
def test_what_would_change_a_fill_stops_the_draw(heading, cell):
    with pytest.raises(InputError, match="was not read"):
        result_of("waterdraw", JOB, with_column(heading, cell, cell, table=FILLS))


def test_flow_rates_with_no_unit_still_show_a_draws_change_of_rate():
    assert (
        result_of("waterdraw", JOB, with_column("Flow", 40, 39, table=FILLS)).verdict == "invalid"
    )
    assert result_of("waterdraw", JOB, with_column("Flow", 40, 28, table=FILLS)).verdict == "pass"


def test_tags_that_differ_only_in_their_dashes_are_two_meters():
    tags = ["FT-1-1"] * 3 + ["FT-11"] * 3
    table = with_column("Tag", *tags, table=PLAIN + ROWS.replace("998", "997"))
    tagged = PIPE.replace("[meter]", '[meter]\ntag = "ft 11"')
    assert prove(table, tagged).meter_factor == 1.0029


def test_a_choice_that_has_no_effect_is_warned_of():
    assert "unused-key" in codes(prove(PLAIN, sheet="June").warnings)
    factor = 'scale_factor = "0.01 gal/mm"'
    for unit, is_unused in (("mL", True), ("mm", False)):
        tank = prove(f"{METER},Scale ({unit}),Tank (F)\n" + "500,60,20,60\n" * 2, TANK + factor)
        for result in (tank, draw(f"Scale ({unit})", "20", factor)):
            assert ("unused-key" in codes(result.warnings)) == is_unused
