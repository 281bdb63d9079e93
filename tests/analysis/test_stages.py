import json
from dataclasses import asdict

import numpy as np
import pytest
from in_process import analyse
from scipy import stats

from lengthwise import Sample, distribution, fit, nonparametric
from lengthwise.analysis import answer, decide, fits, goodness, workings
from lengthwise.analysis.workings import Workings
from lengthwise.checks.groups import pooled
from lengthwise.settings import Settings

QUICK = ("weibull", "exponential", "lognormal")


def run(sample, papers=True, **settings):
    return analyse(sample, Settings(**{"replicates": 39, "models": QUICK} | settings), papers=papers)[0]


def kinds(results):
    return {caution.kind for caution in results.cautions}


@pytest.mark.parametrize(
    ("sample", "best"),
    [
        (Sample([4, 4, 4]), "exponential"),
        (Sample([4]), "exponential"),
        (Sample.right_censored([5, 9], [0, 0]), None),
        (Sample.right_censored([0, 0], [0, 0]), None),
        (Sample([0, 0], [3, 5]), None),
    ],
)
def test_a_sample_with_no_fit_still_gets_strict_results_with_reasons(sample, best):
    results = run(sample, models=Settings().models, sampling="length-biased")
    stored = json.loads(results.model_dump_json(), parse_constant=pytest.fail)
    assert stored["best"] == best
    assert all(
        m["status"] == "no-fit" and m["reason"] for name, m in stored["models"].items() if name != best
    )
    assert stored["length_bias"]["weibull"]["verdict"] == "inconclusive"


def test_a_small_sample_is_flagged_and_three_parameters_are_not_preferred():
    results = run(Sample([20, 26, 31, 35]), models=Settings().models)
    assert "small-sample" in kinds(results)
    assert results.models["generalized-gamma"].aicc is None
    assert len(results.models[results.best].parameters) == 2


def test_lives_far_beyond_the_data_are_marked():
    results = run(
        Sample.right_censored([2, 9, 30, 75, 100], [1, 1, 1, 1, 0], [1, 1, 1, 1, 2000]), times=(50, 5000)
    )
    model = results.models["weibull"]
    assert model.life.median.extrapolated and model.life.mean.extrapolated
    assert [r.extrapolated for r in model.reliability] == [False, True]
    assert "extrapolation" in kinds(results)


def test_a_mean_that_does_not_exist_is_null_with_a_note():
    x = distribution("inverse-weibull", shape=0.7, scale=1).rvs(50, 0)
    mean = run(Sample(x), models=("inverse-weibull",)).models["inverse-weibull"].life.mean
    assert (mean.estimate, mean.lower, mean.upper) == (None, None, None)
    assert "does not exist" in mean.note


def test_declared_bias_recovers_the_population():
    x = distribution("length-biased-weibull", shape=1.6, scale=10).rvs(400, 1)
    results, truth = run(Sample(x), sampling="length-biased"), distribution("weibull", shape=1.6, scale=10)
    assert results.best_population == "weibull"
    for name in ("weibull", "nonparametric"):
        found = results.population[name]
        assert found.mean.lower < truth.mean() < found.mean.upper < results.nonparametric.life.mean.lower
        assert found.median.lower < truth.median() < found.median.upper


@pytest.mark.parametrize(("kind", "sampling"), [("mixed", "unknown"), ("right", "length-biased")])
def test_a_resampled_curve_comes_whole_from_an_earlier_stage(observed, monkeypatch, kind, sampling):
    sample, settings = observed(kind, 60), Settings(models=("weibull",), sampling=sampling)
    stage = fits.run(sample, settings)
    later = Workings(type(stage).model_validate_json(stage.model_dump_json()).workings)
    monkeypatch.setattr(workings, "nonparametric", pytest.fail)
    found, fresh = later.curve(sample, settings), nonparametric(sample, sampling=sampling, seed=settings.seed)
    np.testing.assert_equal(asdict(found), asdict(fresh))


def test_a_law_that_can_pass_through_every_count_is_not_fitted():
    sample = Sample([0, 1, 2, 3, 4], [1, 2, 3, 4, np.inf], [200, 300, 300, 900, 30000])
    models = run(sample, False, models=("weibull", "generalized-gamma", "weibull-mixture")).models
    assert "only 4 ages, and a law of 5 parameters" in models["weibull-mixture"].reason
    assert models["generalized-gamma"].aic < models["weibull"].aic


@pytest.mark.parametrize(("power", "best"), [(1, "weibull"), (0.2, "generalized-gamma")])
def test_a_slow_test_keeps_all_its_replicates_only_if_it_decides(power, best):
    lives = stats.gengamma(power**-2, 2 * power).ppf((np.arange(150) + 0.5) / 150)
    results = run(Sample(lives), False, models=("weibull", "generalized-gamma"), replicates=249)
    assert (results.best, results.models["weibull"].gof.replicates) == (best, 249)
    assert (results.models["generalized-gamma"].gof.replicates > 199) == (best != "weibull")


def test_a_group_with_no_fit_does_not_stop_the_others(observed):
    parts = {"a": observed("right", 40), "b": Sample(3 * observed("complete", 30).lower), "c": Sample([50])}
    whole = pooled(list(parts.values()))
    labels = np.repeat(list(parts), [40, 30, 1])
    results = run(Sample(whole.lower, whole.upper, group=labels))
    assert results.groups["a"].models["weibull"].loglik == pytest.approx(fit(parts["a"]).loglik)
    assert results.groups["c"].models["weibull"].status == "no-fit"
    assert results.comparison.log_rank.degrees_of_freedom == 2
    assert results.comparison.likelihood_ratio.degrees_of_freedom == 2
    ratio = results.comparison.likelihood_ratio  # no simulated sample comes near, so p is the least possible
    assert stats.chi2.sf(ratio.statistic, 2) < 1e-4 and ratio.p == 1 / (1 + ratio.replicates)
    assert any(note.endswith(": c.") for note in results.comparison.notes)


