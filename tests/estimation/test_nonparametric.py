import numpy as np
import pytest
from scipy import optimize, special, stats

from lengthwise import NoEstimateError, Sample, nonparametric
from lengthwise.analysis.drawing import steps


def test_complete_data_give_the_exact_binomial_band_and_order_statistics(observed):
    x = np.sort(observed("complete", 30).lower)
    curve = nonparametric(x)
    for failed, t in ((0, x[0] / 2), (7, x[6]), (30, x[-1])):
        found, exact = curve.reliability(t), stats.binomtest(30 - failed, 30).proportion_ci()
        assert [found.estimate, found.lower, found.upper] == pytest.approx([1 - failed / 30, *exact])
    median = curve.quantile(0.5)
    assert median.estimate == np.median(x)
    assert (median.lower, median.upper) == tuple(stats.quantile_test(x, p=0.5).confidence_interval())
    assert [curve.mean().estimate, curve.mean().se] == pytest.approx([x.mean(), stats.sem(x)])


def test_symmetric_data_give_students_interval_for_the_mean():
    x = np.arange(10.0, 21)
    mean = nonparametric(x).mean()
    assert [mean.lower, mean.upper] == pytest.approx(stats.t.interval(0.95, 10, 15, stats.sem(x)))


def test_kaplan_meier_and_greenwood_match_scipy(observed):
    s = observed("right", 80)
    times = np.ceil(s.lower / 5)  # with ties between events and censored times
    peer = stats.ecdf(stats.CensoredData.right_censored(times, s.right)).sf
    curve, at = nonparametric(Sample.right_censored(times, s.exact)), np.arange(4.0, 14)
    assert [curve.reliability(t).estimate for t in at] == pytest.approx(peer.evaluate(at))
    with pytest.warns(RuntimeWarning) if peer.probabilities[-1] == 0 else np.errstate():
        half = peer.confidence_interval(0.5).high.evaluate(at) - peer.evaluate(at)
    assert [curve.reliability(t).se for t in at] == pytest.approx(half / stats.norm.ppf(0.75))


def test_late_entry_joins_the_risk_set_only_after_it():
    # At 2: 1 of 2 fails, as the unit entering at 2 is not yet at risk. At 4: 1 of 3. At 6: 1 of 1.
    sample = Sample.right_censored([2, 4, 5, 6], [1, 1, 0, 1], entry=[0, 0, 2, 3])
    assert nonparametric(sample).after == pytest.approx([1 / 2, 1 / 3, 0])


@pytest.mark.parametrize("kind", ["left", "interval", "mixed", "everything"])
def test_turnbull_reaches_the_maximum_of_a_direct_search(observed, kind):
    s = observed(kind, 25)
    marks = np.unique(np.r_[0, s.lower, s.upper[~s.right], s.entry])
    support = np.sort(np.r_[marks[1:], marks + np.diff(marks, append=marks[-1] + 1) / 2])
    inside = np.where(
        s.exact[:, None],
        support == s.lower[:, None],
        (support > s.lower[:, None]) & (support <= s.upper[:, None]),
    )
    entered = support > s.entry[:, None]

    def loss(logs):
        p = special.softmax(logs)
        value = s.count @ (np.log(inside @ p) - np.log(entered @ p))
        return -value, -p * ((s.count / (inside @ p)) @ inside - (s.count / (entered @ p)) @ entered)

    best = optimize.minimize(
        loss, np.zeros(len(support)), jac=True, method="L-BFGS-B", options={"ftol": 1e-14, "gtol": 1e-9}
    )
    curve, masses = nonparametric(s), np.full(len(support), 1e-300)
    masses[np.searchsorted(support, np.r_[curve.upper, support[-1]])] += -np.diff(np.r_[curve.levels, 0])
    assert loss(np.log(masses))[0] <= best.fun + 1e-6
    assert (curve.band[0] <= curve.levels).all() and (curve.levels <= curve.band[1]).all()


