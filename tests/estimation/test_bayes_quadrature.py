"""The exact posterior and Lindley's approximation, against closed forms and plain sums."""

import mpmath
import numpy as np
import pytest
from scipy import special, stats

from lengthwise import InputError, NoEstimateError, Sample, fit, posterior
from lengthwise.batch import Batch
from lengthwise.estimation.bayes.condense import condensed
from lengthwise.estimation.likelihood import derivatives
from lengthwise.replication.sources import dataset

BEARINGS = dataset("ball-bearings")
LAWS = {
    "weibull": lambda b: (1.0, b),
    "length-biased-weibull": lambda b: (1 + 1 / b, b),
    "inverse-weibull": lambda b: (1.0, -b),
    "length-biased-inverse-weibull": lambda b: (1 - 1 / b, -b),
}
"""The arguments of scipy's gengamma."""


def weibull(n, seed=0, shape=2.0):
    return np.random.default_rng(seed).weibull(shape, n)


def mixed():
    """Every kind of row, with counts and some late entries."""
    lower = [4, 6, 7, 9, 12, 8, 14, 0, 0, 5, 9]
    upper = [4, 6, 7, 9, 12, np.inf, np.inf, 5, 8, 8, 13]
    return Sample(lower, upper, [1, 2, 1, 3, 1, 2, 1, 2, 1, 3, 2], [0, 0, 3, 0, 6, 2, 0, 0, 0, 0, 4])


def figures(bayes):
    records = [bayes.parameters["shape"], *bayes.reliability]
    return [
        getattr(r, name)
        for r in records
        for name in ("mean", "variance", "lower", "median", "upper", "lindley")
    ]


class WeibullMixture:
    """For complete data, given the shape b, scale^-b is gamma with shape n and rate sum t^b."""

    def __init__(self, x):
        self.s, self.n = np.linspace(-20, 6, 26_001), len(x)
        self.b = np.exp(self.s)
        self.log_sum = special.logsumexp(self.b[:, None] * np.log(x), axis=1)
        self.log_weight = special.log_softmax(self.n * (self.s - self.log_sum) + self.b * np.log(x).sum())

    def mean(self, logs):
        return np.exp(special.logsumexp(self.log_weight + logs))

    def rate_below(self, log_rate):
        given = special.gammainc(self.n, np.exp(np.minimum(log_rate + self.log_sum, 700)))
        return np.sum(np.exp(self.log_weight) * given)


@pytest.mark.parametrize(("n", "unit"), [(3, 10.0), (8, 1e-9), (23, 100.0), (60, 1e12)])
def test_weibull_quantiles_hold_their_share_of_the_gamma_mixture(n, unit):
    x, t = unit * weibull(n), unit
    bayes, m = posterior(x, times=[t], confidence=0.9), WeibullMixture(x)
    weight = np.exp(m.log_weight)
    cases = [
        (bayes.parameters["shape"], lambda q: np.interp(np.log(q), m.s, weight.cumsum() - weight / 2)),
        (bayes.parameters["scale"], lambda q: 1 - m.rate_below(-m.b * np.log(q))),
        (bayes.paper_parameters["theta"], lambda q: 1 - m.rate_below(-np.log(q))),
        (bayes.reliability[0], lambda q: 1 - m.rate_below(np.log(-np.log(q)) - m.b * np.log(t))),
        (bayes.hazard[0], lambda q: m.rate_below(np.log(q) - m.s - (m.b - 1) * np.log(t))),
    ]
    for found, cdf in cases:
        shares = [cdf(q) for q in (found.lower, found.median, found.upper)]
        assert shares == pytest.approx([0.05, 0.5, 0.95], abs=2e-4)


@pytest.mark.parametrize("t", [1e-3, 50.0, 2000.0], ids=["early", "amid", "late"])
def test_moments_carried_by_the_posteriors_far_tail_are_whole(t):
    bayes, m, n = posterior(BEARINGS, times=[t]), WeibullMixture(BEARINGS), len(BEARINGS)
    ratio = m.b * np.log(t) - m.log_sum
    hazard = m.s + ratio - np.log(t)
    mean, square = m.mean(np.log(n) + hazard), m.mean(np.log(n * (n + 1)) + 2 * hazard)
    assert (bayes.hazard[0].mean, bayes.hazard[0].variance) == pytest.approx(
        (mean, square - mean**2), rel=1e-4, abs=0
    )
    assert bayes.reliability[0].mean == pytest.approx(m.mean(-n * np.logaddexp(0, ratio)), rel=1e-5, abs=0)
    mean, square = m.mean(m.log_sum) / (n - 1), m.mean(2 * m.log_sum) / ((n - 1) * (n - 2))
    theta = bayes.paper_parameters["theta"]
    assert (theta.mean, theta.variance) == pytest.approx((mean, square - mean**2), rel=1e-5)


