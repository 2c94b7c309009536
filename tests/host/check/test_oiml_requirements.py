"""What makes a test invalid, and what only earns a warning."""

from datetime import date

import pytest

from support.checks import (
    AMMETER,
    METHOD_A,
    METHOD_B,
    METHOD_C,
    TENTHS,
    check,
    codes,
    cycle,
    field_job,
    job,
    message,
    table,
    two_stages,
)

VERIFICATION = '[verification]\nvalidity = "11 months"\n'


def of_class(class_pct, **parts):
    return job(transmitter=f"accuracy_class = {class_pct}", **parts)


@pytest.mark.parametrize(
    ("class_pct", "method"),
    [(2, "a"), (1, "a"), (0.5, "b"), (0.25, "b"), (0.2, "b"), (0.15, "c"), (0.1, "c"), (0.05, "c")],
)
def test_the_class_chooses_the_method(class_pct, method):
    result = check(of_class(class_pct), table(METHOD_C))
    assert (result.method, result.verdict) == (f"oiml-{method}", "pass")


@pytest.mark.parametrize(("class_pct", "stops"), [(1, METHOD_A), (0.5, METHOD_B), (0.1, METHOD_C)])
def test_every_reading_of_a_method_is_needed(class_pct, stops):
    assert check(of_class(class_pct), table(stops)).verdict == "pass"
    for n in {*range(0, len(stops), len(stops) // 5), len(stops) - 1}:
        result = check(of_class(class_pct), table(stops[:n] + stops[n + 1 :]))
        assert (result.verdict, codes(result.reasons)) == ("invalid", ["incomplete-procedure"])


@pytest.mark.parametrize(
    ("points", "verdict"),
    [
        ([0, 170, 330, 500, 670, 830, 1000], "pass"),
        ([0, 50, 200, 400, 500, 600, 800, 1000], "pass"),
        ([0, 250, 500, 750, 1000], "invalid"),
        ([0, 100, 200, 300, 500, 1000], "invalid"),
        ([0, 100, 200, 300, 400, 500], "invalid"),
    ],
)
def test_points_are_equally_spaced_from_end_to_end(points, verdict):
    assert check(job(), table([*cycle(1, points), (2, "up", 500)])).verdict == verdict


@pytest.mark.parametrize(("applied", "faults"), [("430", []), ("430.001", ["point-off-nominal"])])
def test_points_lie_within_3_percent(applied, faults):
    csv = table(METHOD_A).replace("1,up,400,400,10.400", f"1,up,400,{applied},10.88")
    assert codes(check(job(), csv).reasons) == faults


@pytest.mark.parametrize(
    ("condition", "error", "verdict"),
    [
        ("in-service", 0.1, "pass"),
        ("in-service", -0.1000001, "fail"),
        ("new", 0.08, "pass"),
        ("new", 0.0800001, "fail"),
        ("repaired", 0.09, "fail"),
    ],
)
def test_the_error_limit_and_the_80_percent_rule(condition, error, verdict):
    text = job(transmitter=f'accuracy_class = 0.1\ncondition = "{condition}"')
    assert check(text, table(METHOD_C, {(2, "down", 300): error})).verdict == verdict


@pytest.mark.parametrize(
    ("class_pct", "expanded_kPa", "verdict"),
    [(0.3, 1, "pass"), (0.3, 1.001, "invalid"), (0.02, 0.1, "pass"), (0.02, 0.101, "invalid")],
)
def test_reference_ratio(class_pct, expanded_kPa, verdict):
    reference = f'[reference]\nuncertainty = {{ expanded = "{expanded_kPa} kPa", k = 2 }}'
    assert check(of_class(class_pct, equipment=reference), table(METHOD_C)).verdict == verdict


def test_the_meter_counts_in_the_reference_ratio():
    equipment = '[ammeter]\nuncertainty = { standard = "30 uA" }'
    result = check(job(equipment=equipment), table(METHOD_A))
    assert "ammeter" in message(result.reasons, "reference-ratio")


@pytest.mark.parametrize(
    ("due", "faults"), [("2026-03-31", []), ("2026-03-30", ["certificate-expired"])]
)
def test_the_references_certificate_is_valid(due, faults):
    equipment = f'[reference]\nuncertainty = {{ standard = "0.1 kPa" }}\ndue = {due}\n{AMMETER}'
    assert codes(check(job(equipment=equipment), table(METHOD_A)).reasons) == faults


@pytest.mark.parametrize(
    ("room", "valid"),
    [
        ('temperature = "64.4 degF"\nhumidity = ["40 %", "80 %"]\nsoak = "6 h"', True),
        ('temperature = "17.9 degC"', False),
        ('temperature = "25.1 degC"', False),
        ('humidity = "39 %"', False),
        ('humidity = ["50 %", "81 %"]', False),
        ('temperature = ["20 degC", "22 degC"]\nduration = "2 h"', True),
        ('temperature = ["20 degC", "22 degC"]\nduration = "119 min"', False),
        ('temperature = ["20 degC", "22.1 degC"]\nduration = "9 h"', False),
        ('temperature = ["20 degC", "21.5 degC", "20 degC"]\nduration = "2 h"', False),
        ('temperature = ["20 degC", "21 degC"]\nduration = "30 min"', True),
        ('soak = "5 h"', False),
    ],
)
def test_room_conditions(room, valid):
    result = check(job(rest=f"[room]\n{room}"), table(METHOD_A))
    assert codes(result.reasons) == ([] if valid else ["room-conditions"])


def test_room_conditions_from_the_table():
    header, *rows = table(METHOD_A).splitlines()
    rows = [f"{row},{20 + n / 10:.1f},50,{5 * n}" for n, row in enumerate(rows)]
    csv = "\n".join([f"{header},room temperature [degC],humidity [%],elapsed [min]", *rows])
    result = check(job(), csv)
    assert "in an hour" in message(result.reasons, "room-conditions")
    assert result.conditions.temperature_degC == (20, 21.1)


@pytest.mark.parametrize(
    ("class_pct", "drop", "valid"),
    [(1, "4 kPa", True), (1, "4.01 kPa", False), (0.1, "20 mbar", True), (0.1, "-2.1 kPa", False)],
)
def test_leak(class_pct, drop, valid):
    text = of_class(class_pct, rest=f'[leak]\ndrop = "{drop}"\nover = "2 min"')
    assert codes(check(text, table(METHOD_C)).reasons) == ([] if valid else ["leak"])


def test_a_vacuum_ranges_leak_is_taken_at_its_lower_end():
    transmitter = 'range = ["-100 kPa", "0 kPa"]\ntolerance = "1 % span"'
    csv = "direction,applied [kPa],current [mA]\nup,-50,12\n"
    result = check(field_job(transmitter, rest='[leak]\ndrop = "0.1 kPa"'), csv)
    assert result.conditions.leak_pct_per_min == 0.1


@pytest.mark.parametrize(
    ("line", "valid"),
    [
        ('preloads = 2\npreload_time = "1 min"\nrest = "4.5 min"', True),
        ("preloads = 1", False),
        ('preload_time = "50 s"', False),
        ('rest = "2 min"', False),
    ],
)
def test_preloads_and_rests(line, valid):
    result = check(job(rest=f"[procedure]\n{line}"), table(METHOD_A))
    assert codes(result.reasons) == ([] if valid else ["incomplete-procedure"])


def test_what_is_not_recorded_is_a_warning():
    result = check(job(), table(METHOD_A))
    assert result.verdict == "pass"
    assert set(codes(result.warnings)) == {"leak", "room-conditions", "not-recorded"}
    assert "inspection" in message(result.warnings, "not-recorded")


@pytest.mark.parametrize(
    ("rest", "word"),
    [
        ('[room]\nthermometer_error = "0.2 degF"', "thermometer"),
        ('[room]\nhygrometer_error = "6 %"', "hygrometer"),
        ('[barometer]\nuncertainty = { expanded = "1.1 kPa", k = 2 }', "barometer"),
        ('[head]\nheight = { value = "0 m", standard = "2 mm" }\ndensity = "850 kg/m3"', "1 mm"),
    ],
)
def test_auxiliary_instruments(rest, word):
    result = check(of_class(0.5, top='atmosphere = "100 kPa"', rest=rest), table(METHOD_B))
    assert word in message(result.warnings, "auxiliary-instrument")


@pytest.mark.parametrize(
    ("transmitter", "word"),
    [
        ("accuracy_class = 0.25", "class 0.25"),
        ('accuracy_class = 1\nrange = ["0 MPa", "61 MPa"]', "60000"),
        ('accuracy_class = 1\npressure = "differential"\nline_pressure = "21 MPa"', "20 MPa"),
        ('accuracy_class = 1\noutput = ["0 mA", "20 mA"]', "linear outputs"),
    ],
)
def test_scope(transmitter, word):
    assert word in message(
        check(job(transmitter=transmitter), table(METHOD_A)).warnings, "outside-scope"
    )


def test_a_short_initial_check_is_judged_apart():
    result = check(job(), two_stages((cycle(1, TENTHS[::5]), lambda *_: 1.2), (METHOD_A, None)))
    assert (result.verdict, result.as_found.verdict) == ("pass", "fail")
    assert result.as_found.max_error_pct == pytest.approx(1.2)
    assert "as-found-failed" in codes(result.warnings)


@pytest.mark.parametrize(
    ("text", "csv", "document", "until"),
    [
        (job(rest=VERIFICATION), table(METHOD_A), "verification-certificate", date(2027, 2, 28)),
        (job(rest=VERIFICATION), table(METHOD_A, lambda *_: 2), "certificate-of-failure", None),
        (job(rest=VERIFICATION), table(METHOD_A[:-1], lambda *_: 2), "test-report", None),
        (job(rest=VERIFICATION, equipment=""), table(METHOD_A), "test-report", None),
        (
            of_class(0.1, top='method = "oiml-a"', rest=VERIFICATION),
            table(METHOD_A),
            "test-report",
            None,
        ),
        (job(), table(METHOD_A), "test-report", None),
    ],
    ids=["pass", "fail", "invalid", "no uncertainty", "short method", "not asked"],
)
def test_certificates_and_their_validity(text, csv, document, until):
    result = check(text, csv)
    assert (result.document, result.valid_until) == (document, until)