def test_current_status_data_give_the_isotonic_regression():
    rng = np.random.default_rng(1)
    looks = np.sort(rng.uniform(0.1, 3, 200))
    failed = rng.exponential(1, 200) < looks
    curve = nonparametric(Sample(np.where(failed, 0, looks), np.where(failed, looks, np.inf)))
    expected = 1 - optimize.isotonic_regression(failed.astype(float)).x
    assert [curve.reliability(t).estimate for t in looks] == pytest.approx(expected, abs=1e-4)


def test_the_turnbull_band_of_grouped_counts_is_nearly_binomial():
    found = nonparametric(Sample([0, 10, 20], [10, 20, np.inf], [30, 50, 120])).reliability(20)
    assert found.estimate == pytest.approx(0.6)
    assert [found.lower, found.upper] == pytest.approx(stats.binomtest(120, 200).proportion_ci(), abs=0.01)


def test_nothing_is_claimed_beyond_the_data():
    curve = nonparametric(Sample.right_censored([3, 8, 20], [1, 1, 0], [1, 1, 98]))
    assert np.isnan(
        [curve.reliability(21).estimate, curve.quantile(0.5).estimate, curve.mean().estimate]
    ).all()
    assert curve.quantile(0.5).lower == 20


@pytest.mark.parametrize("failure", [(50, 50), (40, 60)], ids=["exact", "inspected"])
def test_a_failure_does_not_raise_the_limit_for_the_last_few_units(failure):
    none = nonparametric(Sample.right_censored([100, 5000], [0, 0], [1000, 3]))
    one = nonparametric(Sample([failure[0], 100, 5000], [failure[1], np.inf, np.inf], [1, 1000, 3]))
    # With no failure among k units, the lower limit is 0.025^(1/k).
    assert [none.reliability(t).lower for t in (100, 101, 5000)] == pytest.approx(
        0.025 ** (1 / np.r_[1003, 3, 3])
    )
    assert 0.29 < one.reliability(5000).lower < none.reliability(5000).lower
    assert one.reliability(100).lower > 0.99
    assert one.quantile(0.1).lower == none.quantile(0.1).lower == 100
    assert one.band[0][-1] == one.reliability(5000).lower
    drawn = steps(one)
    for t in (70, 101, 4000):
        assert drawn.lower[np.searchsorted(drawn.time, t) - 1] == one.reliability(t).lower


def test_the_kaplan_meier_limits_are_near_the_quantiles_of_a_product_of_betas():
    # 2 of 20 fail at age 1, then 1 of 10 at age 3, and 4 are still watched at age 5.
    curve = nonparametric(Sample.right_censored([1, 2, 3, 4, 6], [1, 0, 1, 0, 0], [2, 8, 1, 5, 4]))
    draws = np.random.default_rng(0).beta([19, 10, 4], [2, 1, 1], (200_000, 3))
    expected = np.quantile(draws.prod(axis=1), 0.025), np.quantile(draws[:, :2].prod(axis=1), 0.975)
    assert (curve.reliability(5).lower, curve.reliability(5).upper) == pytest.approx(expected, abs=0.01)


def test_the_band_of_a_large_sample_is_still_binomial():
    found = nonparametric(np.arange(1.0, 20_001)).reliability(1000)
    assert [found.lower, found.upper] == pytest.approx(
        stats.binomtest(19_000, 20_000).proportion_ci(), abs=1e-6
    )


def test_many_late_entrants_do_not_vouch_for_the_ages_before_they_came():
    curve = nonparametric(Sample.right_censored([11, 11], [0, 0], [2, 1000], entry=[0, 10]))
    assert curve.reliability(11).lower == pytest.approx(0.025 ** (1 / 2), abs=0.04)


def test_one_unit_found_failed_bounds_reliability_as_one_unit_does():
    curve = nonparametric(Sample([5, 0, 0], [np.inf, 6, 20], [4, 1, 30]))
    assert (curve.reliability(6).upper, curve.reliability(5).lower) == pytest.approx(
        (0.975, 0.025 ** (1 / 4))
    )


