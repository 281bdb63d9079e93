"""Which kind of regression leads, on samples whose truth is known."""

import re

import numpy as np
import pytest
from in_process import analyse
from scipy import optimize, stats

from lengthwise import InputError, Sample, nonparametric, regress
from lengthwise.analysis.cases import cases
from lengthwise.analysis.regression.choice import RegressionChoice
from lengthwise.analysis.regression.departures import departures_of
from lengthwise.analysis.regression.leading import candidates
from lengthwise.analysis.workings import Workings
from lengthwise.checks.agreement import agreement
from lengthwise.estimation.regression.levels import divisions
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.report.dataset import document, first_page
from lengthwise.settings import Settings

FEW = {"models": ("weibull", "lognormal"), "replicates": 39}


def results_of(sample, **given):
    results = analyse(sample, Settings(**FEW | given), papers=False)[0]
    document(results, ())
    return results


def stopped(lives, end, **columns):
    return Sample(np.minimum(lives, end), np.where(lives < end, lives, np.inf), **columns)


def holds(figure, truth):
    return figure.lower < truth < (figure.upper or np.inf)


@pytest.mark.parametrize("kind", ["right", "interval", "truncated"])
def test_a_true_regression_agrees_with_its_data(with_covariates, kind):
    """The p-values of 40 samples are uniform, or larger, by Kolmogorov and Smirnov's one-sided test."""
    found = []
    for seed in range(40):
        fitted = regress(with_covariates(kind, 150, seed=seed), "gamma")
        found += agreement(fitted.sample, fitted.laws(), [(divisions(fitted.predictors)[-1], 3)])
    assert stats.kstest(found, "uniform", alternative="greater").pvalue > 0.01
    assert min(found) < 0.3


def test_levels_that_differ_in_the_share_that_ever_fails_each_get_their_own_answer():
    rng, design = np.random.default_rng(0), np.repeat(["old", "new"], 400)
    lives = np.where(
        rng.random(800) < np.where(design == "old", 0.9, 0.4), 400 * rng.weibull(1.8, 800), np.inf
    )
    sample = stopped(lives, rng.uniform(2000, 3000, 800), covariates={"design": design})
    asked = {"requirement": {"time": 2000, "reliability": 0.5}, "horizon": 100}
    results = results_of(sample, models=("weibull", "limited-weibull"), **asked)
    assert (results.regression.basis, results.regression.by) == ("levels", "design")
    verdicts = {each.at["design"]: each.requirement.verdict for each in results.decisions_at}
    assert verdicts == {"new": "shown", "old": "refuted"}
    assert (results.forecast.running, results.forecast.lower) == (sample.n - sample.events, 0)
    box, *rest = first_page(results)
    assert "each level of design has its own answer" in box.paragraphs[0]
    assert "log-rank" in str(rest) and "lived" not in str(rest)


def test_no_regression_with_proportional_hazards_leads_where_coxs_test_rejects_them():
    rng, arm = np.random.default_rng(2), np.repeat(["a", "b"], 200)
    sample = Sample(100 * rng.weibull(np.where(arm == "a", 1.5, 1.9)), covariates={"arm": arm})
    results, workings = results_of(sample, models=("weibull",)), Workings()
    assert results.cox.proportional.p < 0.01 and results.regression.basis == "levels"
    weibull = RegressionChoice.of(
        Predictors.of(sample), Settings(models=("weibull",), replicates=39), workings
    )
    assert (
        departures_of(next(candidates(weibull, workings)), weibull, workings)["arm"] > 0.01
    )  # alone, it passes


def test_a_spline_leads_on_proportional_bathtubs_and_allows_for_each_levels_own_curve():
    rng, arm = np.random.default_rng(1), np.repeat(["a", "b"], 250)
    risk = np.where(arm == "a", 1, 2)
    early, late = (rng.exponential(size=500) / risk for _ in range(2))
    sample = Sample(np.minimum(5000 * early ** (1 / 0.6), 1000 * late**0.2), covariates={"arm": arm})
    found = cases(sample, Settings(models=("weibull", "spline"), replicates=39))
    assert found.dependence.basis == "proportional"
    for case, group in zip(found.conditions, ("a", "b"), strict=True):
        shown, own = case.answer.quantile(0.1), case.answer.fits[0].quantile(0.1)
        alone = nonparametric(sample.lower[arm == group]).quantile(0.1)
        assert shown.estimate == own.estimate
        assert shown.lower <= alone.lower and alone.upper <= shown.upper


