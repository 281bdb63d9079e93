"""The weighted Weibull's sampler against quadrature, its diagnostics, and the stage that runs it all."""

import json

import numpy as np
import pytest
from scipy import signal, special, stats

from lengthwise import Sample, distribution, fisher_information, posterior
from lengthwise.analysis import bayes, fits
from lengthwise.estimation.bayes import diagnostics, priors
from lengthwise.models import PAPER_MODELS
from lengthwise.replication.sources import dataset
from lengthwise.settings import AnalysisSettings

MODEL = "weighted-weibull"
X = np.array([0.35, 0.5, 0.62, 0.8, 0.9, 1.05, 1.2, 1.4, 1.7, 2.1])
SURVIVORS, END = 3, 2.2
CENSORED = Sample(np.r_[X, END], np.r_[X, np.inf], [*[1] * len(X), SURVIVORS])


def root_determinant(alpha, shape=1.0, scale=1.0):
    return np.sqrt(np.linalg.det(fisher_information(MODEL, shape=shape, scale=scale, alpha=alpha)))


def test_jeffreys_prior_is_the_root_determinant_of_the_information():
    prior, points = priors.Jeffreys(Sample(X)), [(0.05, 1, 1), (1, 3, 50), (7, 0.4, 0.1), (3000, 2, 5)]
    # The last term takes the density from the logs of the parameters to the parameters.
    found = [prior.log_density(np.log(s), -np.log(b), np.log(a)) - np.log(a * b * s) for a, b, s in points]
    assert np.ptp(found - np.log([root_determinant(*point) for point in points])) < 2e-3


@pytest.mark.parametrize(
    "given", [None, {"alpha": (2, 0.5), "shape": (3, 2), "lambda": (2, 4)}], ids=["jeffreys", "gamma"]
)
def test_the_sampler_agrees_with_quadrature(given):
    logs = np.arange(-5.8, 20, 0.4), np.arange(-2.5, 2, 0.06), np.arange(-6, 2.5, 0.08)
    a, b, rate = (np.exp(axis) for axis in np.ix_(*logs))

    def reliability(t):
        return ((a + 1) * np.exp(-rate * t**b) - np.exp(-(1 + a) * rate * t**b)) / a

    weight = reliability(END) ** SURVIVORS
    for t in X:  # the paper's density (1)
        weight = (
            weight
            * (a + 1)
            / a
            * rate
            * b
            * t ** (b - 1)
            * np.exp(-rate * t**b)
            * -np.expm1(-a * rate * t**b)
        )
    if given is None:  # 1/scale is 1/(shape lambda) in these parameters, which is flat in their logs
        weight = weight * a * np.vectorize(root_determinant)(a)
    else:
        for value, (shape, inverse) in zip((a, b, rate), given.values(), strict=True):
            weight = weight * value * stats.gamma.pdf(value, shape, scale=1 / inverse)
    weight = weight / weight.sum()

    found = posterior(CENSORED, MODEL, times=[1.5], gamma_priors=given)
    size = min(each.effective_size for each in found.sampler.parameters.values())
    assert size > 4000
    for summary, values in (
        (found.parameters["shape"], b),
        (found.paper_parameters["lambda"], rate),
        (found.reliability[0], reliability(1.5)),
    ):
        mean = np.sum(weight * values)
        variance = np.sum(weight * (values - mean) ** 2)
        assert summary.mean == pytest.approx(mean, abs=4 * np.sqrt(variance / size))
        assert summary.variance == pytest.approx(variance, rel=0.1)
    alpha, marginal = found.parameters["alpha"], weight.sum(axis=(1, 2))
    shares = np.interp(np.log([alpha.lower, alpha.median, alpha.upper]), logs[0] + 0.2, marginal.cumsum())
    assert shares == pytest.approx([0.025, 0.5, 0.975], abs=4 * 0.5 / np.sqrt(size))
    assert (alpha.mean is None) == (given is None)


def test_the_guinea_pigs_give_the_independently_computed_values():
    # By quadrature outside this package; each allowance is four Monte Carlo standard errors and the rounding.
    x = dataset("guinea-pigs")
    found = posterior(x, MODEL, times=[100])
    assert found.parameters["shape"].mean == pytest.approx(1.172, abs=0.006)
    assert found.parameters["alpha"].median == pytest.approx(4.14, abs=0.25)
    assert found.reliability[0].mean == pytest.approx(0.406, abs=0.0025)
    cdf = distribution(MODEL, **found.sampler.plug_in).cdf
    expected = stats.kstest(x, cdf).statistic, stats.cramervonmises(x, cdf).statistic
    assert (found.sampler.ks, found.sampler.cvm) == pytest.approx(expected)