@pytest.mark.parametrize("kind", ["right", "truncated", "current", "everything"])
def test_the_limits_of_a_life_are_where_the_band_crosses_its_share(observed, kind):
    curve = nonparametric(observed(kind, 60))
    median = curve.quantile(0.5)
    assert (
        curve.reliability(median.lower * 0.9999).lower > 0.5 >= curve.reliability(median.lower * 1.0001).lower
    )
    assert curve.reliability(median.upper * 0.9999).upper > 0.5 >= curve.reliability(median.upper).upper


def test_a_populations_limits_allow_for_short_lives_that_were_missed():
    # Length-biased samples of a standard exponential, of which 10% is over by age 0.105.
    curves = [
        nonparametric(x, sampling="length-biased") for x in np.random.default_rng(0).gamma(2, size=(300, 40))
    ]
    assert np.mean([curve.reliability(0.105).lower > 0.9 for curve in curves]) <= 0.04
    assert np.mean([curve.mean().lower > 1 for curve in curves]) <= 0.04


def test_no_failures_still_bound_the_reliability():
    found = nonparametric(Sample.right_censored([100], [0], [50])).reliability(100)
    assert (found.estimate, found.lower) == (1, pytest.approx(0.025 ** (1 / 50)))


@pytest.mark.parametrize(
    ("sampling", "c"), [("length-biased", 1), ("area-biased", 2), ("prevalent-cohort", 1)]
)
def test_weights_undo_a_known_bias(observed, sampling, c):
    x = observed("complete", 200).lower
    curve = nonparametric(x, sampling=sampling)
    assert curve.mean().estimate == pytest.approx(np.average(x, weights=x**-c))
    assert curve.reliability(40).estimate == pytest.approx(np.average(x > 40, weights=x**-c))
    if c == 1:  # the delta method for a harmonic mean
        assert curve.mean().se == pytest.approx(stats.hmean(x) ** 2 * stats.sem(1 / x), rel=0.15)


def test_vardi_reaches_the_maximum_of_a_direct_search(observed):
    s = observed("right", 25).collapsed()
    t = s.lower
    covers = np.where(s.exact[:, None], t == t[:, None], t >= t[:, None])

    def loss(logs):
        p = special.softmax(logs)
        return 25 * np.log(p @ t) - np.log(covers @ p).sum(), p * (
            25 * t / (p @ t) - (1 / (covers @ p)) @ covers
        )

    best = optimize.minimize(
        loss, np.zeros(25), jac=True, method="L-BFGS-B", options={"ftol": 1e-14, "gtol": 1e-9}
    )
    assert nonparametric(s, sampling="prevalent-cohort").mean().estimate == pytest.approx(
        special.softmax(best.x) @ t, rel=1e-4
    )


def test_a_population_is_not_estimated_when_much_of_it_was_never_seen():
    with pytest.raises(NoEstimateError, match="outlast"):
        nonparametric(
            Sample.right_censored([5, 6, 7, 8], [1, 1, 1, 0], [1, 1, 1, 20]), sampling="length-biased"
        )


def test_one_early_event_alone_at_risk_does_not_send_the_curve_to_zero():
    curve = nonparametric(Sample([2, 7, 8, 9, 10], entry=[1, 3, 4, 4, 5]))
    assert curve.start == 3
    assert curve.after == pytest.approx([0.75, 0.5, 0.25, 0])


def test_nothing_is_placed_before_the_first_inspection():
    curve = nonparametric(Sample([0, 10], [10, 20], [40, 60]))
    assert np.isnan([curve.quantile(0.1).estimate, curve.mean().estimate]).all()
    assert (curve.quantile(0.1).lower, curve.quantile(0.1).upper) == (0, 10)
    assert curve.quantile(0.7).estimate == pytest.approx(15)
