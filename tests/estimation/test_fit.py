"""Maximum likelihood against scipy and direct searches, and the samples that have no maximum."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from lengthwise import InputError, NoEstimateError, Sample, distribution, fit
from lengthwise.batch import Batch
from lengthwise.estimation import rounding
from lengthwise.estimation.mle import search
from lengthwise.estimation.mle.interpolated import interpolated
from lengthwise.estimation.mle.search import refit
from lengthwise.models import FAMILIES, PLAIN_MODELS


def polished(function, start, args=(), disp=0):
    options = {"xatol": 1e-9, "fatol": 1e-11, "maxiter": 4000, "maxfev": 4000}
    return optimize.minimize(function, start, args=args, method="Nelder-Mead", options=options).x


def direct_loglik(peer, sample):
    """From scipy's own pdf and sf."""
    with np.errstate(divide="ignore"):
        spanned = np.log(peer.sf(sample.lower) - peer.sf(sample.upper))
        terms = np.where(sample.exact, peer.logpdf(sample.lower), spanned) - peer.logsf(sample.entry)
    return np.sum(sample.count * terms)


class WeightedWeibull:
    def __init__(self, shape, scale, alpha):
        self.b, self.s, self.a = shape, scale, alpha

    def sf(self, t):
        x = (t / self.s) ** self.b
        return ((1 + self.a) * np.exp(-x) - np.exp(-(1 + self.a) * x)) / self.a

    def logsf(self, t):
        return np.log(self.sf(t))

    def logpdf(self, t):
        return stats.weibull_min.logpdf(t, self.b, scale=self.s) + np.log(
            (1 + 1 / self.a) * -np.expm1(-self.a * (t / self.s) ** self.b)
        )


class Unfrozen:
    """scipy's frozen laws are slow to make."""

    def __init__(self, law, *shapes, scale):
        for name in ("sf", "logsf", "logpdf"):
            setattr(self, name, lambda t, name=name: getattr(law, name)(t, *shapes, scale=scale))


PEERS = {
    "weibull": lambda b, s: Unfrozen(stats.weibull_min, b, scale=s),
    "length-biased-weibull": lambda b, s: Unfrozen(stats.gengamma, 1 + 1 / b, b, scale=s),
    "inverse-weibull": lambda b, s: Unfrozen(stats.invweibull, b, scale=s),
    "length-biased-inverse-weibull": lambda b, s: Unfrozen(stats.gengamma, 1 - 1 / b, -b, scale=s),
    "weighted-weibull": WeightedWeibull,
    "exponential": lambda s: Unfrozen(stats.expon, scale=s),
    "lognormal": lambda b, s: Unfrozen(stats.lognorm, b, scale=s),
    "gamma": lambda b, s: Unfrozen(stats.gamma, b, scale=s),
    "gompertz": lambda b, s: Unfrozen(stats.gompertz, 1 / b, scale=s / b),
    "log-logistic": lambda b, s: Unfrozen(stats.fisk, b, scale=s),
    "generalized-gamma": lambda b, s, q: Unfrozen(stats.gengamma, q**-2, q / b, scale=s * (q * q) ** (b / q)),
}


@pytest.mark.parametrize("kind", ["complete", "right", "left", "interval", "mixed"])
@pytest.mark.parametrize(
    ("model", "peer"),
    [
        ("weibull", stats.weibull_min),
        ("inverse-weibull", stats.invweibull),
        ("lognormal", stats.lognorm),
        ("gamma", stats.gamma),
        ("log-logistic", stats.fisk),
    ],
)
def test_fits_match_scipys_censored_fit(observed, kind, model, peer):
    s = observed(kind, 60)
    data = stats.CensoredData(
        s.lower[s.exact],
        left=s.upper[s.left],
        right=s.lower[s.right],
        interval=np.c_[s.lower, s.upper][s.interval],
    )
    shape, _, scale = peer.fit(data, 1.5, floc=0, scale=60, optimizer=polished)
    assert list(fit(s, model).parameters.values()) == pytest.approx([shape, scale], rel=1e-5)