@pytest.mark.parametrize("given", [None, {}], ids=["jeffreys", "gamma"])
def test_default_priors_do_not_depend_on_the_unit(given):
    first, second = (
        posterior(X * unit, MODEL, times=[unit], gamma_priors=given, draws=300) for unit in (1e-9, 1e12)
    )
    assert second.reliability[0].mean == pytest.approx(first.reliability[0].mean, rel=1e-3)
    assert second.parameters["shape"].mean == pytest.approx(first.parameters["shape"].mean, rel=1e-3)


def test_the_seed_alone_decides_the_draws():
    runs = [posterior(x, MODEL, seed=seed, draws=50) for x, seed in ((X, 1), (X[::-1], 1), (X, 2))]
    assert runs[0] == runs[1] != runs[2]


def test_short_chains_carry_a_warning():
    found = posterior(X, MODEL, chains=2, draws=20, warmup=0)
    assert not found.sampler.converged
    assert "not converged" in found.notes[0]


def test_a_mean_that_rests_on_a_few_draws_is_left_out():
    rate = posterior(1e12 * X, MODEL, draws=300).paper_parameters["lambda"]
    assert rate.mean is None
    assert "too few of the draws" in rate.note


@pytest.mark.parametrize("rho", [0.0, 0.5, 0.9])
def test_the_effective_size_of_an_autoregression(rho):
    draws = signal.lfilter([1], [1, -rho], np.random.default_rng(0).standard_normal((8, 50_001)))
    found = diagnostics.convergence(special.expit(draws))
    assert found.effective_size == pytest.approx(draws.size * (1 - rho) / (1 + rho), rel=0.1)
    assert diagnostics.converged(found)


@pytest.mark.parametrize("fault", ["apart", "wider", "drifting", "stuck"])
def test_r_hat_notices_chains_that_disagree(fault):
    z, first = np.random.default_rng(0).standard_normal((4, 1000)), np.arange(4)[:, None] == 0
    draws = {
        "apart": z + first,
        "wider": z * (1 + 2 * first),
        "drifting": z + np.linspace(0, 2, 1000),
        "stuck": 0 * z,
    }
    found = diagnostics.convergence(draws[fault])
    assert found.r_hat is None or found.r_hat > 1.03
    assert not diagnostics.converged(found)


def stage(sample, **settings):
    settings = AnalysisSettings(**{"models": PAPER_MODELS} | settings)
    return bayes.run(sample, settings, fits.run(sample, settings))


@pytest.mark.parametrize("name", ["ball-bearings", "bank-waiting-times", "guinea-pigs"])
def test_the_default_chains_converge_on_the_shipped_data(name):
    found = stage(Sample(dataset(name)), models=[MODEL])
    assert list(found.models) == [MODEL]
    assert found.models[MODEL].sampler.converged
    assert found.gamma_prior.sampler.converged
    trace = found.traces["gamma"]["shape"]
    assert np.mean(trace.running_mean, axis=0)[-1] == pytest.approx(
        found.gamma_prior.parameters["shape"].mean, rel=0.02
    )


@pytest.mark.parametrize(
    ("sample", "missing"),
    [
        (Sample([1, 2]), {MODEL}),
        (Sample([3, 3, 3]), set(PAPER_MODELS)),
        (Sample.right_censored([5, 8], [0, 0]), set(PAPER_MODELS)),
        (Sample.right_censored([5, 8, 9, 12], [1, 0, 0, 0]), {MODEL}),
        (Sample.right_censored([*X[:5], 1], [1] * 5 + [0], [1] * 5 + [500]), set()),
        (Sample(1e-9 * X**20), set()),
        (Sample(1e12 * X**0.004), set()),
        (Sample(X, entry=np.full(len(X), 0.1)), set(PAPER_MODELS)),
    ],
    ids=["two", "tied", "no events", "one event", "99% censored", "shape 0.1", "shape 500", "all late"],
)
def test_hard_samples_get_estimates_or_a_sentence(sample, missing):
    found = stage(sample, known={"shape": 2}, mcmc={"draws": 100})
    assert set(PAPER_MODELS) - set(found.models) == missing
    assert set(found.omitted) == {f"bayes {name}" for name in missing}
    assert len(found.known_shape.estimates) == 3
    for each in found.models.values():
        assert all(0 <= r.lower <= r.median <= r.upper <= 1 for r in each.reliability)
    json.loads(found.model_dump_json(), parse_constant=pytest.fail)


@pytest.mark.parametrize("log_alpha", [50, 300, 365, 590])
def test_the_law_is_the_weibull_at_the_largest_alphas_proposed(log_alpha):
    law = distribution(MODEL, shape=2, scale=1, alpha=np.exp(log_alpha))
    for name in ("logpdf", "logcdf", "logsf"):
        assert getattr(law, name)(X) == pytest.approx(getattr(stats.weibull_min(2), name)(X), rel=1e-9)
