import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from support.channels import PSI, ROOT, band, channel, codes, module

EXTRACTOR = module(keys=ROOT, name="root")
LOG = 'transfer = "log"\nrange = ["1", "10001"]'
TRIALS = 200_000


def test_a_square_root_takes_the_random_part_and_then_the_bias():
    terms = 'a = "11 % span"\nb = { effect = "13 % span", kind = "positive-bias" }'
    (point,) = channel("points = [25]", module(terms), EXTRACTOR).normal.points
    after = point.modules[-1]
    assert (after.output_pct, after.random_plus_pct, after.bias_plus_pct) == approx((50, 10, 10))
    assert point.minus_pct == approx(37.416574 - 50)


def test_a_modules_own_terms_act_on_its_output_unless_it_says_otherwise():
    term = 'a = "11 % span"'
    assert channel("points = [25]", module(term, ROOT)).normal.plus_pct == approx(11)
    on_input = module(term, ROOT + '\nterms_act_on = "input"')
    assert channel("points = [25]", on_input).normal.plus_pct == approx(10)


def test_a_group_spans_a_square_root():
    # 11 % becomes 10 % of flow; then (10 + 2) and 5 make 13.
    before = module('a = { effect = "11 % span", group = "g" }')
    after = module('a = { effect = "2 % span", group = "g" }\nb = "5 % span"', ROOT, "root")
    (point,) = channel("points = [25]", before, after).normal.points
    assert point.plus_pct == approx(13)
    assert [t.plus_share_pct for t in point.terms] == approx([12000 / 169, 2400 / 169, 2500 / 169])


def test_low_flow_is_clamped_and_flagged():
    result = channel("points = [0, 1, 4, 9]", module('a = "4 % span"'), EXTRACTOR)
    points = result.normal.points
    assert [p.minus_pct for p in points] == approx([0, -10, -20, 22.36068 - 30])
    assert [p.clamped for p in points] == [True, True, False, False]
    assert "low-flow-clamped" in codes(result)


def test_the_worst_of_the_whole_range_is_found_between_the_points():
    result = channel(module('a = "0.64 % span"'), EXTRACTOR)
    whole = result.normal.whole_range
    assert (whole.minus_pct, whole.minus_at_pct) == approx((-8, 0.64), rel=1e-4)
    assert (whole.plus_pct, whole.plus_at_pct) == approx((8, 0))
    assert "worse-off-the-points" in codes(result)


def test_a_logarithm():
    # 101 ± 50 on 1 to 10001: log10(151/101) and log10(51/101), over 4.0000434 decades.
    job = module('a = "0.5 % span"', 'range = ["1", "10001"]') + module(keys=LOG, name="log")
    (point,) = channel("points = [1]", job).normal.points
    assert point.output_pct == approx(50.10749)
    assert band(point) == approx((4.366342, -7.418699))
    assert (point.value, point.plus, point.minus) == approx((101, 50, -50))


def test_two_roots_in_a_chain():
    job = module('a = "6.71 % span"') + EXTRACTOR + module(keys=ROOT, name="again")
    (point,) = channel("points = [6.25]", job).normal.points
    assert (point.output_pct, point.plus_pct) == approx((50, 10))  # 0.6⁴ = 0.1296


def test_engineering_units_are_those_of_the_indication():
    top = 'points = [25]\nrange = ["0 gpm", "300 gpm"]'
    result = channel(top, module('a = "22 psi"', PSI), EXTRACTOR)
    (point,) = result.normal.points
    assert (result.unit, point.value, point.plus) == ("gpm", approx(150), approx(30))


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.integers(1, 300),
            st.sampled_from(["random", "random", "bias"]),
            st.sampled_from(["linear", "square-root"]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_shares_make_a_whole_and_a_further_term_never_narrows_the_band(parts):
    job = "".join(
        module(
            f'a = {{ effect = "{size}e-2 % span", kind = "{kind}" }}', f'transfer = "{shape}"', n
        )
        for n, (size, kind, shape) in enumerate(parts)
    )
    wider = channel(module('a = "0.1 % span"'), job).normal.points
    for point, other in zip(channel(job).normal.points, wider, strict=True):
        assert sum(term.plus_share_pct for term in point.terms) == approx(100)
        assert other.plus_pct >= point.plus_pct > 0 >= point.minus_pct >= other.minus_pct - 1e-9


def test_monte_carlo_confirms_groups_and_biases():
    first = 'a = { effect = "1 % span", group = "g" }\nb = { effect = "2 % span", kind = "positive-bias" }'  # noqa: E501
    second = 'a = { effect = "2 % span", group = "g" }\nb = "4 % span"'
    job = "points = [50]", module(first), module(second, name="rack")
    check = channel(*job, trials=TRIALS).normal.monte_carlo
    assert check.symmetric == approx((-5, 7), abs=0.06)
    assert (check.standard, check.agrees) == (approx(2.5, abs=0.02), True)
    assert channel(*job, trials=TRIALS).normal.monte_carlo == check


def test_monte_carlo_passes_through_the_real_root():
    job = "points = [1]", module('a = "0.75 % span"'), EXTRACTOR
    check = channel(*job, trials=TRIALS).normal.monte_carlo
    assert check.symmetric == approx((-5, 3.2288), abs=0.06)


@pytest.mark.parametrize("group", ["", ', group = "g"'])
def test_monte_carlo_shows_that_a_lone_uniform_term_is_overstated(group):
    job = module(f'a = {{ effect = "1 % span", distribution = "uniform"{group} }}')
    result = channel("points = [50]", job, trials=TRIALS)
    assert result.normal.monte_carlo.symmetric == approx((-0.9545, 0.9545), abs=0.005)
    assert not result.normal.monte_carlo.agrees
    assert "monte-carlo-wider" not in codes(result)


def test_monte_carlo_warns_where_the_formula_is_too_narrow():
    # At zero flow half the draws are positive, so their tail adds to the later term's.
    job = module('a = "0.04 % span"'), module('a = "2 % span"', ROOT, "root")
    assert "monte-carlo-wider" in codes(channel("points = [0]", *job, trials=TRIALS))