@pytest.mark.parametrize("model", LAWS)
def test_censored_counted_and_truncated_data_match_a_plain_sum(model):
    rows, t = mixed(), 9.0
    b = (1.0 if model == "length-biased-inverse-weibull" else 0.0) + np.arange(0.025, 9, 0.05)[:, None]
    law = stats.gengamma(*LAWS[model](b), scale=np.exp(np.arange(-14, 3.5, 0.02)))
    weight = 1.0
    with np.errstate(all="ignore"):
        for lower, upper, count, entry in zip(rows.lower, rows.upper, rows.count, rows.entry, strict=True):
            chance = law.pdf(lower) if lower == upper else law.sf(lower) - law.sf(upper)
            weight = weight * np.nan_to_num(chance / law.sf(entry), posinf=0) ** count
        weight, reliability, hazard = (
            weight / weight.sum(),
            law.sf(t),
            np.nan_to_num(law.pdf(t) / law.sf(t), posinf=0),
        )
    bayes = posterior(rows, model, times=[t])
    for found, values in (
        (bayes.parameters["shape"], b),
        (bayes.reliability[0], reliability),
        (bayes.hazard[0], hazard),
    ):
        mean = np.sum(weight * values)
        assert (found.mean, found.variance) == pytest.approx(
            (mean, np.sum(weight * (values - mean) ** 2)), rel=1e-4
        )
    assert weight[reliability <= bayes.reliability[0].upper].sum() == pytest.approx(0.975, abs=1e-3)


def test_the_bearings_give_the_independently_computed_values():
    # By one-dimensional quadrature of the papers' own integrals, outside this package.
    biased, plain = (
        posterior(BEARINGS, model, times=[50, 100]) for model in ("length-biased-weibull", "weibull")
    )
    beta, theta = biased.paper_parameters.values()
    assert (beta.mean, beta.variance, beta.lindley) == pytest.approx((1.585784, 0.096425, 1.585257), abs=1e-6)
    assert (theta.mean, theta.variance, theta.lindley) == pytest.approx(
        (4.45712e-3, 8.2553e-5, 3.38705e-3), rel=1e-5
    )
    assert [r.mean for r in biased.reliability] == pytest.approx([0.69776, 0.22206], abs=1e-5)
    assert [r.mean for r in plain.reliability] == pytest.approx([0.69869, 0.23199], abs=1e-5)
    assert [h.mean for h in plain.hazard] == pytest.approx([0.014685, 0.031441], abs=1e-6)


def test_both_lindley_forms_match_the_formula_in_sinhas_parameters():
    x, t = 3 * weibull(12), 2.5
    p, theta = fit(x).paper_parameters.values()

    def loglik(theta, p):
        return sum(mpmath.log(p / theta) + (p - 1) * mpmath.log(v) - mpmath.mpf(v) ** p / theta for v in x)

    def tensor(function, rank):
        orders = [(rank - sum(at), sum(at)) for at in np.ndindex((2,) * rank)]
        return np.reshape([float(mpmath.diff(function, (theta, p), order)) for order in orders], (2,) * rank)

    def u(theta, p):
        return mpmath.exp(-(t**p) / theta)

    u1, u2, l2, l3, rho = (
        tensor(u, 1),
        tensor(u, 2),
        tensor(loglik, 2),
        tensor(loglik, 3),
        -1 / np.array([theta, p]),
    )

    def lindley(sigma, third):
        skew = np.einsum("ijk,ij,kl,l", third, sigma, sigma, u1)
        return float(u(theta, p)) + np.sum((u2 + 2 * np.outer(u1, rho)) * sigma) / 2 + skew / 2

    found = posterior(x, times=[t]).reliability[0]
    assert found.lindley == pytest.approx(lindley(np.linalg.inv(-l2), l3), rel=1e-7)
    own = l3 * np.eye(2)[:, :, None] * np.eye(2)
    assert found.lindley_diagonal == pytest.approx(lindley(np.diag(-1 / np.diag(l2)), own), rel=1e-7)