def test_known_values_add_their_own_results(observed):
    sample = observed("right", 30)
    results = run(sample, known={"shape": 2, "scale": 70}, parent={"shape": 2, "scale": 70})
    held = results.models["weibull"].known["shape"].parameters
    assert held["scale"].estimate == pytest.approx(np.sqrt(np.sum(sample.lower**2) / sample.events))
    assert results.models["weibull"].known["scale"].parameters["scale"].estimate == pytest.approx(70)
    # Against that parent, Neyman and Pearson's statistic has a closed form in the two laws of scipy.
    laws = stats.gengamma(1.5, 2, scale=70), stats.weibull_min(2, scale=70)
    biased, plain = (
        np.where(sample.exact, law.logpdf(sample.lower), law.logsf(sample.lower)).sum() for law in laws
    )
    assert results.known_parent.statistic == pytest.approx(2 * (biased - plain))


def test_threads_and_the_other_models_change_no_number(observed):
    sample = observed("mixed", 40)

    def tests(models, threads):
        settings = Settings(replicates=39, models=models)
        return goodness.run(sample, settings, fits.run(sample, settings), threads=threads).overall.models

    assert tests(QUICK, 3) == tests(QUICK, 1)
    assert tests(QUICK, 1)["lognormal"] == tests(("lognormal",), 1)["lognormal"]


def test_a_tie_far_beyond_the_data_goes_to_the_most_cautious_model():
    sample = Sample.right_censored([20, 33, 45, 60, 100], [1, 1, 1, 1, 0], [1, 1, 1, 1, 2000])
    results = run(sample, models=("weibull", "inverse-weibull", "lognormal"))
    assert min(results.models, key=lambda name: results.models[name].aic) == "inverse-weibull"
    assert results.best == "weibull"


def test_a_mean_is_marked_while_some_units_outlast_the_study():
    lives = distribution("exponential", scale=100).ppf((np.arange(200) + 0.5) / 200)
    for end, marked in ((200, True), (1000, False)):
        sample = Sample.right_censored(np.minimum(lives, end), lives < end)
        life = run(sample, models=("exponential",)).models["exponential"].life
        assert (life.median.extrapolated, life.mean.extrapolated) == (False, marked)


def test_coarse_times_with_censoring_among_them_warn_that_the_tests_are_lenient():
    rng = np.random.default_rng(0)
    lives, ends = 40 * rng.weibull(2, 150), rng.uniform(10, 90, 150)

    def warned(ends, step, n=50):
        times = np.maximum(np.round(np.minimum(lives, ends) / step), 1) * step
        sample = Sample.right_censored(times[:n], (lives <= ends)[:n])
        return "lenient-tests" in kinds(run(sample, False, models=("weibull",)))

    assert (warned(ends, 10), warned(ends, 0.001), warned(50, 10)) == (True, False, False)
    assert not warned(ends, 10, n=150)


@pytest.mark.parametrize("listed", ["weibull", "length-biased-weibull"])
@pytest.mark.parametrize("sampling", ["length-biased", "prevalent-cohort"])
def test_under_a_declared_bias_only_the_listed_models_are_tried(sampling, listed):
    lives = stats.gamma(3).ppf((np.arange(60) + 0.5) / 60)
    entry = lives * (np.arange(1, 61) * 0.618034 % 1) if sampling == "prevalent-cohort" else None
    settings = Settings(replicates=39, models=(listed,), sampling=sampling)
    results = analyse(Sample(lives, entry=entry), settings, papers=False)[0]
    assert (results.headline.models, list(results.population)) == (["weibull"], ["weibull", "nonparametric"])
    assert entry is None or results.stationarity.model == "weibull"


def test_only_tests_on_which_page_one_does_not_rest_get_fewer_replicates(observed):
    def replicates(sample):
        settings = Settings(replicates=299, models=("gamma", "exponential"))
        found = goodness.run(sample, settings, fits.run(sample, settings)).overall.models
        return found["gamma"].replicates, found["exponential"].replicates

    small, large = observed("right", 50), observed("right", 250)
    pooled = Sample(small.lower, small.upper, covariates={"x": np.arange(50.0)})
    assert [replicates(each) for each in (small, large, pooled)] == [(299, 299), (299, 199), (199, 199)]


@pytest.mark.parametrize("feature", ["plain", "group", "mode", "covariates"])
def test_a_question_repeats_no_choice_of_model_and_no_simulation(feature, monkeypatch):
    rng, labels = np.random.default_rng(0), np.repeat(["a", "b"], 40)
    lives = np.where(labels == "a", 60, 100) * rng.weibull(2, 80)
    extra = {} if feature == "plain" else {feature: {"x": labels} if feature == "covariates" else labels}
    sample = Sample(np.minimum(lives, 90), np.where(lives < 90, lives, np.inf), **extra)
    settings = Settings(replicates=39, models=QUICK)
    fitted = fits.run(sample, settings)
    stored = answer.run(sample, settings, fitted, goodness.run(sample, settings, fitted))
    stored = type(stored).model_validate_json(stored.model_dump_json())
    recorded = Workings.record

    def only_remembered(self, name, kind, work):
        return recorded(self, name, kind, lambda: pytest.fail(f"{name} was worked out again"))

    monkeypatch.setattr(Workings, "record", only_remembered)
    asked = Settings(replicates=39, models=QUICK, horizon=10, costs={"planned": 1, "failure": 5})
    found = decide.run(sample, asked, stored)
    assert found.cases[0].forecast.expected > 0 and found.cases[-1].replacement
