"""What leads page one where the truth is a Gompertz, or no simple law at all."""

import numpy as np
import pytest
from scipy import optimize, stats

from lengthwise import Sample, fit, headline, nonparametric
from lengthwise.analysis.answers import answer_for
from lengthwise.analysis.choice import choice_for
from lengthwise.analysis.workings import Workings
from lengthwise.settings import AnalysisSettings

SHARES = (np.arange(400) + 0.5) / 400
SIMPLE = ("weibull", "lognormal", "gamma", "log-logistic", "gompertz", "spline")


def bathtub_reliability(t):
    return np.exp(-((t / 5000) ** 0.6) - (t / 1000) ** 5)


BATHTUB = np.array([optimize.brentq(lambda t, p=p: bathtub_reliability(t) - p, 0, 3000) for p in SHARES])


def choice(sample, workings=None, models=SIMPLE):
    return choice_for(
        Sample.of(sample), AnalysisSettings(replicates=39, models=models), workings or Workings()
    )


def test_the_spline_leads_on_a_bathtub_and_holds_the_truth():
    answer = answer_for(Sample(BATHTUB), AnalysisSettings(replicates=39, models=SIMPLE))
    assert answer.model == "spline"
    for age in (5, 100, 600, 1100):
        found = answer.reliability(age)
        assert found.estimate == pytest.approx(bathtub_reliability(age), abs=(found.upper - found.lower) / 8)
    assert answer.risk().shape == "bathtub"


def test_amid_the_events_a_splines_intervals_also_span_those_with_no_model():
    answer = answer_for(Sample(BATHTUB), AnalysisSettings(replicates=39, models=SIMPLE))
    found, own, free = (each.reliability(800) for each in (answer, answer.fits[0], nonparametric(BATHTUB)))
    assert free.upper - free.lower > own.upper - own.lower
    assert [found.lower, found.upper] == [min(own.lower, free.lower), max(own.upper, free.upper)]
    assert answer.reliability(0.1).lower == answer.fits[0].reliability(0.1).lower


def test_a_gompertz_that_a_few_early_failures_suit_does_not_vouch_for_b10():
    """Of a mixture whose B10 is 15.3: a quarter are exponential, and 40% of those have failed by then."""
    lives = np.r_[
        stats.expon(scale=30).ppf(SHARES[50::100]), stats.weibull_min(4, scale=200).ppf(SHARES[10::21])
    ]
    answer = answer_for(Sample(lives), AnalysisSettings(replicates=39, models=("weibull", "gompertz")))
    assert answer.model == "gompertz"
    assert answer.quantile(0.1).lower < -30 * np.log(0.6) < answer.fits[0].quantile(0.1).lower
    assert answer.reliability(20).lower == nonparametric(lives).reliability(20).lower


def test_a_group_reaches_the_spline_however_many_models_are_rejected_first():
    assert choice(BATHTUB, Workings().within("group", "A")).best == "spline"


def test_a_claim_that_the_spline_beats_is_not_shown():
    lives = 100 * np.exp(stats.norm.ppf(np.minimum(SHARES / 0.6, 1)))
    sample = Sample.right_censored(np.minimum(lives, 3000), lives < 3000)
    alone = choice(sample, models=("weibull", "limited-weibull"))
    beaten = choice(sample, models=("weibull", "limited-weibull", "spline"))
    assert alone.evidence["limited-weibull"].verdict == "shown"
    assert (beaten.best, beaten.evidence["limited-weibull"].verdict) == ("spline", "possible")


def test_without_the_spline_no_model_fits_that_bathtub():
    assert choice(BATHTUB, models=SIMPLE[:-1]).reason == "rejected"


def test_a_spline_that_is_only_a_little_better_widens_the_intervals_but_does_not_lead():
    found = choice(stats.gamma.ppf(SHARES[1::2], 3), models=("weibull", "spline"))
    assert found.fits["spline"].aic < found.fits["weibull"].aic
    assert [fit.model for fit in found.contenders] == ["weibull", "spline"]


def test_a_weibull_sample_gets_no_spline():
    assert "spline" not in choice(stats.weibull_min.ppf(SHARES, 2)).fits


def test_ageing_is_a_gompertz():
    answer = headline(250 * np.log1p(-np.log(SHARES) / 0.05), replicates=39)
    assert answer.model == "gompertz"
    assert answer.quantile(0.5).upper == answer.curve.quantile(0.5).upper > answer.fits[0].quantile(0.5).upper
    assert answer.quantile(0.01).estimate == pytest.approx(45.8, rel=0.02)  # 250 ln(1 - ln(0.99) / 0.05)


def test_a_gompertz_that_only_ties_widens_the_intervals_but_does_not_lead():
    found = choice(250 * np.log1p(-np.log((np.arange(15) + 0.5) / 15) / 0.05))
    assert found.fits["gompertz"].aic < found.fits["weibull"].aic
    assert [fit.model for fit in found.contenders[:2]] == ["weibull", "gompertz"]


def test_a_gompertz_whose_units_may_never_fail_neither_leads_nor_widens():
    lives = -50 * np.log(np.maximum(1 + np.log(SHARES[2::5]), 1e-9))
    found = choice(Sample.right_censored(np.minimum(lives, 100), lives < 100))
    assert min(found.fits.values(), key=lambda fit: fit.aic).model == "gompertz"
    assert "gompertz" not in [fit.model for fit in found.contenders]


def test_a_spline_is_not_trusted_with_the_ages_before_anyone_was_watched():
    """The hazard is the bathtub's from age 900 on, which leaves the earlier losses open."""
    late = BATHTUB[BATHTUB > 900]
    assert "spline" not in choice(Sample(late, entry=np.full(len(late), 900))).fits
    assert fit(Sample(late, entry=np.full(len(late), 900)), "spline", knots=1).reliability(900).lower < 0.5
    assert (
        choice(Sample(BATHTUB, entry=np.where(BATHTUB > 300, 300, 0) * (np.arange(400) % 2))).best == "spline"
    )