@pytest.mark.parametrize("kind", ["complete", "everything"])
@pytest.mark.parametrize("model", PLAIN_MODELS)
def test_every_model_is_at_the_peak_of_an_independent_likelihood(observed, model, kind):
    sample = observed(kind, 120)
    fitted = fit(sample, model)
    at = np.array(list(fitted.parameters.values()))

    def loglik(values):
        return direct_loglik(PEERS[model](*values), sample)

    assert fitted.status == "ok"
    assert fitted.loglik == pytest.approx(loglik(at), abs=1e-7)
    steps = 1e-4 * np.diag(at)
    gradient = np.array([loglik(at + s) - loglik(at - s) for s in steps]) / 2
    hessian = (
        np.array(
            [
                [
                    loglik(at + s + r) - loglik(at + s - r) - loglik(at - s + r) + loglik(at - s - r)
                    for s in steps
                ]
                for r in steps
            ]
        )
        / 4
    )
    assert np.abs(1e-4 * np.linalg.solve(hessian, gradient)).max() < 1e-5  # Newton's step, relative
    assert fitted.covariance() == pytest.approx(steps @ np.linalg.inv(-hessian) @ steps, rel=2e-3)
    size, n = len(at), sample.n
    penalties = [2 * size, 2 * size * n / (n - size - 1), size * np.log(n)]
    assert [fitted.aic, fitted.aicc, fitted.bic] == pytest.approx(np.array(penalties) - 2 * loglik(at))


@pytest.mark.parametrize("seed", range(6))
def test_the_weighted_weibull_finds_the_highest_of_its_peaks(seed):
    sample = Sample(np.random.default_rng(seed).weibull(1.5, 25))
    ridge = [
        -optimize.minimize(
            lambda v, a=alpha: -direct_loglik(WeightedWeibull(*np.exp(v), a), sample), [0.3, 0]
        ).fun
        for alpha in np.geomspace(0.01, 1e5, 15)
    ]
    assert fit(sample, "weighted-weibull").loglik >= max(ridge) - 1e-6


@pytest.mark.parametrize("model", PLAIN_MODELS)
@pytest.mark.parametrize("factor", [1e-11, 1e10])
def test_a_change_of_unit_changes_only_the_scale(observed, model, factor):
    s = observed("everything", 120)
    before, after = (
        fit(s, model),
        fit(Sample(s.lower * factor, s.upper * factor, s.count, s.entry * factor), model),
    )
    assert after.parameters == pytest.approx(
        before.parameters | {"scale": before.parameters["scale"] * factor}, rel=1e-5, abs=0
    )
    assert after.quantile(0.1).lower / factor == pytest.approx(before.quantile(0.1).lower, rel=1e-4)


@pytest.mark.parametrize("model", PLAIN_MODELS)
def test_counts_equal_repeated_rows_in_any_order(observed, model):
    s = observed("everything", 120)
    rows = np.random.default_rng(0).permutation(np.repeat(np.arange(len(s.lower)), s.count.astype(int)))
    repeated = fit(Sample(s.lower[rows], s.upper[rows], entry=s.entry[rows]), model)
    assert repeated.parameters == pytest.approx(fit(s, model).parameters, rel=1e-6)
    assert repeated.aicc == pytest.approx(fit(s, model).aicc)


@pytest.mark.parametrize("shape", [0.1, 500])
@pytest.mark.parametrize("scale", [1e-9, 1e12])
@pytest.mark.parametrize("censored", [0, 0.99])
def test_extreme_weibulls_solve_the_likelihood_equation(shape, scale, censored):
    x = np.random.default_rng(3).standard_exponential(1500)
    end = -np.log(censored) if censored else np.inf
    y, event = np.log(np.minimum(x, end)), x < end
    b = optimize.brentq(
        lambda b: 1 / b + y[event].mean() - np.average(y, weights=np.exp(b * y)), 0.1, 10, xtol=1e-13
    )
    sample = Sample.right_censored(scale * np.exp(y / shape), event)
    expected = [b * shape, scale * (np.exp(b * y).sum() / event.sum()) ** (1 / b / shape)]
    assert list(fit(sample).parameters.values()) == pytest.approx(expected, rel=1e-7, abs=0)
    # The generalised gamma holds the Weibull, and is found by the general search.
    assert fit(sample, "generalized-gamma").loglik >= fit(sample).loglik - 1e-6


def test_a_large_sample_is_fitted_on_all_its_rows():
    x = np.random.default_rng(4).gamma(2.5, 10, 50_000)
    shape = optimize.brentq(lambda k: np.log(k) - special.psi(k) - np.log(x.mean()) + np.log(x).mean(), 1, 9)
    fitted = fit(x, "gamma")
    assert fitted.parameters["shape"] == pytest.approx(shape, rel=1e-7)
    assert fitted.loglik == pytest.approx(
        stats.gamma.logpdf(x, shape, scale=x.mean() / shape).sum(), abs=1e-5
    )
    mean = fitted.mean()
    half = 1.96 * x.mean() / np.sqrt(shape * len(x))
    assert [mean.estimate - mean.lower, mean.upper - mean.estimate] == pytest.approx([half, half], rel=0.01)


