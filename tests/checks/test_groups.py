import numpy as np
import pytest
from scipy import stats

from lengthwise import Sample, fit
from lengthwise.checks.groups import likelihood_ratio, log_rank, pooled


def test_log_rank_matches_scipy_with_ties_and_counts(observed):
    a, b = (observed("right", 60, seed) for seed in (1, 2))
    times = np.ceil(a.lower / 10), np.ceil(b.lower / 13)
    peer = stats.logrank(
        *(stats.CensoredData.right_censored(t, s.right) for t, s in zip(times, (a, b), strict=True))
    )
    ours = log_rank(
        [Sample.right_censored(t, s.exact).collapsed() for t, s in zip(times, (a, b), strict=True)]
    )
    assert (ours.statistic, ours.p, ours.degrees_of_freedom) == pytest.approx(
        (peer.statistic**2, peer.pvalue, 1)
    )


def test_narrow_intervals_give_nearly_the_log_rank_of_exact_times():
    rng = np.random.default_rng(0)
    lives = [scale * rng.weibull(2, 150) for scale in (1, 1.1, 1.2)]
    exact, vague = log_rank([Sample(t) for t in lives]), log_rank([Sample(t * 0.98, t * 1.02) for t in lives])
    assert vague.degrees_of_freedom == 2
    assert vague.statistic == pytest.approx(exact.statistic, rel=0.15)


@pytest.mark.parametrize("kind", ["truncated", "grid"])
def test_equal_groups_give_a_chi_square(observed, kind):
    values = [log_rank([observed(kind, 40, 3 * seed + g) for g in range(3)]).statistic for seed in range(60)]
    assert stats.kstest(values, stats.chi2(2).cdf).pvalue > 0.01


def test_the_likelihood_ratio_of_exponentials_has_its_closed_form():
    groups = [Sample([1, 2, 6]), Sample([5, 9, 12, 14])]
    test = likelihood_ratio([fit(g, "exponential") for g in groups], fit(pooled(groups), "exponential"))
    assert (test.statistic, test.degrees_of_freedom) == pytest.approx(
        (2 * (7 * np.log(7) - 3 * np.log(3) - 4 * np.log(10)), 1)
    )