@pytest.mark.parametrize("model", LAWS)
def test_unit_row_order_and_counts_make_no_difference(model):
    rows, order = (
        mixed(),
        np.random.default_rng(1).permutation(np.repeat(np.arange(11), mixed().count.astype(int))),
    )
    expected = figures(posterior(rows, model, times=[6, 12]))
    for unit in (1e-9, 1e12):
        spread = Sample(rows.lower[order] * unit, rows.upper[order] * unit, entry=rows.entry[order] * unit)
        assert figures(posterior(spread, model, times=[6 * unit, 12 * unit])) == pytest.approx(
            expected, rel=1e-4
        )


def test_the_weibulls_scale_has_no_posterior_mean():
    # Given the shape b, E scale is a multiple of Gamma(n - 1/b), which is infinite for b up to 1/n.
    scale = posterior(BEARINGS).parameters["scale"]
    assert (scale.mean, scale.variance, scale.lindley) == (None, None, None)
    assert "do not exist" in scale.note
    assert scale.lower < scale.median < scale.upper


@pytest.mark.parametrize("unit", [1.0, 8.0, 30.0, 1e4])
def test_moments_are_null_just_where_their_integrands_never_fall(unit):
    x, t = unit * np.array([0.4, 0.5, 0.9, 1.0, 1.2, 1.5]), 4 * unit**1.5
    bayes, m = posterior(x, times=[t]), WeibullMixture(x)
    for found, logs in (
        (bayes.paper_parameters["theta"], m.log_sum),
        (bayes.hazard[0], m.b * np.log(t) - m.log_sum),
    ):
        falls = [bool(np.diff(m.log_weight + order * logs)[-1] < 0) for order in (1, 2)]
        assert [found.mean is not None, found.variance is not None] == falls
        assert ("not exist" in (found.note or "")) == (not all(falls))


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_length_biased_thetas_variance_needs_four_lives(n):
    # The paper's integral C3 behaves as beta^((n - 5) / 2) near 0.
    theta = posterior([3.0, 5.0, 9.0, 14.0][:n], "length-biased-weibull").paper_parameters["theta"]
    assert (theta.mean is not None, theta.variance is not None) == (True, n == 4)


def test_an_improper_posterior_is_refused():
    x = weibull(40) + 0.2
    with pytest.raises(NoEstimateError, match="improper, since every unit entered late"):
        posterior(Sample(x, entry=np.full(40, 0.1)))
    seen = np.linspace(0.3, 2, 40)
    status = Sample(np.where(x < seen, 0, seen), np.where(x < seen, seen, np.inf))
    with pytest.raises(NoEstimateError, match="improper, since every time is left- or right-censored"):
        posterior(status)
    # The length-biased Weibull spreads more slowly as its shape falls, which keeps its posterior proper.
    assert posterior(status, "length-biased-weibull").parameters["shape"].variance > 0


def test_parameters_beyond_the_floats_are_null_and_never_zero():
    theta = posterior(1e12 * weibull(20, shape=500), "length-biased-weibull").paper_parameters["theta"]
    assert (theta.median, theta.mean) == (None, None)
    assert "too large or too small" in theta.note


@pytest.mark.parametrize("kind", ["exact", "right", "interval"])
def test_condensing_a_large_sample_leaves_its_posterior_in_place(kind):
    x, (before, after) = weibull(20_000), np.random.default_rng(1).random((2, 20_000))
    rows = {
        "exact": Sample(x),
        "right": Sample.right_censored(np.minimum(x, 2 * after), x < 2 * after),
        "interval": Sample(np.maximum(x - 0.3 * before, 0), x + 0.3 * after),
    }[kind]
    fitted = fit(rows)
    small, full = (
        derivatives(fitted.family, fitted.solution.theta[None], d)
        for d in (condensed(fitted), Batch.of(rows))
    )
    gap = (small.gradient - full.gradient)[0]
    assert condensed(fitted).width < 700
    assert np.sqrt(gap @ np.linalg.solve(-full.hessian[0], gap)) < 0.02  # in posterior standard deviations
    assert np.diag(small.hessian[0]) == pytest.approx(np.diag(full.hessian[0]), rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": "gamma"}, "are for weibull"),
        ({"times": [-1]}, "times"),
        ({"confidence": 95}, "confidence"),
        ({"draws": 100}, "draws does not apply"),
        ({"model": "weighted-weibull", "drawz": 100}, "drawz"),
        ({"model": "weighted-weibull", "gamma_priors": {"alpha": (1, -1)}}, "alpha.rate"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        posterior(BEARINGS, **arguments)
