"""When a limited population, a threshold or a mixture leads, and when it only widens the intervals."""

import numpy as np
import pytest
from scipy import stats

from lengthwise import Sample, distribution, fit, headline
from lengthwise.analysis import fits
from lengthwise.analysis.selection import select
from lengthwise.checks.extensions import evidence
from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.settings import AnalysisSettings


def ideal(n, shape, scale):
    return stats.weibull_min.ppf((np.arange(n) + 0.5) / n, shape, scale=scale)


def stopped(times, end, survivors):
    return Sample(np.r_[times, end], np.r_[times, np.inf], [*[1] * len(times), survivors])


def selection(sample, **given):
    settings = AnalysisSettings(replicates=99, **given)
    found = fits.candidates(Sample.of(sample).collapsed(), settings)
    return select({name: each for name, each in found.items() if not isinstance(each, str)}, settings)


DEFECTIVE = stopped(ideal(30, 0.5, 30), 1500, 4000)


@pytest.mark.parametrize(
    ("model", "sample"),
    [
        ("limited-weibull", DEFECTIVE),
        ("threshold-weibull", 100 + ideal(150, 1.5, 50)),
        ("weibull-mixture", np.r_[ideal(20, 1.5, 10), ideal(50, 6, 100)]),
    ],
)
def test_a_clear_case_leads(model, sample):
    found = selection(sample)
    assert (found.best, found.rejected, found.evidence[model].verdict) == (model, False, "shown")
    assert [name for name, each in found.evidence.items() if each.verdict == "shown"] == [model]


def test_a_law_that_imitates_a_limited_population_gives_it_no_lives():
    imitation = fit(DEFECTIVE, "length-biased-inverse-weibull")
    answer = headline(DEFECTIVE, replicates=99)
    assert imitation.aic < answer.fits[0].aic + 5
    assert answer.models == ["limited-weibull"]
    assert answer.quantile(0.1).lower == np.inf


def test_the_lowest_aic_alone_does_not_lead_and_costs_no_test_of_fit():
    times = np.random.default_rng(0).weibull(1.5, 40)
    found = selection(times)
    assert min(found.fits, key=lambda name: found.fits[name].aic) == "weibull-mixture"
    assert found.evidence["weibull-mixture"].verdict == "possible"
    assert found.best != "weibull-mixture" and "weibull-mixture" not in found.tests
    answer = headline(times, replicates=99)
    assert "weibull-mixture" in answer.models[1:]
    assert answer.quantile(0.1).upper >= found.fits["weibull-mixture"].quantile(0.1).upper


def test_the_simulated_p_of_a_limited_population_is_half_a_chi_squares():
    """With many events, as for any parameter at the edge of its range."""
    sample = stopped(ideal(300, 2, 1), 2.35, 4)
    limited, plain = fit(sample, "limited-weibull"), fit(sample)
    found = evidence(limited, [plain], 0.05, 199, 0)
    assert found.advantage == pytest.approx(plain.aic - limited.aic)
    assert found.p == pytest.approx(stats.chi2.sf(found.advantage + 2, 1) / 2, abs=0.025)


def test_ties_from_rounding_pass_for_nothing():
    """Whole days that are never 0 pile the short lives up at 1."""
    found = selection(np.maximum(np.round(ideal(2000, 1.3, 6)), 1))
    assert all(each.verdict == "no-sign" for each in found.evidence.values())


def test_it_leads_on_less_when_every_plain_model_is_rejected():
    times = np.random.default_rng(0).weibull(1.5, 40)
    found = selection(times, models=("exponential", "weibull-mixture"))
    assert found.best == "weibull-mixture"


def test_listed_alone_it_needs_no_evidence():
    found = selection(DEFECTIVE, models=("limited-weibull",))
    assert (found.best, found.evidence) == ("limited-weibull", {})


def test_the_test_of_fit_of_a_limited_population_has_uniform_p_values():
    law, rng = distribution("limited-weibull", shape=1.5, scale=50, fraction=0.3), np.random.default_rng(0)
    lives, ends = law.rvs((20, 100), rng), rng.uniform(100, 400, (20, 100))
    samples = map(Sample.right_censored, np.minimum(lives, ends), lives < ends)
    p = [goodness_of_fit(fit(sample, "limited-weibull"), 39).ad.p for sample in samples]
    assert stats.kstest(p, "uniform").pvalue > 0.02
