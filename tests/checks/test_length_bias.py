import numpy as np
import pytest
from in_process import analyse
from scipy import optimize, stats

from lengthwise import (
    InputError,
    NoEstimateError,
    Sample,
    distribution,
    exponent_test,
    fit,
    goodness_of_fit,
    known_parent_test,
    length_bias_test,
)
from lengthwise.batch import Block
from lengthwise.checks import exponent
from lengthwise.models import FAMILIES
from lengthwise.results.checks import verdict
from lengthwise.settings import Settings
from lengthwise.simulation import study


def ideal(model, n, **parameters):
    return distribution(model, **parameters).ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(
    ("p_values", "expected"),
    [
        ((0.01, 0.5, 0.5, 0.5), "favours-biased"),
        ((0.5, 0.01, 0.5, 0.5), "favours-unbiased"),
        ((0.01, 0.9, 0.01, 0.01), "neither-fits"),
        ((0.01, 0.01, 0.5, 0.5), "neither-fits"),
        ((0.3, 0.5, 0.01, 0.5), "inconclusive"),
        ((0.3, 0.5, 0.5, 0.5), "inconclusive"),
    ],
)
def test_a_model_is_favoured_only_if_it_stands_and_the_other_is_rejected(p_values, expected):
    assert verdict(*p_values, 0.05) == expected


@pytest.mark.parametrize(("parent", "shape"), [("weibull", 1.0), ("inverse-weibull", 2.0)])
def test_enough_data_tell_the_two_shapes_apart(parent, shape):
    biased = length_bias_test(ideal(f"length-biased-{parent}", 800, shape=shape, scale=3), parent, 199)
    assert (biased.verdict, biased.power > 0.7) == ("favours-biased", True)
    assert length_bias_test(ideal(parent, 800, shape=1.3, scale=3), parent, 199).verdict == "favours-unbiased"


def test_lognormal_data_do_not_pass_for_biased():
    result = length_bias_test(ideal("lognormal", 500, shape=1, scale=1), replicates=199)
    assert (result.p_unbiased, result.verdict) == (0.005, "neither-fits")


def test_the_null_law_matches_a_simulation_with_a_scalar_fitter():
    def peak(x, c):
        def loss(b):
            k = 1 + c / b
            return -stats.gengamma.logpdf(x, k, b, scale=(np.mean(x**b) / k) ** (1 / b)).sum()

        return -optimize.minimize_scalar(loss, bounds=(0.1, 9)).fun

    rng = np.random.default_rng(0)
    x = rng.weibull(1.5, 30)
    result, shape = length_bias_test(x), stats.weibull_min.fit(x, floc=0)[0]
    assert result.statistic == pytest.approx(2 * (peak(x, 1) - peak(x, 0)), abs=1e-6)
    null = [2 * (peak(y, 1) - peak(y, 0)) for y in rng.weibull(shape, (300, 30))]
    assert stats.ks_2samp(result.under_unbiased, null).pvalue > 0.01


@pytest.mark.parametrize("end", [np.inf, 1.2])
def test_a_capped_simulation_is_scaled_to_the_full_size(monkeypatch, end):
    lives = np.random.default_rng(1).weibull(1.5, 6000)
    capped = length_bias_test(Sample.right_censored(np.minimum(lives, end), lives < end), replicates=299)
    monkeypatch.setattr(study, "MOST_EVENTS", 6000)
    full = length_bias_test(Sample.right_censored(np.minimum(lives, end), lives < end), replicates=299)
    for a, b in ((capped.under_unbiased, full.under_unbiased), (capped.under_biased, full.under_biased)):
        assert a.mean() == pytest.approx(b.mean(), abs=0.25 * b.std())
        assert a.std() == pytest.approx(b.std(), rel=0.2)


@pytest.mark.parametrize(("parent", "sign"), [("weibull", 1), ("inverse-weibull", -1)])
def test_the_exponent_matches_a_profile_of_scipys_generalised_gamma(parent, sign):
    x = stats.gengamma.ppf((np.arange(600) + 0.5) / 600, 1 + sign / 3, sign * 3)  # c = 1, shape 3

    def peak(c):
        def loss(b):
            k, p = 1 + sign * c / b, sign * b
            return -stats.gengamma.logpdf(x, k, p, scale=(np.mean(x**p) / k) ** (1 / p)).sum()

        return -optimize.minimize_scalar(loss, bounds=(max(-sign * c, 0) + 0.01, 20)).fun

    result = exponent_test(x, parent)
    top = optimize.minimize_scalar(lambda c: -peak(c), bounds=(-1, 4))
    assert result.c.estimate == pytest.approx(top.x, abs=1e-3)
    assert [2 * (-top.fun - peak(c)) for c in (result.c.lower, result.c.upper)] == pytest.approx(
        [3.841] * 2, abs=0.01
    )
    for c, test in result.tests.items():
        assert test.p == pytest.approx(stats.chi2.sf(2 * (-top.fun - peak(int(c))), 1), abs=1e-3)


