import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lengthwise.report.words import cells, digits, numbers
from lengthwise.results.base import Estimate


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (72.2243, "72.22"),
        (9.99996, "10.00"),
        (1351.694, "1,352"),
        (123456.0, "123,500"),
        (0.000156233, "0.0001562"),
        (9.4757e13, "9.476×10¹³"),
        (1e-9, "1.000×10⁻⁹"),
        (-2.5467, "−2.547"),
        (0.0, "0"),
        (math.inf, "∞"),
        (None, "–"),
    ],
)
def test_numbers_carry_four_digits(value, text):
    assert numbers.number(value) == text


@given(st.floats(0, 1))
def test_an_estimated_chance_never_reads_as_certain(p):
    text = numbers.probability(p)
    assert 0 < float(text.lstrip("<>")) < 1
    if text[0] not in "<>":
        assert float(text) == pytest.approx(p, abs=5.1e-4)


@given(st.integers(1, 100_000), st.sampled_from([0.01, 0.05, 0.1]))
def test_a_p_value_is_never_zero_and_stays_on_its_side_of_the_level(exceedances, level):
    p = exceedances / 100_000
    shown = float(numbers.p_value(p, level).lstrip("<"))
    assert shown > 0
    assert (shown < level) == (p < level)


def test_a_counted_share_may_be_all_or_none():
    assert [numbers.observed_share(p) for p in (0.0, 0.5, 1.0)] == ["0", "0.500", "1"]


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (1.5, 20.0, "1.5 to 20"),
        (1.5, None, "1.5 or more"),
        (None, 20.0, "up to 20"),
        (0.0, None, "no limits"),
        (None, None, ""),
    ],
)
def test_intervals_say_when_they_are_open(lower, upper, text):
    assert cells.interval(Estimate(estimate=2.0, lower=lower, upper=upper)) == text


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((2.581, 1.921, 3.259), "2.6 (1.9 to 3.3)"),
        ((33.0, 22.0, 54.0), "33 (22 to 54)"),
        ((4962.3, 4551.8, 5412.6), "5,000 (4,600 to 5,400)"),
        ((4962.3, 4951.8, 4972.6), "4,962 (4,952 to 4,973)"),
        ((1000.025, 1000.01, 1000.04), "1,000.025 (1,000.010 to 1,000.040)"),
        ((99.97, 76.2, 123.4), "100 (76 to 123)"),
        ((2412.0, 903.0, 1234567.0), "2,400 (900 to 1,200,000)"),
        ((3903.0, 2140.0, 8.31e17), "3,900 (2,100 or more)"),
        ((0.0123, -1.31, 1.52), "0.0 (−1.3 to 1.5)"),
        ((3.14159e-9, 2.1e-9, 4.46e-9), "3.1×10⁻⁹ (2.1×10⁻⁹ to 4.5×10⁻⁹)"),
        ((33.0, None, None), "33"),
        ((10.0, 10.0, 10.0), "10 (10 to 10)"),
    ],
)
def test_digits_follow_the_interval(values, text):
    assert cells.in_words(Estimate(**dict(zip(("estimate", "lower", "upper"), values, strict=True)))) == text


@given(st.floats(0.01, 1e5), st.floats(1e-6, 2), st.floats(0.5, 2))
def test_rounding_moves_an_estimate_by_little_of_its_interval_and_keeps_the_order(x, spread, skew):
    e = Estimate(estimate=x, lower=x * math.exp(-spread), upper=x * math.exp(spread * skew))
    lower, middle, upper = (float(digits.amount(e)(v).replace(",", "")) for v in (e.lower, x, e.upper))
    assert lower < middle < upper
    assert abs(middle - x) <= 1.0001 * (e.upper - e.lower) / 16


@pytest.mark.parametrize(
    ("values", "text"),
    [
        ((0.8583, 0.7971, 0.9034), ("0.86", "0.80 to 0.90")),
        ((0.99752, 0.99413, 0.99912), ("0.9975", "0.9941 to 0.9991")),
        ((0.98, 0.8935, 0.99949), ("0.98", "0.89 to 0.9995")),
        ((0.0042, 0.0, 0.31), ("0.004", "0 to 0.31")),
    ],
)
def test_a_chances_digits_follow_its_interval_and_never_round_to_certainty(values, text):
    cell = cells.estimate(Estimate(estimate=values[0], lower=values[1], upper=values[2]), digits.chance)
    assert (cell.text, cell.detail) == text


def test_a_claim_of_at_least_is_rounded_down():
    assert digits.rounded_down(Estimate(estimate=0.98, lower=0.8999, upper=0.999)) == "0.89"
