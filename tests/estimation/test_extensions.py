"""The limited population, the threshold and the mixture, against likelihoods written with scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from lengthwise import InputError, NoEstimateError, Sample, distribution, fit
from lengthwise.batch import Batch
from lengthwise.estimation.likelihood import derivatives
from lengthwise.estimation.mle.interior import peaks
from lengthwise.models import FAMILIES

LIMITED, THRESHOLD, MIXTURE = MODELS = ("limited-weibull", "threshold-weibull", "weibull-mixture")
TRUTH = {
    LIMITED: {"shape": 1.5, "scale": 50, "fraction": 0.4},
    THRESHOLD: {"shape": 1.8, "scale": 60, "threshold": 40},
    MIXTURE: {"shape": 1.2, "scale": 25, "fraction": 0.3, "shape_2": 5, "scale_2": 120},
}


def weibull(t, b, s):
    """f and R."""
    return np.array([stats.weibull_min._pdf(t / s, b) / s, stats.weibull_min._sf(t / s, b)])


PEERS = {
    LIMITED: lambda t, b, s, p: p * weibull(t, b, s) + [[0], [1 - p]],
    THRESHOLD: lambda t, b, s, c: weibull(np.maximum(t - c, 0), b, s),
    MIXTURE: lambda t, b, s, p, b2, s2: p * weibull(t, b, s) + (1 - p) * weibull(t, b2, s2),
}


@np.errstate(all="ignore")
def direct_loglik(model, values, s):
    (density, after), (_, beyond), (_, entered) = (
        PEERS[model](t, *values) for t in (s.lower, s.upper, s.entry)
    )
    chance = np.where(s.exact, density, after - np.where(s.right, 0, beyond))
    return np.nan_to_num(np.sum(s.count * np.log(chance / entered)), nan=-1e9, neginf=-1e9)


def study(model, kind="right", n=200, seed=1):
    rng = np.random.default_rng(seed)
    lives, ends = distribution(model, **TRUTH[model]).rvs(n, rng), rng.uniform(100, 300, n)
    lower, upper = np.minimum(lives, ends), np.where(lives < ends, lives, np.inf)
    if kind == "right":
        return Sample(lower, upper)
    gap = rng.uniform(5, 60, n)
    start, vague = (
        lower - gap * rng.random(n),
        (lives < ends) & ((rng.random(n) < 0.4) | (kind == "inspected")),
    )
    lower, upper = np.where(vague, [np.where(start < 25, 0, start), start + gap], [lower, upper])
    entry = rng.uniform(0, 60, n) * (rng.random(n) < 0.3)
    seen = lives > entry
    return Sample(*(a[seen] for a in (np.maximum(lower, entry), upper, rng.integers(1, 3, n), entry)))


@pytest.mark.parametrize("model", MODELS)
def test_the_closed_form_derivatives_are_the_central_differences(model):
    family, data = FAMILIES[model], Batch.of(study(model, "everything"))
    assert len(data.blocks) == 5
    theta = family.coordinates(TRUTH[model]) - [[0.0], [0.1]]
    numeric = derivatives(replace(family, extension=None), theta, data)
    for found, expected in zip(derivatives(family, theta, data), numeric, strict=True):
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("kind", ["right", "inspected", "everything"])
@pytest.mark.parametrize("model", MODELS)
def test_the_fit_is_the_peak_that_scipy_climbs_to_from_the_truth(model, kind):
    sample = study(model, kind)
    peer = optimize.minimize(
        lambda v: -direct_loglik(model, np.exp(v), sample),
        np.log(list(TRUTH[model].values())),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10, "maxfev": 4000},
    )
    fitted = fit(sample, model)
    assert list(fitted.parameters.values()) == pytest.approx(np.exp(peer.x), rel=1e-5)
    assert fitted.loglik == pytest.approx(-peer.fun, abs=1e-7)


@pytest.mark.parametrize("model", MODELS)
def test_the_limits_are_the_extremes_that_a_constrained_search_finds(model):
    sample = study(model)
    fitted, events, size = fit(sample, model), sample.events, len(TRUTH[model])
    cutoff = events * np.log1p(stats.t.ppf(0.975, events - size + 1) ** 2 / (events - size + 1))
    at = np.array(list(fitted.parameters.values()))
    inside = {
        "type": "ineq",
        "fun": lambda v: direct_loglik(model, at * v, sample) - fitted.loglik + cutoff / 2,
    }
    # Without bounds, SLSQP's first step lands where the likelihood is zero, and it never returns.
    near = [
        (0.4, 0.9999 * sample.upper.min() / at[-1] if name == "threshold" else 1.6) for name in TRUTH[model]
    ]
    cases = [
        (fitted.parameter(fitted.family.names[-1]), lambda v: at[-1] * v[-1]),
        (fitted.reliability(70), lambda v: PEERS[model](np.array([70.0]), *at * v)[1, 0]),
    ]
    for found, measure in cases:
        for sign, limit in ((1, found.lower), (-1, found.upper)):
            scaled = lambda v, s=sign / found.estimate, m=measure: s * m(v)  # noqa: E731
            peer = optimize.minimize(scaled, np.ones(size), constraints=inside, bounds=near, tol=1e-9)
            assert abs(inside["fun"](peer.x)) < 1e-4 and (abs(peer.x - 1) < 0.59).all()
            assert limit == pytest.approx(measure(peer.x), abs=2e-3 * (found.upper - found.lower))
    b10 = fitted.quantile(0.1)
    band = [fitted.reliability(b10.lower).lower, fitted.reliability(b10.upper).upper]
    assert band == pytest.approx([0.9, 0.9], abs=2e-4)


@pytest.mark.parametrize("model", MODELS)
def test_the_unit_the_order_and_counts_change_nothing(model):
    s, factor = study(model, "everything"), 1e9
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(len(s.lower)), s.count.astype(int)))
    before = fit(s, model)
    after = fit(Sample(s.lower[rows] * factor, s.upper[rows] * factor, entry=s.entry[rows] * factor), model)
    for name, value in after.parameters.items():
        unit = factor if name.startswith(("scale", "threshold")) else 1
        assert value / unit == pytest.approx(before.parameters[name], rel=1e-6)
    assert after.quantile(0.1).lower / factor == pytest.approx(before.quantile(0.1).lower, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_a_large_sample_is_fitted_on_all_its_rows(model):
    sample = study(model, n=30_000)
    fitted = fit(sample, model)
    at = np.array(list(fitted.parameters.values()))
    assert fitted.loglik == pytest.approx(direct_loglik(model, at, sample), abs=1e-4)
    for move in 0.05 * np.diag(np.sqrt(np.diag(fitted.covariance()))):
        assert max(direct_loglik(model, at + m, sample) for m in (move, -move)) < fitted.loglik


@pytest.mark.parametrize("step", [0, 20])
def test_a_thresholds_interval_never_passes_the_first_failure(step):
    times = 100 + stats.weibull_min.ppf((np.arange(60) + 0.5) / 60, 1.35, scale=60)
    if step:
        times = np.r_[100, np.ceil(times / step) * step]
    fitted = fit(times, THRESHOLD)
    found = fitted.parameter("threshold")
    latest = times.min() + step / 2  # at which the first failure can have happened
    assert found.estimate == pytest.approx(fitted.parameters["threshold"])
    assert found.lower < found.estimate < found.upper <= latest < found.estimate + 1.96 * found.se
    early = fitted.reliability((found.lower + found.estimate) / 2)
    assert early.lower < early.estimate == early.upper == 1


def test_a_life_that_does_not_exist_may_have_a_lower_limit():
    def limited(failures):
        times = stats.weibull_min.ppf((np.arange(failures) + 0.5) / failures, 2, scale=10)
        sample = Sample(np.r_[times, 100], np.r_[times, np.inf], [*[1] * failures, 100 - failures])
        return fit(sample, LIMITED)

    near, far = limited(46), limited(20)
    assert near.parameter("fraction").upper > 0.5 > far.parameter("fraction").upper
    assert near.quantile(0.5).estimate == near.quantile(0.5).upper == far.quantile(0.5).lower == np.inf
    assert near.reliability(near.quantile(0.5).lower).lower == pytest.approx(0.5, abs=1e-3)
    assert limited(54).quantile(0.5).estimate < limited(54).quantile(0.5).upper == np.inf
    assert near.mean().estimate == np.inf


def test_an_edge_is_no_fit():
    shares = (np.arange(40) + 0.5) / 40
    cases = [
        (LIMITED, stats.weibull_min.ppf(shares, 2)),  # every unit failed
        (THRESHOLD, 50 + stats.weibull_min.ppf(shares, 0.8)),  # unbounded at the first failure
        (THRESHOLD, 50 + stats.gumbel_l.ppf(shares)),  # the threshold would be negative
        (MIXTURE, np.r_[stats.weibull_min.ppf(shares[::5], 2), [0.9] * 6]),  # a spike on the ties
    ]
    for model, times in cases:
        with pytest.raises(NoEstimateError, match="no peak"):
            fit(times, model)


def test_a_peak_on_a_chance_cluster_does_not_count():
    times = np.r_[stats.weibull_min.ppf((np.arange(30) + 0.5) / 30, 2), 2.5, 2.6, 2.7]
    family, data = FAMILIES[MIXTURE], Batch.of(Sample(times))
    start = family.coordinates({"shape": 2, "scale": 1, "fraction": 0.9, "shape_2": 30, "scale_2": 2.6})[None]
    lenient = replace(family, extension=replace(family.extension, spurious=lambda theta, _: theta[:, 0] > 99))
    assert peaks(lenient, data, start, 1e-9)[1] > fit(times).loglik
    assert np.isnan(peaks(family, data, start, 1e-9)[1])


def test_a_mixture_that_may_be_one_weibull_leaves_its_parts_open():
    fitted = fit(np.random.default_rng(3).weibull(1.5, 40), MIXTURE)
    share = fitted.parameter("fraction")
    assert (share.lower, share.upper) == (0, 1)
    assert fitted.parameters["scale"] < fitted.parameters["scale_2"]


def test_what_is_not_offered_is_refused():
    with pytest.raises(InputError, match="all its parameters free"):
        fit(study(THRESHOLD), THRESHOLD, shape=2)
    with pytest.raises(NoEstimateError, match="observed information"):
        fit(40 + np.random.default_rng(0).weibull(2, 80), THRESHOLD).covariance(expected=True)


@pytest.mark.parametrize("seed", [5, 19, 29])
def test_a_spike_on_tied_events_does_not_stretch_a_mixtures_limits(seed):
    rng = np.random.default_rng(seed)
    times = np.r_[np.ceil(6.8 * rng.weibull(1.7, 30)) / 2, np.round(9 * rng.weibull(12, 10))]
    fitted = fit(times, MIXTURE)
    median = fitted.quantile(0.5)
    # By the binomial law, the 10th and 31st of 40 hold the median 99.9% of the time, whatever the law.
    assert np.sort(times)[9] <= median.lower < median.upper <= np.sort(times)[30]
    assert fitted.parameter("shape_2").upper == np.inf