def test_curves_that_cross_are_not_said_to_show_no_effect():
    rng, arm = np.random.default_rng(0), np.repeat(["a", "b"], 200)
    results = results_of(Sample(100 * rng.weibull(np.where(arm == "a", 1, 3)), covariates={"arm": arm}))
    assert results.regression.departures == ["arm"]
    for use, shape in zip(results.regression.use, (1, 3), strict=True):
        assert holds(use.headline.life.b10, stats.weibull_min(shape, scale=100).ppf(0.1))
    page = str(first_page(results))
    assert "no clear" not in page
    assert re.search("Shape [^']* at arm a. [^']*rejected[^']*do not rely", page)


def test_a_life_beyond_the_follow_up_of_comparable_units_is_marked():
    """The frail reach their median, so the adjusted times do. The robust are watched only to 100."""
    rng, frailty = np.random.default_rng(0), np.repeat([0.0, 1.0], 150)
    sample = stopped(170 * np.exp(-1.5 * frailty) * rng.weibull(3, 300), 100, covariates={"frailty": frailty})
    robust, frail = results_of(sample, use=[{"frailty": 0}, {"frailty": 1}]).regression.use
    assert 100 < robust.headline.life.median.estimate < 200
    assert (robust.headline.life.median.extrapolated, frail.headline.life.median.extrapolated) == (
        True,
        False,
    )


def test_a_forecast_judges_its_reach_by_adjusted_ages():
    """The stressed units are the youngest by the clock, and the oldest for their stress."""
    rng, load = np.random.default_rng(0), np.repeat([0.0, 1.0], [60, 400])
    lives = 1000 * np.exp(-2 * load) * rng.weibull(3, 460)
    sample = stopped(lives, np.where(load, 80, 600), covariates={"load": load})
    found = results_of(sample, horizon=40, models=("weibull",)).forecast
    assert found.extrapolated and found.beyond > 0.5 * found.expected


def test_a_covariate_that_is_said_to_be_assigned_must_exist(accelerated):
    with pytest.raises(InputError, match="“assigned”: “dose” is no covariate"):
        results_of(accelerated(), assigned=["dose"], models=("weibull",))


def two_mechanisms(n=900):
    """Arrhenius modes of 1.1 and 0.3 eV, and their laws at 80 °C."""
    rng, temp = np.random.default_rng(0), np.resize([120.0, 150, 180], n)

    def scales(celsius):
        x = 11604.518 * (1 / (celsius + 273.15) - 1 / 423.15)
        return 800 * np.exp(1.1 * x), 2500 * np.exp(0.3 * x)

    lives = np.array([scale * rng.weibull(2, n) for scale in scales(temp)])
    mode = np.array(["oxide", "solder"], dtype=object)[lives.argmin(axis=0)]
    return (
        lives.min(axis=0),
        mode,
        {"temp_c": (temp, "arrhenius")},
        [stats.weibull_min(2, scale=s) for s in scales(80.0)],
    )


def test_each_mode_has_its_own_regression():
    lives, mode, covariates, (oxide, solder) = two_mechanisms()
    results = results_of(stopped(lives, 5000, mode=mode, covariates=covariates), use=[{"temp_c": 80}])
    b10 = optimize.brentq(lambda t: oxide.sf(t) * solder.sf(t) - 0.9, 1, 1e6)
    assert (results.headline.model, holds(results.headline.life.b10, b10)) == ("failure-modes", True)
    effects = results.regression.covariates["temp_c"].by_mode
    assert holds(effects["oxide"][0].coefficient, 1.1) and holds(effects["solder"][0].coefficient, 0.3)
    assert results.regression.models["weibull"].use[0].life.b10.lower > 3 * b10  # with the modes ignored


@pytest.mark.parametrize(
    ("kept", "basis", "words"),
    [("solder", "modes", "counted with oxide"), ("oxide", "accelerated", "from all causes")],
)
def test_a_mode_with_too_few_failures_for_its_slopes_gets_a_reason(kept, basis, words):
    lives, mode, covariates, _ = two_mechanisms(90)
    mode = np.where(mode == "solder", kept, mode)
    mode[np.argsort(lives)[[10, 20]]] = "crack"
    found = cases(stopped(lives, 5000, mode=mode, covariates=covariates), Settings(**FEW))
    (caution,) = found.cautions
    assert found.dependence.basis == basis
    assert (
        "The failures by crack cannot show their own slopes" in caution.message and words in caution.message
    )
