"""The kernel and shrinkage estimates against scipy and the paper's unsimplified formulas."""

import numpy as np
import pytest
from scipy import stats

from lengthwise import InputError, NoEstimateError, Sample, kernel_reliability, shrinkage_reliability
from lengthwise.estimation.nonparametric.smooth import bandwidth

X = np.random.default_rng(3).lognormal(3, 0.8, 45)
TIMES = np.array([5.0, 20.0, 60.0])


@pytest.mark.parametrize("x", [X, np.linspace(1, 2, 30), X[:2]], ids=["skewed", "flat", "two"])
def test_the_bandwidth_is_the_rule_of_thumb(x):
    assert bandwidth(x) == pytest.approx(1.06 * min(x.std(ddof=1), stats.iqr(x) / 1.349) * len(x) ** -0.2)


def test_equal_quartiles_do_not_give_a_bandwidth_of_zero():
    x = np.r_[1, [5] * 10, 9]
    assert bandwidth(x) == pytest.approx(1.06 * x.std(ddof=1) * 12**-0.2)


@pytest.mark.parametrize(
    "x", [X, np.random.default_rng(4).lognormal(3, 0.8, 50_000)], ids=["small", "binned"]
)
def test_the_kernel_estimate_integrates_scipys_density(x):
    density = stats.gaussian_kde(x, bandwidth(x) / x.std(ddof=1))
    expected = [density.integrate_box_1d(t, np.inf) for t in TIMES]
    assert kernel_reliability(x, TIMES) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("p", [0.25, 0.5, 2])
def test_shrinkage_equals_the_papers_long_form(p):
    n, kernel, empirical = len(X), kernel_reliability(X, TIMES), (TIMES[:, None] < X).mean(axis=1)
    w = (1 - kernel / empirical) * (empirical / kernel) ** (p + 1) * np.sqrt((n - p) / (n - 2 * p)) / n**p
    assert shrinkage_reliability(X, TIMES, p) == pytest.approx(kernel * (1 + w * (kernel / empirical) ** p))


def test_counts_row_order_and_unit_make_no_difference():
    count = np.random.default_rng(5).integers(1, 9, len(X))
    counted = shrinkage_reliability(Sample(X[::-1] * 1e12, count=count[::-1]), TIMES * 1e12)
    assert counted == pytest.approx(shrinkage_reliability(np.repeat(X, count), TIMES))


@pytest.mark.parametrize("x", [Sample.right_censored([1, 2, 3], [1, 1, 0]), [7, 7]], ids=["censored", "tied"])
def test_data_without_a_kernel_estimate_get_a_reason(x):
    with pytest.raises(NoEstimateError, match="kernel and shrinkage estimates need"):
        kernel_reliability(x, TIMES)


def test_p_is_checked():
    with pytest.raises(InputError, match="p must lie"):
        shrinkage_reliability(X, TIMES, p=0)
