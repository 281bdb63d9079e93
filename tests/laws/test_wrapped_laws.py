"""Shifted, limited and mixed laws, against scipy's Weibull and quadrature."""

import numpy as np
import pytest
from scipy import integrate, stats

from lengthwise import InputError, distribution

AGES = np.array([0.5, 19.0, 20.5, 45.0, 90.0, 300.0])
EARLY, LATE = stats.weibull_min(0.8, scale=30), stats.weibull_min(6, scale=200)
MIXTURE = {"shape": 0.8, "scale": 30, "fraction": 0.25, "shape_2": 6, "scale_2": 200}


def test_a_threshold_weibull_is_scipys_with_a_location():
    law = distribution("threshold-weibull", shape=1.7, scale=50, threshold=20)
    peer = stats.weibull_min(1.7, loc=20, scale=50)
    for name in ("pdf", "cdf", "sf"):
        assert getattr(law, name)(AGES) == pytest.approx(getattr(peer, name)(AGES), rel=1e-10, abs=0)
    assert law.ppf([0, 0.01, 0.9]) == pytest.approx(peer.ppf([0, 0.01, 0.9]))
    ours = [law.mean(), law.var(), law.skewness(), law.kurtosis(), law.entropy()]
    assert ours == pytest.approx([*peer.stats("mvsk"), peer.entropy()], rel=1e-6)
    assert law.mean_residual_life(5) == pytest.approx(peer.mean() - 5)
    assert law.hazard_shape()[0] == "increasing"


def test_a_limited_population_has_no_life_beyond_its_fraction():
    law = distribution("limited-weibull", shape=0.8, scale=30, fraction=0.25)
    assert law.cdf([*AGES, np.inf]) == pytest.approx(0.25 * EARLY.cdf([*AGES, np.inf]), rel=1e-10)
    assert law.sf([0, *AGES, np.inf]) == pytest.approx(1 - law.cdf([0, *AGES, np.inf]), rel=1e-10)
    assert law.pdf(AGES) == pytest.approx(0.25 * EARLY.pdf(AGES), rel=1e-10)
    assert law.ppf([0.1, 0.249]) == pytest.approx(EARLY.ppf([0.4, 0.996]))
    assert [law.ppf(0.251), law.median(), law.mean(), law.std()] == [np.inf] * 4
    assert np.isinf(law.rvs(20_000, 0)).mean() == pytest.approx(0.75, abs=0.01)


@pytest.mark.parametrize(
    ("model", "limit"), [("limited-weibull", "fraction"), ("threshold-weibull", "threshold")]
)
def test_at_its_limit_each_is_the_weibull(model, limit):
    law = distribution(model, shape=0.8, scale=30, **{limit: float(limit == "fraction")})
    assert [law.mean(), law.median(), law.sf(90)] == pytest.approx(
        [EARLY.mean(), EARLY.median(), EARLY.sf(90)]
    )
    with pytest.raises(InputError, match=f"{limit} must lie between"):
        distribution(model, shape=0.8, scale=30, **{limit: -0.1})


def test_a_mixture_is_the_weighted_sum_of_its_parts():
    law = distribution("weibull-mixture", **MIXTURE)
    for name in ("pdf", "cdf", "sf"):
        expected = 0.25 * getattr(EARLY, name)(AGES) + 0.75 * getattr(LATE, name)(AGES)
        assert getattr(law, name)(AGES) == pytest.approx(expected, rel=1e-10)
    assert law.moment(2) == pytest.approx(0.25 * EARLY.moment(2) + 0.75 * LATE.moment(2))
    left = integrate.quad(law.sf, 90, 2000, points=[200, 300])[0] / law.sf(90)
    assert law.mean_residual_life(90) == pytest.approx(left, rel=1e-4)
    assert law.hazard_shape()[0] == "bathtub"
    assert stats.kstest(law.rvs(5000, 0), law.cdf).pvalue > 0.01


@pytest.mark.parametrize("second", [(6, 200), (40, 1e6), (0.3, 30), (0.8, 30)])
def test_a_mixtures_quantiles_hold_in_both_tails_and_across_a_gap(second):
    law = distribution("weibull-mixture", **MIXTURE | dict(zip(("shape_2", "scale_2"), second, strict=True)))
    shares = np.array([1e-12, 1e-3, 0.2499, 0.25, 0.2501, 0.5])
    assert law.cdf(law.ppf(shares)) == pytest.approx(shares, rel=1e-9, abs=0)
    assert law.sf(law.isf(shares)) == pytest.approx(shares, rel=1e-9, abs=0)
    assert list(law.ppf([0, 1])) == [0, np.inf]


@pytest.mark.parametrize("threshold", [3.7, 20, 93.1, 5000])
def test_a_threshold_leaves_the_entropy_however_steep_the_start(threshold):
    law = distribution("threshold-weibull", shape=1.1, scale=50, threshold=threshold)
    assert law.entropy() == pytest.approx(stats.weibull_min(1.1, scale=50).entropy())
