"""The failures to come among the units still running."""

import csv

import numpy as np
import pytest
from in_process import analyse
from scipy import stats

import lengthwise
from lengthwise import InputError, NoEstimateError, Sample
from lengthwise.settings import Settings


def fleet(n=300, scale=2000.0, seed=0, **columns):
    rng = np.random.default_rng(seed)
    lives, ages = scale * rng.weibull(2, n), rng.uniform(100, 1000, n)
    return Sample(np.minimum(lives, ages), np.where(lives < ages, lives, np.inf), **columns)


def risks(fitted, ages, horizon):
    law = stats.weibull_min(fitted.parameters["shape"], scale=fitted.parameters["scale"])
    return 1 - law.sf(ages + horizon) / law.sf(ages)


def decided(sample, folder=None, **given):
    settings = Settings(**{"models": ("weibull",), "replicates": 39, "horizon": 300} | given)
    return analyse(sample, settings, tables=folder, papers=False)[0]


def test_the_expectation_is_the_sum_of_each_survivors_risk():
    sample = fleet()
    fitted = lengthwise.fit(sample)
    found = lengthwise.forecast(fitted, horizon=300)
    assert found.expected == pytest.approx(risks(fitted, sample.lower[sample.right], 300).sum())
    assert found.running == sample.n - sample.events


def test_units_too_young_to_fail_by_the_chosen_law_do_not_swell_the_interval():
    """An inverse Weibull gives the youngest next to no risk, and the life table gives them some."""
    rng = np.random.default_rng(0)
    lives, ages = 1000 / rng.weibull(1.5, 600), np.r_[rng.uniform(8, 200, 12), rng.uniform(500, 2500, 588)]
    sample = Sample(np.minimum(lives, ages), np.where(lives < ages, lives, np.inf))
    found = decided(sample, models=("inverse-weibull",), horizon=1).forecast
    assert found.upper == stats.poisson(found.expected).ppf(0.975)


def test_with_an_exponential_the_interval_is_the_negative_binomials():
    """Few fail, so the counts are Poisson. Jeffreys' prior then makes the next one negative binomial."""
    sample = Sample([10, 30, 50, 70, 90, 100], [10, 30, 50, 70, 90, np.inf], [2, 2, 2, 2, 2, 1e5])
    found = lengthwise.forecast(lengthwise.fit(sample, "exponential"), horizon=500)
    assert [found.lower, found.upper] == pytest.approx(stats.nbinom(10.5, 1 / 6).ppf([0.025, 0.975]), abs=3)
    assert found.upper > stats.poisson(found.expected).ppf(0.975) + 20  # which ignores the fit's error


def test_the_choice_of_model_widens_it():
    sample = fleet()
    answer = lengthwise.headline(sample, replicates=39)
    own, every = (lengthwise.forecast(each, horizon=1500) for each in (answer.fits[0], answer))
    assert every.expected == pytest.approx(own.expected)
    assert len(every.models) > 2
    assert min(every.models.values()) < own.expected / 2  # the rivals expect fewer, so the lower limit falls
    assert every.lower < 0.9 * own.lower


def test_it_depends_on_no_unit_of_time():
    sample = fleet()
    hours, days = (
        lengthwise.forecast(lengthwise.fit(Sample(sample.lower * k, sample.upper * k)), 300 * k)
        for k in (1, 24)
    )
    assert (days.expected, days.lower, days.upper) == pytest.approx(
        (hours.expected, hours.lower, hours.upper)
    )


def test_each_unit_of_a_regression_is_at_its_own_values():
    load = np.arange(300) % 3
    sample = fleet(scale=3000 * 0.5**load, covariates={"load": load})
    model = lengthwise.regress(sample, "weibull")
    each = [risks(model.at(load=x), sample.lower[sample.right & (load == x)], 300).sum() for x in range(3)]
    assert lengthwise.forecast(model, 300).expected == pytest.approx(sum(each))
    assert decided(sample).forecast.running == sample.n - sample.events


def test_groups_are_forecast_from_their_own_fits():
    sample = fleet(200, scale=np.repeat([1500, 3000], 100), group=np.repeat(["a", "b"], 100))
    found = decided(sample)
    own = {
        label: risks(lengthwise.fit(rows), rows.lower[rows.right], 300).sum()
        for label, rows in sample.groups().items()
    }
    assert {k: g.forecast.expected for k, g in found.groups.items()} == pytest.approx(own)
    assert found.forecast.expected == pytest.approx(sum(own.values()))


def test_the_table_gives_each_running_row_its_id_risk_and_remaining_life(tmp_path):
    sample = fleet(100, id=[f"=P{i}" for i in range(100)])
    decided(sample, tmp_path)
    with (tmp_path / "running-units.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    fitted, oldest = lengthwise.fit(sample), np.where(sample.right, sample.lower, 0).argmax()
    age, law = (
        sample.lower[oldest],
        stats.weibull_min(fitted.parameters["shape"], 0, fitted.parameters["scale"]),
    )
    assert len(rows) == sample.right.sum()
    assert (rows[0]["id"], rows[0]["record"]) == (f"'=P{oldest}", str(oldest + 1))
    assert float(rows[0]["risk"]) == pytest.approx(risks(fitted, age, 300), rel=1e-5)
    assert float(rows[0]["remaining median"]) == pytest.approx(law.isf(law.sf(age) / 2) - age, rel=1e-5)


def test_it_says_why_there_is_none():
    with pytest.raises(NoEstimateError, match="no unit is still running"):
        lengthwise.forecast(lengthwise.fit([1.0, 2.0, 4.0]), 1)
    with pytest.raises(InputError, match="horizon must be a positive time"):
        lengthwise.forecast(lengthwise.fit(fleet()), 0)
    assert "too few failures" in decided(Sample([5.0, 9.0], [5.0, np.inf], [1, 50])).omitted["forecast"]


def test_failures_that_have_died_away_are_not_smeared_over_the_quiet_ages():
    """A fifth of the units can fail, nearly all by age 700. The truth is each survivor's risk, by scipy."""
    rng, early = np.random.default_rng(1), stats.weibull_min(1.2, scale=200)
    lives, ages = np.where(rng.random(800) < 0.2, early.rvs(800, rng), np.inf), rng.uniform(500, 4000, 800)
    sample, running = Sample.right_censored(np.minimum(lives, ages), lives < ages), ages[lives > ages]
    truth = np.sum(0.2 * (early.sf(running) - early.sf(running + 500)) / (0.8 + 0.2 * early.sf(running)))
    with_model = decided(sample, horizon=500, models=("weibull", "limited-weibull")).forecast
    without = decided(sample, horizon=500).forecast  # the Weibull alone is rejected
    assert (next(iter(with_model.models)), list(without.models)) == ("limited-weibull", ["nonparametric"])
    assert all(each.expected < truth + 1.5 and each.lower == 0 for each in (with_model, without))


@pytest.mark.parametrize("failures", [0, 2])
def test_too_few_failures_for_a_model_still_give_a_forecast_at_ages_that_were_seen(failures):
    """A thousand new units pass through half the ages that a hundred old ones have seen."""
    times = [300.0, 700.0][:failures]
    sample = Sample([*times, 1e-3, 1000], [*times, np.inf, np.inf], [*[1] * failures, 1000, 100])
    found = decided(sample, horizon=500).forecast
    assert list(found.models) == ["nonparametric"]
    assert found.lower <= 5 * failures <= found.upper < 50
