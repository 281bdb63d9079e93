"""Steady onsets, the tests of the entry ages, and the estimates that lead because of them."""

from itertools import combinations

import numpy as np
import pytest
from in_process import analyse
from scipy import integrate, optimize, stats

import lengthwise
from lengthwise import InputError, NoEstimateError, Sample
from lengthwise.analysis.cases import cases
from lengthwise.analysis.sampling.sensitivity import sensitivity
from lengthwise.checks import entry_ages
from lengthwise.checks.stationarity import Cohort
from lengthwise.report.words.numbers import p_value
from lengthwise.settings import AnalysisSettings, Settings

MEAN, MEDIAN = stats.weibull_min(1.5, scale=100).mean(), stats.weibull_min(1.5, scale=100).median()


def cohort(n, growth=1.0, seed=0, shape=1.5):
    """Onsets over the last 500 units of time, at a rate that `growth` multiplies in each mean life."""
    rng = np.random.default_rng(seed)
    entry, lives = rng.uniform(0, 500, 400 * n), 100 * rng.weibull(shape, 400 * n)
    rate = growth ** (-entry / MEAN)
    kept = np.flatnonzero((entry < lives) & (rng.random(len(rate)) < rate / rate.max()))[:n]
    entry, lives, ends = entry[kept], lives[kept], entry[kept] + rng.exponential(160, n)
    return Sample.right_censored(np.minimum(lives, ends), lives <= ends, entry=entry)


@pytest.mark.parametrize("shape", [0.6, 1.5, 12])
def test_both_likelihoods_peak_where_scipy_finds_them(shape):
    sample = cohort(60, 1.5, shape=shape)

    def minus(p):
        law, drift = stats.weibull_min(np.exp(p[0]), scale=np.exp(p[1])), p[2] / 100 if len(p) > 2 else 0
        area = integrate.quad(
            lambda u: np.exp(drift * u - (u / np.exp(p[1])) ** np.exp(p[0])), 0, 2 * sample.lower.max()
        )[0]
        rows = np.where(sample.exact, law.logpdf(sample.lower), law.logsf(sample.lower))
        return -np.sum(rows + drift * sample.entry - np.log(area))

    found, options = Cohort(sample, AnalysisSettings()), {"xatol": 1e-6, "fatol": 1e-9}
    for fits, start in ((found.steady, [np.log(shape), 4.6]), (found.drifting, [np.log(shape), 4.6, -0.4])):
        peak = optimize.minimize(minus, start, method="Nelder-Mead", options=options)
        assert fits["weibull"].loglik == pytest.approx(-peak.fun, abs=1e-4)
    assert fits["weibull"].parameters["drift"] == pytest.approx(peak.x[2] / 100, rel=1e-3)


def test_a_drift_is_found_and_measured():
    found = lengthwise.stationarity_test(cohort(600, growth=2))
    assert (found.verdict, found.p < 1e-4) == ("drifting", True)
    assert found.drift.lower < -np.log(2) / MEAN < found.drift.upper < 0
    assert found.tests["model_free"].statistic < -3


def test_the_result_depends_on_no_unit_order_or_counting():
    s = cohort(50, 1.5)
    twice = np.r_[np.arange(50), np.arange(10)]
    counted = Sample(s.lower, s.upper, np.bincount(twice), s.entry)
    repeated = Sample(*(24 * a[twice][::-1] for a in (s.lower, s.upper)), entry=24 * s.entry[twice][::-1])
    a, b = map(lengthwise.stationarity_test, (counted, repeated))
    assert [t.p for t in (a, a.tau, *a.tests.values())] == pytest.approx(
        [t.p for t in (b, b.tau, *b.tests.values())], rel=1e-5
    )
    assert a.drift.estimate == pytest.approx(24 * b.drift.estimate, rel=1e-4)


def test_addona_and_wolfsons_statistic_is_the_sum_over_pairs():
    s = cohort(40, 2)
    a, v, d = s.entry[:, None], s.lower - s.entry, s.exact
    p, q = (d & (v < a)).sum(axis=1), (v > a).sum(axis=1)
    g = p - q + d * (a > v).sum(axis=0) - (a < v).sum(axis=0)
    expected = np.sum(p - q) / np.sqrt(np.sum((g - g.mean()) ** 2))
    assert entry_ages.before_against_after(s).statistic == pytest.approx(expected)


def test_kendalls_tau_counts_only_the_pairs_that_could_be_seen_in_either_order():
    s = cohort(40)
    signs = [
        np.sign((s.lower[i] - s.lower[j]) * (s.entry[i] - s.entry[j]))
        for i, j in combinations(range(40), 2)
        if s.entry[[i, j]].max() <= s.lower[[i, j]].min() and s.exact[i if s.lower[i] < s.lower[j] else j]
    ]
    assert entry_ages.conditional_tau(s, 0).statistic == pytest.approx(np.mean(signs))
    # With no pair hidden it is the ordinary tau.
    rng = np.random.default_rng(1)
    entry = rng.random(200)
    lives = 2 + 0.3 * entry + rng.random(200)
    found, plain = entry_ages.conditional_tau(Sample(lives, entry=entry), 0), stats.kendalltau(entry, lives)
    assert found.statistic == pytest.approx(plain.statistic)
    assert stats.norm.isf(found.p / 2) == pytest.approx(stats.norm.isf(plain.pvalue / 2), rel=0.15)


