"""Cox's model as an answer, the groups' ratios, and what is stored of them."""

import numpy as np
import pytest
from scipy import optimize, stats

from lengthwise import InputError, Sample, cox
from lengthwise.analysis.answers.proportional import ProportionalHazards
from lengthwise.analysis.at_risk import numbers_at_risk
from lengthwise.analysis.cases import with_no_model
from lengthwise.analysis.hazards import record as hazards
from lengthwise.analysis.hazards.choice import CoxChoice
from lengthwise.analysis.questions import restricted_mean
from lengthwise.analysis.questions.forecast import forecast
from lengthwise.analysis.workings import Workings
from lengthwise.checks.proportional import trends
from lengthwise.estimation.intervals.targets import quantile_target, reliability_target
from lengthwise.settings import Settings

N = 3000


@pytest.fixture(scope="module")
def fleet():
    """The cumulative hazard is (t / scale)^2 exp(0.7 x), with the scale 1 at site a and 2 at site b."""
    rng = np.random.default_rng(3)
    x, scale = rng.normal(3, 1, N), rng.integers(1, 3, N)
    rate = np.exp(0.7 * (x - 3)) / scale**2
    lives, ends = np.sqrt(rng.exponential(size=N) / rate), rng.uniform(0.1, 2, N)
    covariates = {"x": x, "site": np.where(scale == 1, "a", "b")}
    return Sample(np.minimum(lives, ends), np.where(lives < ends, lives, np.inf), covariates=covariates), rate


def test_the_answer_its_law_and_its_draws_agree_with_the_truth(fleet):
    answer = ProportionalHazards.of(
        CoxChoice.of(fleet[0], Settings(strata="site"), Workings()), {"x": 4.0, "site": "b"}
    )
    truth, found = stats.weibull_min(2, scale=2 * np.exp(-0.35)), answer.reliability(1.0)
    assert found.lower < truth.sf(1.0) < found.upper
    assert answer.law.sf(1.0) == pytest.approx(found.estimate, abs=0.01)
    assert answer.law.sf(answer.law.ppf([0.01, 0.5, 0.999])) == pytest.approx([0.99, 0.5, 0.001])
    assert np.exp(-answer.draws(0).hazards(np.zeros(1))).std() == pytest.approx(found.se, rel=0.15)
    mean = restricted_mean.by_its_model(answer, 1.5)
    assert mean.lower < truth.expect(lambda t: min(t, 1.5)) < mean.upper < mean.lower + 0.1
    far = [reliability_target(1.0), reliability_target(3.0), quantile_target(0.99)]
    marks = [answer.figure(t, i).extrapolated for t, i in zip(far, answer.intervals(far), strict=True)]
    assert marks == [False, True, True]


def test_the_bound_with_no_model_is_never_that_of_the_pooled_units(fleet):
    sample = fleet[0]
    labelled = Sample(sample.lower, sample.upper, covariates={"site": sample.covariates["site"].values})
    own = ProportionalHazards.of(CoxChoice.of(labelled, Settings(), Workings()), {"site": "b"})
    assert own.without_model().sample.n == (sample.covariates["site"].values == "b").sum()
    unseen = ProportionalHazards.of(CoxChoice.of(sample, Settings(), Workings()), {"x": 4.0, "site": "b"})
    assert unseen.without_model() is None


def test_each_running_unit_is_forecast_at_its_own_values_and_stratum(fleet):
    sample, rate = fleet
    found = forecast(
        ProportionalHazards.of(CoxChoice.of(sample, Settings(strata="site"), Workings()), {"x": 3.0}), 0.2
    )
    truth = -np.expm1(-rate * ((sample.lower + 0.2) ** 2 - sample.lower**2))[sample.right].sum()
    assert found.lower < found.expected == pytest.approx(truth, rel=0.08)
    assert found.expected < found.upper < 1.3 * truth


def test_the_trend_follows_a_ratio_that_reverses():
    rng = np.random.default_rng(1)
    arm, spent = np.arange(N) % 2, rng.exponential(size=N)
    early, late = np.exp(0.5 * arm), np.exp(-0.5 * arm)
    lives = np.where(spent < 0.6 * early, spent / early, 0.6 + (spent - 0.6 * early) / late)
    fit = cox(Sample(lives, covariates={"arm": arm}))
    _, age, slopes, _ = trends(fit)
    assert np.interp([0.2, 1.5], age, slopes[0] / fit.predictors.spread[0]) == pytest.approx(
        [0.5, -0.5], abs=0.2
    )


def test_a_group_with_no_event_has_a_bound_and_spoils_no_other(trial):
    rows = trial(late=False, counts=False)
    group = np.where(rows.covariates["arm"].values, "new", "old")
    two = hazards.record(Sample(rows.lower, rows.upper, group=group), Settings(reference="old"), Workings())
    spared = Sample(
        np.r_[rows.lower, [99] * 5], np.r_[rows.upper, [np.inf] * 5], group=[*group, *["none"] * 5]
    )
    three = hazards.record(spared, Settings(reference="old"), Workings())
    assert "No unit whose “group” is “none”" in three.reason
    for found in (two.groups["new"], three.groups["new"]):
        assert list(dict(found).values())[:3] == pytest.approx(
            list(dict(two.coefficients["group=new"].ratio).values())[:3], 1e-4
        )
    assert (three.groups["none"].estimate, three.groups["none"].lower) == (0, 0)
    assert 0 < three.groups["none"].upper < 0.5
    with pytest.raises(InputError, match="one of new, none, old; not “placebo”"):
        hazards.record(spared, Settings(reference="placebo"), Workings())


def test_the_bound_of_a_group_with_no_event_is_the_profiles():
    sample = Sample([1, 2, 3, 4], [1, 2, 3, np.inf], [1, 1, 1, 2], group=list("aaab"))
    found = hazards.record(sample, Settings(), Workings()).groups["b"]
    limit = optimize.brentq(
        lambda r: 2 * np.log1p(2 * r / np.array([3, 2, 1])).sum() - stats.chi2.ppf(0.95, 1), 0, 9
    )
    assert found.upper == pytest.approx(limit, rel=1e-5)


def test_groups_that_enter_late_are_compared_from_one_age():
    rng = np.random.default_rng(2)
    group = np.arange(N) % 2
    entry = np.where(group, 1.0, 0.0)
    sample = Sample(entry + rng.exponential(size=N), entry=entry, group=group)
    own = with_no_model(sample, Settings(restricted_mean=2), Workings())
    _, first, second = restricted_mean.of_the_data(*own)
    assert (first.since, first.estimate) == (1, pytest.approx(2 - np.exp(-1), abs=0.04))
    assert (second.reference, second.difference.estimate) == (
        "0",
        pytest.approx(second.estimate - first.estimate),
    )
    assert second.difference.lower < 0 < second.difference.upper


def test_numbers_at_risk_allow_for_counts_and_late_entry():
    found = numbers_at_risk(
        Sample([10, 20, 35, 60], count=[1, 2, 4, 8], entry=[0, 0, 10, 25], group=list("abab"))
    )
    assert [found.times[k] for k in found.even] == [0, 10, 20, 30, 40, 50, 60]
    assert [found.whole[k] for k in found.even] == [3, 3, 6, 12, 8, 8, 8]
    assert [found.groups["a"][k] for k in found.even] == [1, 1, 4, 4, 0, 0, 0]
