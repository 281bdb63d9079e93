import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lengthwise.report import cells, numbers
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
        (1.5, 20.0, "1.500 to 20.00"),
        (1.5, None, "1.500 or more"),
        (None, 20.0, "up to 20.00"),
        (0.0, None, "no limits"),
        (None, None, ""),
        (1000.01, 1000.04, "1,000.01 to 1,000.04"),
    ],
)
def test_intervals_say_when_they_are_open_and_tell_close_limits_apart(lower, upper, text):
    assert cells.interval(Estimate(estimate=2.0, lower=lower, upper=upper)) == text