@pytest.mark.parametrize(
    ("sample", "reason", "exponential_fits"),
    [
        (Sample([7, 7, 7]), "very same life", True),
        (Sample([7]), "very same life", True),
        (Sample.right_censored([3, 5, 9], [0, 0, 1]), "very same life", True),
        (Sample([1, 2], [5, 6]), "very same life", True),
        (Sample([0, 4], [4, np.inf], [3, 9]), "very same life", True),
        (Sample.right_censored([3, 5], [0, 0]), "No unit has had the event", False),
        (Sample([0, 0], [3, 5]), "left-censored", False),
        # More are found failed at the early look than at the late one.
        (Sample([0, 2, 0, 8], [2, np.inf, 8, np.inf], [6, 4, 4, 6]), "no peak", True),
    ],
)
def test_no_finite_maximum_is_explained(sample, reason, exponential_fits):
    for model in ("weibull", "length-biased-weibull", "inverse-weibull", "lognormal", "gamma"):
        with pytest.raises(NoEstimateError, match=reason):
            fit(sample, model)
    if exponential_fits:
        assert fit(sample, "exponential").status == "ok"


def test_a_maximum_at_a_limit_is_a_boundary():
    narrow = np.random.default_rng(0).gamma(2, 1, 40)
    fitted = fit(narrow, "weighted-weibull")
    shape, scale = np.exp(
        polished(lambda v: -stats.gengamma.logpdf(narrow, 2, np.exp(v[0]), scale=np.exp(v[1])).sum(), [0, 0])
    )
    assert (fitted.status, fitted.parameters["alpha"]) == ("boundary", 0)
    assert [fitted.parameters["shape"], fitted.parameters["scale"]] == pytest.approx([shape, scale], rel=1e-6)
    assert fit((np.arange(30) + 0.5) / 30, "generalized-gamma").status == "boundary"


def test_an_infinite_alpha_is_the_weibull():
    edges = np.array([0, 1, 2, 3, 4, np.inf])
    sample = Sample(edges[:-1], edges[1:], [30, 14, 20, 22, 14])
    fitted = fit(sample, "weighted-weibull")
    assert (fitted.status, fitted.parameters["alpha"]) == ("boundary", np.inf)
    assert fitted.loglik == pytest.approx(fit(sample).loglik, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "power", "k"),
    [("weibull", 2, 1), ("length-biased-weibull", 2, 1.5), ("length-biased-inverse-weibull", -2, 0.5)],
)
def test_a_known_shape_gives_the_closed_form(observed, model, power, k):
    x = observed("complete", 30).lower
    scale = (np.mean(x**power) / k) ** (1 / power)
    fitted = fit(x, model, shape=2)
    assert fitted.parameters == pytest.approx({"shape": 2, "scale": scale}, rel=1e-7)
    assert fitted.parameter("scale").se == pytest.approx(scale / 2 / np.sqrt(30 * k), rel=1e-5)
    assert fitted.aic == pytest.approx(2 - 2 * fitted.loglik)
    assert fitted.quantile(0.5).lower / fitted.quantile(0.5).estimate == pytest.approx(
        fitted.parameter("scale").lower / scale, rel=1e-4
    )


@pytest.mark.parametrize("model", list(FAMILIES)[:4])
def test_a_known_scale_matches_a_direct_search(observed, model):
    sample = observed("right", 40)

    def loss(shape):
        return -direct_loglik(PEERS[model](shape, 30), sample)

    shape = optimize.minimize_scalar(
        loss, bounds=(1.001 if "biased-inverse" in model else 0.1, 5), options={"xatol": 1e-9}
    ).x
    found = fit(sample, model, scale=30).parameter("shape")
    assert found.estimate == pytest.approx(shape, rel=1e-6)
    assert found.se**-2 == pytest.approx(
        (loss(shape + 1e-4) - 2 * loss(shape) + loss(shape - 1e-4)) / 1e-8, rel=1e-3
    )
    assert [2 * (loss(v) - loss(shape)) for v in (found.lower, found.upper)] == pytest.approx(
        [3.8415] * 2, abs=2e-3
    )


