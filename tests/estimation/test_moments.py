"""Moment estimates against scipy.stats and direct integration."""

import numpy as np
import pytest
from scipy import integrate, stats

from lengthwise import InputError, NoEstimateError, Sample, distribution, moment_estimates
from lengthwise.estimation.moments import summary

X = np.random.default_rng(1).gamma(3.0, 20.0, 40)
LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "length-biased-weibull": lambda shape, scale: stats.gengamma(1 + 1 / shape, shape, scale=scale),
    "inverse-weibull": lambda shape, scale: stats.invweibull(shape, scale=scale),
    "length-biased-inverse-weibull": lambda shape, scale: stats.gengamma(1 - 1 / shape, -shape, scale=scale),
}


def test_summary_matches_scipy():
    expected = X.mean(), X.var(), stats.skew(X, bias=False), stats.kurtosis(X, bias=False)
    assert list(dict(summary(X)).values()) == pytest.approx(expected, rel=1e-12)


def test_summary_leaves_out_what_too_few_lives_cannot_give():
    assert summary([1, 2]).skewness is None
    assert summary([1, 2, 4]).excess_kurtosis is None
    assert summary([3, 3, 3, 3]).skewness is None


@pytest.mark.parametrize("model", LAWS)
@pytest.mark.parametrize("x", [X, X**4, 1e12 * X**0.02], ids=["ordinary", "wide", "narrow"])
def test_estimates_have_the_samples_mean_and_variance(model, x):
    law = LAWS[model](**moment_estimates(x, model))
    assert (law.mean(), law.var()) == pytest.approx((x.mean(), x.var()), rel=1e-7)


def test_the_weighted_weibull_matches_three_moments():
    x = distribution("weighted-weibull", shape=1.3, scale=2, alpha=8).rvs(5000, 1)
    b, scale, a = moment_estimates(x, "weighted-weibull").values()
    for order in (1, 2, 3):
        # z = (t / scale)^b has the weighted exponential density of Gupta and Kundu.
        moment = integrate.quad(lambda z, r: z**r * np.exp(-z) * -np.expm1(-a * z), 0, 80, (order / b,))[0]
        assert scale**order * moment * (a + 1) / a == pytest.approx(np.mean(x**order), rel=1e-7)


@pytest.mark.parametrize("model", LAWS)
def test_with_a_known_shape_the_mean_gives_the_scale(model):
    found = moment_estimates(X, model, shape=2.5)
    assert found["shape"] == pytest.approx(2.5)
    assert LAWS[model](**found).mean() == pytest.approx(X.mean())


@pytest.mark.parametrize("model", LAWS)
def test_counts_and_a_change_of_unit_change_only_the_scale(model):
    count = np.random.default_rng(2).integers(1, 5, len(X))
    repeated, counted = (
        moment_estimates(np.repeat(X, count), model),
        moment_estimates(Sample(X * 1e-9, count=count), model),
    )
    assert (counted["shape"], counted["scale"] * 1e9) == pytest.approx(tuple(repeated.values()))


@pytest.mark.parametrize(
    ("x", "model", "shape", "reason"),
    [
        (Sample.right_censored([1, 2, 3], [1, 1, 0]), "weibull", None, "no censoring"),
        (Sample([2, 3], entry=[1, 0]), "weibull", None, "late entry"),
        ([4, 4, 4], "weibull", None, "different times"),
        (X, "length-biased-inverse-weibull", 1.5, "no mean"),
        ([1, 9, 10, 10.5, 11], "weighted-weibull", None, "less skewed"),
        ([10, 10.1, 10.2, 10.3, 20], "weighted-weibull", None, "more skewed"),
    ],
)
def test_where_there_is_no_estimate_it_says_why(x, model, shape, reason):
    with pytest.raises(NoEstimateError, match=reason):
        moment_estimates(x, model, shape=shape)


def test_other_models_are_refused():
    with pytest.raises(InputError, match="are for weibull"):
        moment_estimates(X, "gamma")