def test_humped_entry_ages_are_rejected_though_they_show_no_drift():
    before, after = np.random.default_rng(0).gamma(6, 10, (2, 300))
    found = lengthwise.stationarity_test(Sample(before + after, entry=before))
    assert found.tests["model_free"].p > 0.05
    assert (found.tests["falling_density"].p < 1e-4, found.p < 0.05) == (True, True)


def test_a_hump_that_no_replicate_reaches_has_a_bound_for_its_p():
    before, after = np.random.default_rng(2).gamma(6, 10, (2, 60))
    found = lengthwise.stationarity_test(Sample(before + after, entry=before))
    stored = type(found).model_validate_json(found.model_dump_json())
    assert [p_value(stored.tests["falling_density"].p), p_value(stored.p)] == ["≤0.001", "≤0.01"]


def test_level_entry_ages_reject_at_the_level_and_ties_do_not():
    ages = np.random.default_rng(0).random((400, 80))
    p = [entry_ages.falling_density(Sample(row + 1, entry=row), 0).p for row in ages]
    assert stats.binomtest(int(np.sum(np.less(p, 0.1))), 400, 0.1).pvalue > 0.01
    tied = np.ceil(5 * ages.ravel())
    assert entry_ages.falling_density(Sample(tied + 1, entry=tied), 0).p > 0.1


@pytest.mark.parametrize("growth", [1.4, 2.0])
def test_the_verdict_allows_for_its_three_tests(growth):
    """Bonferroni's bound, with the shares that the manual states."""
    found = lengthwise.stationarity_test(cohort(200, growth, seed=2))
    shares = {"likelihood_ratio": 0.9, "model_free": 0.05, "falling_density": 0.1}
    assert found.p == pytest.approx(min(found.tests[name].p / share for name, share in shares.items()))
    assert min(test.p for test in found.tests.values()) < found.p < 1


def test_it_needs_a_cohort():
    with pytest.raises(InputError, match="age at entry"):
        lengthwise.stationarity_test([1.0, 2.0, 3.0])
    s = cohort(40)
    with pytest.raises(NoEstimateError, match="20 of the 40 units entered at age 0"):
        lengthwise.stationarity_test(Sample(s.lower, s.upper, entry=s.entry * (np.arange(40) % 2)))


def test_steady_onsets_give_the_estimates_and_a_drift_widens_their_intervals():
    sample = cohort(150, growth=1.3, seed=1)
    answer = lengthwise.headline(sample, "prevalent-cohort", replicates=39)
    own = lengthwise.fit(sample, answer.model, sampling="prevalent-cohort").quantile(0.5)
    drifting = next(iter(Cohort(sample, AnalysisSettings()).drifting.values())).quantile(0.5)
    assert answer.quantile(0.5).estimate == pytest.approx(own.estimate)
    assert answer.quantile(0.5).upper >= drifting.upper * (1 - 1e-6)
    assert drifting.upper > 1.05 * own.upper


def test_a_cohorts_groups_allow_for_a_drift_as_the_whole_does():
    rows = cohort(150, growth=1.3, seed=1)
    twice = Sample(*(np.tile(a, 2) for a in (rows.lower, rows.upper)), entry=np.tile(rows.entry, 2))
    twice.group = np.repeat(["a", "b"], 150)
    settings = AnalysisSettings(sampling="prevalent-cohort", replicates=39, models=("weibull",))
    found = cases(twice, settings.model_copy(update={"significance": 0.001}))
    own = lengthwise.fit(rows, "weibull", sampling="prevalent-cohort").quantile(0.5)
    drifting = Cohort(rows, settings).drifting["weibull"].quantile(0.5)
    for group in found.groups:
        assert group.answer.quantile(0.5).estimate == pytest.approx(own.estimate)
        assert group.answer.quantile(0.5).upper == pytest.approx(drifting.upper, rel=1e-6)
    assert drifting.upper > 1.05 * own.upper


def test_rejected_onsets_hand_the_lead_to_the_estimates_given_the_entry_ages():
    sample = cohort(500, growth=2.5)
    settings = Settings(sampling="prevalent-cohort", replicates=39, models=("weibull",))
    results = analyse(sample, settings)[0]
    found, median = results.stationarity, results.headline.life.median
    assert (found.leads, results.sensitivity) == ("conditional", None)
    assert median.estimate == results.models["weibull"].life.median.estimate
    assert median.lower < MEDIAN < median.upper
    assert found.lives["drifting"].median.lower < MEDIAN < found.lives["drifting"].median.upper
    assert results.population["weibull"].median.upper < MEDIAN  # what assuming steady onsets would have said
    assert lengthwise.headline(sample, "prevalent-cohort", replicates=39).quantile(0.5).upper > MEDIAN


@pytest.mark.parametrize("sampling", ["length-biased", "prevalent-cohort"])
def test_another_exponent_moves_a_gamma_population_by_its_closed_form(sampling):
    """Gamma(k) weighted by t^c is Gamma(k + c), however it is censored: so k + c stays as it is."""
    fitted = lengthwise.fit(cohort(100), "gamma", sampling=sampling)
    shape, scale = fitted.parameters["shape"], fitted.parameters["scale"]
    rows = sensitivity(fitted).rows
    assert [row.exponent for row in rows] == [0.5, 0.75, 1, 1.25, 1.5]
    expected = [stats.gamma(shape + 1 - row.exponent, scale=scale).median() for row in rows]
    assert [row.median for row in rows] == pytest.approx(expected, rel=1e-5)
