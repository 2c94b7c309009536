"""43 CFR 3175.102."""

from datetime import date

import pytest

from provebox.evidence import Earlier, Summary
from support.checks import AMMETER, check, codes, field_job, message, table, two_stages

POINTS = [(1, "up", kPa) for kPa in (0, 220, 1000)]
DIFFERENTIAL = 'tolerance = "0.5 % span"\npressure = "differential"'


def verified(rule="", csv=None, normal=170, reference='"0.5 kPa"', since="2024-03-31", **evidence):
    equipment = (
        f"[reference]\nuncertainty = {{ expanded = {reference}, k = 2 }}\ncalibrated = {since}\n"
    )
    rest = f'[cfr_3175]\nnormal_point = "{normal} kPa"\n{rule}'
    return check(
        field_job(DIFFERENTIAL, equipment=equipment, rest=rest), csv or table(POINTS), **evidence
    )


def test_a_reading_near_the_normal_point_in_each_stage():
    assert verified().verdict == "pass"
    assert "as-found" in message(verified(normal=169).reasons, "incomplete-procedure")
    no_normal_left = two_stages((POINTS,), (POINTS[::2],))
    assert "as-left" in message(verified(csv=no_normal_left).reasons, "incomplete-procedure")
    assert verified(csv=table(POINTS, stage="as-left")).verdict == "invalid"


def test_the_leak_test_comes_first():
    assert "leak" in codes(verified().warnings)
    assert codes(verified('[leak]\ndrop = "3 kPa"').reasons) == ["leak"]


@pytest.mark.parametrize(
    ("rule", "reference", "verdict"),
    [
        ("", '"1 kPa"', "pass"),
        ("", '"1.01 kPa"', "invalid"),
        ('reference_accuracy = "0.3 % span"', '"1.5 kPa"', "pass"),
        ('reference_accuracy = "0.3 % span"', '"1.51 kPa"', "invalid"),
    ],
)
def test_the_test_equipments_accuracy(rule, reference, verdict):
    assert verified(rule, reference=reference).verdict == verdict


def test_equipment_is_certified_every_two_years():
    assert codes(verified(since="2024-03-30").reasons) == ["certificate-expired"]


@pytest.mark.parametrize(
    ("applied", "mA", "verdict"),
    [(80, 16.88, "pass"), (80, 16.881, "fail"), (81, 16.96, "invalid")],
)
def test_temperature_has_half_a_degree_and_twenty_degrees(applied, mA, verdict):
    transmitter = 'range = ["0 degF", "100 degF"]\ntolerance = "0.2 degF"'
    text = field_job(transmitter, equipment=AMMETER, rest='[cfr_3175]\nnormal_point = "60 degF"')
    assert (
        check(text, f"direction,applied [degF],current [mA]\nup,{applied},{mA}\n").verdict
        == verdict
    )


def test_drift_beyond_the_specification_twice_running():
    rule, csv = 'drift_limit = "0.2 % span"\n', table(POINTS, lambda *_: 0.3)
    history = (Earlier("1", date(2026, 1, 1), Summary(-0.25, "% span")),)
    assert "beyond-drift" in codes(verified(rule, csv).warnings)
    assert "replace-transmitter" in codes(verified(rule, csv, history=history).warnings)
    assert "replace-transmitter" in codes(
        verified(rule + 'previous_error = "0.21 %"', csv).warnings
    )
    assert "replace-transmitter" not in codes(verified(rule, history=history).warnings)


@pytest.mark.parametrize(("mA", "due"), [(4.016, False), (3.983, True)])
def test_zero_at_working_pressure(mA, due):
    rule = f'reference_accuracy = "0.1 % span"\nworking_pressure_zero = "{mA} mA"'
    assert ("re-zero" in codes(verified(rule).warnings)) == due


@pytest.mark.parametrize(("other", "differs"), [(205, False), (205.1, True)])
def test_a_redundant_pair(other, differs):
    rule = f"""reference_accuracy = "0.3 % span"
redundant = {{ primary = "200 kPa", check = "{other} kPa", check_accuracy = "4 kPa" }}"""
    assert ("redundant-pair" in codes(verified(rule).warnings)) == differs


@pytest.mark.parametrize(
    ("error", "Mcf", "due"), [(0.88, 500, False), (0.9, 500, True), (0.9, 98, False)]
)
def test_volumes_to_correct(error, Mcf, due):
    # 9 kPa on 220 is 4.09 % of the differential, and 2.02 % of the flow.
    rule = f'flow_rate = "{Mcf} Mcf/day"\nprevious_date = 2026-03-01'
    warnings = verified(rule, table(POINTS, lambda *_: error)).warnings
    assert ("2026-03-16" in message(warnings, "correct-volumes")) == due