@pytest.mark.parametrize("parent", ["weibull", "inverse-weibull"])
def test_the_exponents_replicates_are_fitted_as_well_as_the_data(parent):
    x = np.random.default_rng(3).lognormal(0, 0.5, (12, 15)) ** FAMILIES[parent].sign + 0.3
    searched = [exponent.ExponentProfile(Sample(row), FAMILIES[parent], 0).free.loglik for row in x]
    assert exponent._complete_maxima(FAMILIES[parent].sign, Block(np.log(x))) == pytest.approx(
        searched, abs=0.06
    )


def test_the_exponents_null_law_in_a_small_sample_matches_a_scalar_simulation():
    rng = np.random.default_rng(0)
    profiles = [exponent.ExponentProfile(Sample(x), FAMILIES["weibull"], 0) for x in rng.weibull(2, (60, 15))]
    statistics = [each.statistic(each.at(0)) for each in profiles]
    null = profiles[0].simulated(0, profiles[0].at(0), 3999)
    assert stats.ks_2samp(null, statistics).pvalue > 0.01
    assert np.mean(null > 3.841) > 0.08  # chi-square would reject far too often


@pytest.mark.parametrize("kind", ["complete", "right"])
def test_the_exponents_interval_agrees_with_its_tests(observed, kind):
    sample = observed(kind, 20)
    p = exponent_test(sample, replicates=39).tests["2"].p
    for confidence, held in ((1 - p + 0.01, True), (1 - p - 0.01, False)):
        result = exponent_test(sample, confidence=confidence, replicates=39)
        assert (result.replicates, result.c.lower <= 2 <= result.c.upper) == (39, held)


def test_too_few_replicates_to_reject_are_refused():
    with pytest.raises(InputError, match="Use 20 or more"):
        length_bias_test([1, 2, 4], replicates=19)
    with pytest.raises(InputError, match="Use 100 or more"):
        known_parent_test([1, 2, 4], shape=1, scale=1, replicates=99, significance=0.01)
    assert known_parent_test([50, 60, 70], shape=1, scale=1, replicates=20).p == 1 / 21


@pytest.mark.parametrize("models", [("weibull", "length-biased-weibull"), ("gamma",)])
def test_the_report_has_the_functions_verdict_whichever_models_it_fits(models):
    x = ideal("lognormal", 500, shape=1, scale=1)
    stored = analyse(Sample(x), Settings(models=models, replicates=39))[0].length_bias["weibull"]
    direct = length_bias_test(x, replicates=39)
    assert stored.verdict == direct.verdict == "neither-fits"
    assert stored.model_dump(exclude={"reason"}).items() <= vars(direct).items()


def test_an_exponent_with_no_peak_is_not_given():
    result = exponent_test(ideal("inverse-weibull", 100, shape=2, scale=1))
    assert np.isnan(result.c.estimate) and result.c.upper == np.inf
    assert "lognormal" in result.reason


@pytest.mark.parametrize(
    ("parent", "peer", "sign"), [("weibull", stats.weibull_min, 1), ("inverse-weibull", stats.invweibull, -1)]
)
def test_the_known_parent_test_is_a_test_of_the_sum_of_logs(parent, peer, sign):
    x = ideal(parent, 20, shape=4, scale=10.7)
    result = known_parent_test(x, parent, shape=4, scale=10, exponent=2, replicates=9999)
    assert result.statistic == pytest.approx(2 * np.log(x**2 / peer.moment(2, 4, scale=10)).sum())
    rng = np.random.default_rng(0)
    null = np.log(peer.rvs(4, scale=10, size=(20000, 20), random_state=rng)).sum(axis=1)
    weighted = np.log(
        stats.gengamma.rvs(1 + sign / 2, sign * 4, scale=10, size=(20000, 20), random_state=rng)
    ).sum(axis=1)
    assert result.p == pytest.approx(np.mean(null >= np.log(x).sum()), abs=0.015)
    assert result.power == pytest.approx(np.mean(weighted > np.quantile(null, 0.95)), abs=0.03)


def test_a_weight_that_cannot_be_normalised_is_refused():
    with pytest.raises(NoEstimateError, match="below its shape"):
        known_parent_test([1, 2], "inverse-weibull", shape=1, scale=1)


def test_censored_replicates_of_the_ratio_match_a_simulation_of_the_design():
    # A test stopped at age 1. The reference simulates that design with scipy, from the fitted parent.
    def stopped(lives):
        return Sample.right_censored(np.minimum(lives, 1), lives < 1)

    sample = stopped(np.random.default_rng(0).weibull(1.5, 40))
    law = stats.weibull_min(fit(sample).parameters["shape"], scale=fit(sample).parameters["scale"])
    again = [stopped(lives) for lives in law.rvs((100, 40), random_state=1)]
    ratios = [2 * (fit(x, "length-biased-weibull").loglik - fit(x).loglik) for x in again]
    test = length_bias_test(sample, replicates=499)
    assert stats.ks_2samp(test.under_unbiased, ratios).pvalue > 0.01
    assert test.ad_p_unbiased == goodness_of_fit(fit(sample), 499).ad.p
