import json
import math
import statistics
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from provebox.errors import InputError
from provebox.loops.reading import ConverterFault, cautions, read, systematic_uncertainty
from provebox.loops.tally import Tally
from support.analog import CALIBRATION, code_of, setup_of, sums_of


def test_half_scale_on_33_ohm():
    assert read(setup_of(), {"code": 2**22}).value == pytest.approx(1024 / 33)
    assert read(setup_of("ads1115"), {"code": 2**14}).value == pytest.approx(1024 / 33)
    assert read(setup_of("on-chip"), {"code": 2**15}).value == pytest.approx(16.5)
    assert read(setup_of("ads1220-pt100"), {"code": 2**22}).value == pytest.approx(3300 / 32)


def test_the_calibration_is_applied():
    setup = setup_of(calibration=CALIBRATION | {"gain_ppb": 500_000, "offset_micro": -2000})
    assert read(setup, {"code": code_of(20)}).value == pytest.approx(20.008, abs=1e-5)


def test_the_budget_at_20_mA_by_hand():
    # Limits in uA: 20, 40, 20, 10, 60 and 25 ppm of 20 mA; 3, 10, 10 and 61 uV on 33 ohm.
    limits = [0.4, 0.8, 0.4, 0.2, 1.2, 0.5, 0.0909, 0.303, 0.303, 1.8485]
    standards = [0.3 + 0.1, 0.5]  # the reference, 15 ppm + 0.1 uA, and the fit
    expected_uA = math.sqrt(sum(x * x / 3 for x in limits) + sum(x * x for x in standards))
    found_mA = systematic_uncertainty(setup_of(calibration=CALIBRATION), 20)
    assert 1000 * found_mA == pytest.approx(expected_uA, rel=1e-4)


def test_beyond_the_calibrated_range_the_fit_counts_for_more():
    terms = read(setup_of(calibration=CALIBRATION), {"code": code_of(52)}).terms
    assert terms["calibration fit"] == pytest.approx(0.0005 * (48 + 32) / 16)


def test_seen_noise_is_averaged_and_the_rest_is_not():
    setup = setup_of(calibration=CALIBRATION)
    reading = read(setup, sums_of([code_of(11.99), code_of(12.01)] * 50))
    assert reading.random == pytest.approx(0.01 / math.sqrt(99), rel=1e-3)
    assert reading.systematic == pytest.approx(systematic_uncertainty(setup, 12))
    assert reading.expanded == pytest.approx(2 * math.hypot(reading.random, reading.systematic))


def test_equal_codes_do_not_make_the_noise_zero():
    assert read(setup_of(), sums_of([1000] * 4)).random == pytest.approx(3.7e-3 / 33 / 2)


@given(*[st.lists(st.integers(-(2**23), 2**23), min_size=1, max_size=30)] * 2)
def test_sums_give_the_statistics_of_the_codes(early, late):
    tally = Tally.from_json(sums_of(early)).followed_by(Tally.from_json(sums_of(late)))
    assert tally == Tally.from_json(sums_of(early + late))
    assert tally.mean == pytest.approx(statistics.fmean(early + late))
    assert tally.deviation == pytest.approx(statistics.stdev(early + late))


@pytest.mark.parametrize(
    ("front_end", "calibration", "today", "codes"),
    [
        ("ads1220", CALIBRATION, "2027-01-01", []),
        ("ads1220", CALIBRATION, "2027-01-02", ["calibration-overdue"]),
        ("ads1220", CALIBRATION, "2025-06-01", ["calibration-date"]),
        ("ads1220", None, "2026-06-01", ["uncalibrated"]),
        ("on-chip", CALIBRATION, "2026-06-01", ["coarse-converter"]),
    ],
)
def test_cautions(front_end, calibration, today, codes):
    assert [one.code for one in cautions(setup_of(front_end, calibration, today=today))] == codes


def test_an_uncalibrated_input_says_how_poor_it_is():
    assert "±0.025 mA at 20 mA" in cautions(setup_of())[0].message


def test_ageing_goes_on_after_the_first_year():
    setup = setup_of(calibration=CALIBRATION, today="2028-12-31")
    ageing = read(setup, {"code": code_of(20)}).terms["reference ageing"]
    assert ageing == pytest.approx(3 * 60e-6 * 20 / math.sqrt(3))


def test_a_fault_is_never_a_reading_even_one_that_this_version_does_not_know():
    with pytest.raises(ConverterFault, match="loop1: melted"):
        read(setup_of(), {"fault": "melted"})


def test_a_stored_setup_of_version_1_gives_the_same_reading():
    stored = json.loads((Path(__file__).parent / "reading-v1.json").read_text())
    reading = read(stored["setup"], stored["tally"])
    assert (reading.value, reading.expanded) == pytest.approx((20.0, 0.00317), abs=1e-5)
    with pytest.raises(InputError, match="later version"):
        read(stored["setup"] | {"version": 2}, stored["tally"])