@pytest.mark.parametrize("model", ["weibull", "inverse-weibull", "gamma", "lognormal"])
@pytest.mark.parametrize(
    ("sampling", "c"), [("length-biased", 1), ("area-biased", 2), ("prevalent-cohort", 1)]
)
def test_population_fits_maximise_the_likelihood_of_their_design(model, sampling, c):
    rng = np.random.default_rng(5)
    lives, ends = rng.gamma(9, 1, 80), rng.uniform(5, 25, 80)
    t, event = np.minimum(lives, ends), lives < ends
    nodes, weights = special.roots_legendre(300)
    peer = {
        "weibull": stats.weibull_min,
        "inverse-weibull": stats.invweibull,
        "gamma": stats.gamma,
        "lognormal": stats.lognorm,
    }[model]

    def loglik(shape, scale):
        norm = peer.moment(c, shape, scale=scale) if c == 2 else peer.mean(shape, scale=scale)
        if sampling == "prevalent-cohort":
            return np.where(
                event, peer.logpdf(t, shape, scale=scale), peer.logsf(t, shape, scale=scale)
            ).sum() - 80 * np.log(norm)
        u = t[~event, None] * (nodes + 1) / 2
        failed = t[~event] / 2 * ((u**c * peer.pdf(u, shape, scale=scale)) @ weights) / norm
        return (
            np.sum(c * np.log(t[event]) + peer.logpdf(t[event], shape, scale=scale) - np.log(norm))
            + np.log1p(-failed).sum()
        )

    fitted = fit(Sample.right_censored(t, event), model, sampling=sampling)
    at = np.array(list(fitted.parameters.values()))
    assert fitted.loglik == pytest.approx(loglik(*at), abs=1e-6)
    for step in 1e-5 * np.diag(at):
        assert abs(loglik(*at + step) - loglik(*at - step)) < 1e-8
    assert fitted.mean().estimate == pytest.approx(peer.mean(at[0], scale=at[1]))
    assert fitted.quantile(0.1).estimate == pytest.approx(peer.ppf(0.1, at[0], scale=at[1]))


def test_misuse_is_explained():
    with pytest.raises(InputError, match="must be one of weibull"):
        fit([1, 2, 3], "exponential", sampling="length-biased")
    with pytest.raises(InputError, match="between 0 and 1"):
        fit([1, 2, 3]).quantile(10)
    with pytest.raises(InputError, match="between 1 and"):
        fit([1, 2, 3], "length-biased-inverse-weibull", shape=0.5)


def test_the_fitted_distribution_has_the_fitted_parameters():
    fitted = fit([3, 5, 6, 9, 14], "length-biased-weibull")
    assert fitted.distribution.sf(7) == pytest.approx(distribution(fitted.model, **fitted.parameters).sf(7))


@pytest.mark.parametrize("model", ["gamma", "log-logistic", "generalized-gamma"])
@pytest.mark.parametrize("earliest", [5.0, 1e-40])
def test_replicates_with_many_censoring_times_reach_their_own_maxima(observed, model, earliest):
    """An entry at 1e-40 leaves the nodes too far apart, and the search must then return to the rows."""
    rows = observed("truncated", 300)
    sample = Sample(rows.lower, rows.upper, entry=np.r_[earliest, rows.entry[1:]])
    counts = np.random.default_rng(0).integers(1, 4, (3, 300)).astype(float)
    data, near = Batch.of(sample, counts), fit(sample, model)
    assert interpolated(data).width < data.width / 2
    alone = [fit(Sample(sample.lower, sample.upper, count, sample.entry), model).loglik for count in counts]
    assert refit(near.family, data, near.solution)[1] == pytest.approx(alone, abs=1e-4)


def test_a_search_that_runs_away_on_the_nodes_is_made_again_on_the_rows(observed, monkeypatch):
    """Negative weights can leave the stand-in with no peak, and its value there proves nothing."""
    sample = observed("truncated", 300)
    data, near, climb = Batch.of(sample, np.ones((2, 300))), fit(sample, "gamma"), search._newton_maximise

    def stopping_short(family, rows, start, *args, **kwargs):
        found = climb(family, rows, start, *args, **kwargs)
        lost = found._replace(theta=found.theta + 0.1, converged=~found.converged)
        return lost if rows.width < data.width else found

    monkeypatch.setattr(search, "_newton_maximise", stopping_short)
    assert refit(near.family, data, near.solution)[1] == pytest.approx([near.loglik] * 2, abs=1e-4)


def test_the_least_ties_that_count_are_found_in_a_large_sample_in_any_order():
    # 150,000 times in sets of 30 have a coarseness of 0.075, just above SLIGHT.
    times = np.repeat(np.arange(1.0, 5001), 30)
    for order in (times, np.random.default_rng(0).permutation(times)):
        assert rounding.detect(Sample(order)).step == 1
    assert rounding.detect(Sample(np.arange(1.0, 150_001))) is None
